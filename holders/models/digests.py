from django.db import models

from depository.core.models import History
from holders.models.registers import Register


class RegisterDigest(History):
    """A fingerprint of a register's contents. It is kept apart so that forming need not wait."""

    register = models.OneToOneField(Register, models.PROTECT, related_name="+")
    digest = models.CharField(max_length=20, db_index=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return " ".join(self.digest[start : start + 4] for start in range(0, len(self.digest), 4))
