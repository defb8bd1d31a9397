from holders.admin import accounts, holders, imports, issues, journal, registers  # noqa: F401

# isort: split
# These put their buttons on the pages above.
from holders.admin import (  # noqa: F401
    amendments,
    corrections,
    digests,
    drafts,
    duplicates,
    encumbrances,
    orders,
    printed,
    reconciliations,
    successions,
)
