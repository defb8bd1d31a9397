from issues.admin import calendar, duties, imports, issuers, issues, rates, security  # noqa: F401
