from issues.admin import calendar, imports, issuers, issues, rates  # noqa: F401
