from holders.admin import accounts, holders, imports, issues, journal, registers  # noqa: F401
