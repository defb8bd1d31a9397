from payments.admin.takeovers import files, handovers, owed, pages, service_date  # noqa: F401
