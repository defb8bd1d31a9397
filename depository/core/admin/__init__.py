from depository.core.admin import approvals, audit, jobs, office, users  # noqa: F401
