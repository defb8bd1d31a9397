from payments.admin import cover, issues, payouts  # noqa: F401
