from depository.desk.admin import rates, verifications  # noqa: F401
