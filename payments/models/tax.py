from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from depository.core.display import show
from depository.core.fields import RateField
from holders.models import Holder
from holders.models.journal import ISSUE
from issues.models import HolderKind, Issue


class TaxRule(models.Model):
    """Tax withheld from income, for one holder or a class of them. With no rule there is none."""

    class Residence(models.TextChoices):
        RESIDENT = "resident", _("residents of Belarus")
        NON_RESIDENT = "non_resident", _("non-residents")

    issue = models.ForeignKey(  # None for a rule on all issues
        Issue, models.PROTECT, verbose_name=ISSUE, null=True, blank=True, related_name="+"
    )
    holder = models.ForeignKey(
        Holder, models.PROTECT, verbose_name=_("holder"), null=True, blank=True, related_name="+"
    )
    holder_kind = models.CharField(
        _("kind of holder"), max_length=12, choices=HolderKind, blank=True
    )
    residence = models.CharField(_("residence"), max_length=12, choices=Residence, blank=True)
    rate = RateField(_("tax rate, %"), validators=[MinValueValidator(0), MaxValueValidator(100)])
    first_day = models.DateField(_("first day"))
    last_day = models.DateField(_("last day"), null=True, blank=True)
    ground = models.CharField(_("legal ground"), max_length=300)

    class Meta:
        verbose_name = _("tax rule")
        verbose_name_plural = _("tax rules")
        default_permissions = ("view", "change")
        ordering = ["-first_day", "-id"]

    def __str__(self) -> str:
        return f"{show(self.rate)}% · {self.ground}"
