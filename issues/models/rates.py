from django.db import models
from django.utils.translation import gettext_lazy as _

from depository.core.display import show
from depository.core.fields import RateField

INDEXES = {"refinancing": _("Refinancing rate"), "euribor6m": _("EURIBOR, 6 months")}


class RateSeries(models.Model):
    """An index in percent, named in lower case, or a currency in BYN per unit, in capitals."""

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


class Rate(models.Model):
    series = models.ForeignKey(RateSeries, models.PROTECT, related_name="rates")
    date = models.DateField(_("date"))
    value = RateField(_("rate"))

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["series", "date"], name="one_rate_a_day")]

    def __str__(self) -> str:
        return f"{self.series} {show(self.date)}"
