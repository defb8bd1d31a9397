from django.contrib.auth.models import AbstractUser
from django.db import models
from django.utils.translation import gettext_lazy as _


class Role(models.TextChoices):
    """Each is a group of that name, whose permissions `roles` keeps up to date."""

    CLERK = "clerk", _("clerk")
    CONTROLLER = "controller", _("controller")
    AUDITOR = "auditor", _("auditor")
    ADMINISTRATOR = "administrator", _("administrator")


class User(AbstractUser):
    full_name = models.CharField(_("surname and name"), max_length=150, blank=True, default="")
    must_change_password = models.BooleanField(default=False)

    class Meta:
        verbose_name = _("member of staff")
        verbose_name_plural = _("Staff")
        default_permissions = ("view", "add", "change")

    def __str__(self) -> str:
        return self.full_name or self.username

    def get_full_name(self) -> str:
        return self.full_name

    @property
    def role(self) -> Role | None:
        if self.is_superuser:
            return Role.ADMINISTRATOR
        return next(
            (Role(each.name) for each in self.groups.all() if each.name in Role.values), None
        )
