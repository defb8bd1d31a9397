from payments.admin import closing, cover, dispatches, issues, lines, obligations, payouts, settings  # noqa: F401  # noqa: F401
