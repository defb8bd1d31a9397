from depository.core.admin import approvals, audit, imports, jobs, office, users  # noqa: F401
