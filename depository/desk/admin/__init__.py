from depository.desk.admin import (  # noqa: F401
    rates,
    tokens,
    verifications,
)
