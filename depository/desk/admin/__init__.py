from depository.desk.admin import verifications  # noqa: F401
