from babel.numbers import is_currency
from django.db import models
from django.utils.translation import gettext_lazy as _

from depository.core.display import show
from depository.core.fields import RateField

INDEXES = {"refinancing": _("Refinancing rate"), "euribor6m": _("EURIBOR, 6 months")}


def spelled_as_code(name: str) -> str:
    return name.upper() if is_currency(name.upper()) else name.lower()


class RateSeries(models.Model):
    """An index or a price, named in lower case, or a currency in BYN per unit, in capitals."""

    code = models.CharField(_("code"), max_length=30, unique=True)
    known_until = models.DateField(_("known through"), null=True)

    class Meta:
        verbose_name = _("rate series")
        verbose_name_plural = _("rates")
        default_permissions = ("view", "change")
        ordering = ["code"]

    def __str__(self) -> str:
        return f"{self.code}/BYN" if self.is_currency else str(INDEXES.get(self.code, self.code))

    @property
    def is_currency(self) -> bool:
        return self.code.isupper()

    def differences(self) -> "models.QuerySet[Rate]":
        """Its changes that the National Bank does not list and nobody has settled, oldest first."""
        return self.rates.filter(standing=Rate.Standing.UNLISTED).order_by("date")


class Rate(models.Model):
    class Standing(models.TextChoices):
        UNLISTED = "unlisted", _("not listed by the National Bank")
        KEPT = "kept", _("kept, though the National Bank does not list it")

    series = models.ForeignKey(RateSeries, models.PROTECT, related_name="rates")
    date = models.DateField(_("date"))
    value = RateField(_("rate"))
    standing = models.CharField(
        _("note"), max_length=8, choices=Standing, blank=True, db_default=""
    )

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["series", "date"], name="one_rate_a_day")]

    def __str__(self) -> str:
        return f"{self.series} {show(self.date)}"
