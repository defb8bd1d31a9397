from holders.admin import accounts, holders, imports, issues, journal, registers  # noqa: F401

# These put their buttons on the pages above.
from holders.admin import digests, printed  # noqa: F401  # isort: skip
