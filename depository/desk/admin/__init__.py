from depository.desk.admin import (  # noqa: F401
    personal_data,
    rates,
    tokens,
    verifications,
)

# isort: split
# These add to the pages of all the apps, and put them in order.
from depository.desk.pages import issue, layouts  # noqa: F401
