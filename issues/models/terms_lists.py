"""The lists in an issue's terms, as the decision prints them."""

from django.core.validators import MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from depository.core.fields import MoneyField, RateField
from issues.models.issues import PERCENT, POINTS, POSITIVE_AMOUNT, Issue


class TermsRow(models.Model):
    """Amending the terms replaces these rows, so nothing else may point at one."""

    class Meta:
        abstract = True
        default_permissions = ()
        ordering = ["id"]


class PrintedPeriod(TermsRow):
    issue = models.ForeignKey(Issue, models.PROTECT, related_name="periods")
    number = models.PositiveSmallIntegerField(_("period"), validators=[MinValueValidator(1)])
    start = models.DateField(_("start"))
    end = models.DateField(_("end"))
    days = models.PositiveSmallIntegerField(_("days"))
    record = models.DateField(_("record date"))
    rate = RateField(_("rate, % a year"), null=True, blank=True, validators=PERCENT)
    spread = RateField(_("spread, points"), null=True, blank=True, validators=POINTS)
    amount = MoneyField(
        _("stated income per bond"), null=True, blank=True, validators=[MinValueValidator(0)]
    )

    class Meta(TermsRow.Meta):
        verbose_name = _("period")
        verbose_name_plural = _("printed periods")


class Buyer(TermsRow):
    issue = models.ForeignKey(Issue, models.PROTECT, related_name="buyers")
    name = models.CharField(_("name"), max_length=300)
    unp = models.CharField(_("UNP"), max_length=9, blank=True)

    class Meta(TermsRow.Meta):
        verbose_name = _("listed buyer")
        verbose_name_plural = _("listed buyers")


class BuybackDate(TermsRow):
    issue = models.ForeignKey(Issue, models.PROTECT, related_name="buyback_dates")
    date = models.DateField(_("date"))

    class Meta(TermsRow.Meta):
        verbose_name = _("buyback date")
        verbose_name_plural = _("buyback dates")


class Collateral(TermsRow):
    """Its value is in the issue's currency."""

    issue = models.ForeignKey(Issue, models.PROTECT, related_name="collateral")
    inventory_number = models.CharField(_("inventory number"), max_length=60)
    name = models.CharField(_("name"), max_length=300)
    value = MoneyField(_("valuation"), validators=POSITIVE_AMOUNT)
    valued_on = models.DateField(_("valued on"))

    class Meta(TermsRow.Meta):
        verbose_name = _("collateral")
        verbose_name_plural = _("collateral")


class PriorClaim(TermsRow):
    """An older debt that the same property secures."""

    issue = models.ForeignKey(Issue, models.PROTECT, related_name="prior_claims")
    name = models.CharField(_("name"), max_length=300)
    amount = MoneyField(_("amount"), validators=POSITIVE_AMOUNT)
    currency = models.CharField(_("currency"), max_length=3)

    class Meta(TermsRow.Meta):
        verbose_name = _("prior claim")
        verbose_name_plural = _("prior claims")
