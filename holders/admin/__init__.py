from holders.admin import accounts, holders, issues, journal, registers  # noqa: F401
