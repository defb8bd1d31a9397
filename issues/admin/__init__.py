from issues.admin import calendar, issuers, issues, rates  # noqa: F401
