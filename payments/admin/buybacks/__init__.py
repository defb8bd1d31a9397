from payments.admin.buybacks import applications, dates, elsewhere  # noqa: F401
