from payments.admin import issues, payouts  # noqa: F401
