from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Self

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from depository.core.fields import RateField


class Office(models.Model):
    """The depositary's details and settings. There is one row."""

    name = models.CharField(_("name of the depositary"), max_length=300, blank=True)
    code = models.CharField(_("depositary code"), max_length=20, blank=True)
    unp = models.CharField(_("UNP"), max_length=9, blank=True)
    address = models.CharField(_("address"), max_length=300, blank=True)
    phone = models.CharField(_("phone"), max_length=100, blank=True)
    licence = models.CharField(_("licence"), max_length=300, blank=True)
    day_closes_at = models.TimeField(
        _("the business day closes at"),
        default=time(17, 30),
        help_text=_("Minsk time. A register is formed at this time on its record date."),
    )
    four_eyes = models.BooleanField(
        _("a second person approves"),
        default=True,
        help_text=_("Turn this off only in a one-person office. The audit trail records it."),
    )
    collateral_limit = RateField(
        _("limit of debt to collateral, %"),
        default=Decimal(80),
        validators=[MinValueValidator(1), MaxValueValidator(100)],
        help_text=_("An issue that, with the prior claims, goes past it gets a warning."),
    )
    require_codes = models.BooleanField(
        _("require a code from the phone at sign-in"),
        default=False,
        help_text=_("Everybody, you included, must then set up an authenticator app (TOTP)."),
    )
    idle_minutes = models.PositiveSmallIntegerField(
        _("sign out after this many idle minutes"),
        default=30,
        validators=[MinValueValidator(5), MaxValueValidator(480)],
    )
    fetches_rates = models.BooleanField(
        _("fetch rates from the National Bank"),
        default=False,
        help_text=_("Twice a day. Mail aside, no other request leaves for another host."),
    )
    is_demo = models.BooleanField(default=False, editable=False)
    scheduler_ran_at = models.DateTimeField(_("the scheduler last ran"), null=True, editable=False)

    class Meta:
        verbose_name = _("depositary's settings")
        verbose_name_plural = _("depositary's settings")
        default_permissions = ("view", "change")
        constraints = [models.CheckConstraint(condition=models.Q(pk=1), name="one_office")]

    def __str__(self) -> str:
        return self.name or str(_("Depositary"))

    @classmethod
    def get(cls) -> Self:
        return cls.objects.get_or_create(pk=1)[0]

    def last_closed_day(self, now: datetime) -> date:
        local = timezone.localtime(now)
        return local.date() - timedelta(days=local.time() < self.day_closes_at)
