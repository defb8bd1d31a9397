from decimal import Decimal

from django.db import models
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from depository.core.display import show
from depository.core.fields import MoneyField, RateField
from depository.core.money import convert
from holders.models import Account, Register
from holders.models.journal import ISSUE
from issues.models import Issue


class Payout(models.Model):
    """A payout list: what one bond gets, and a line for each holder."""

    class Kind(models.TextChoices):
        COUPON = "coupon", _("coupon income")
        REDEMPTION = "redemption", _("redemption")

    class State(models.TextChoices):
        COMPUTED = "computed", pgettext_lazy("list", "computed")
        APPROVED = "approved", pgettext_lazy("list", "approved")
        SENT = "sent", pgettext_lazy("list", "sent")
        PAID = "paid", pgettext_lazy("list", "paid")

    issue = models.ForeignKey(Issue, models.PROTECT, verbose_name=ISSUE, related_name="payouts")
    kind = models.CharField(_("payment of"), max_length=16, choices=Kind)
    period = models.PositiveSmallIntegerField(_("period"), null=True)  # its printed number
    register = models.ForeignKey(
        Register, models.PROTECT, verbose_name=_("register"), null=True, related_name="payouts"
    )
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.COMPUTED)
    scheduled_on = models.DateField(_("scheduled date"))
    payment_date = models.DateField(_("payment date"))
    principal_per_bond = MoneyField(_("nominal per bond"))
    income_per_bond = MoneyField(_("income per bond"))
    stretches = models.JSONField(default=list)  # the days and rates behind the income
    provisional = models.BooleanField(_("provisional"), default=False)
    exchange_rate = RateField(_("exchange rate"), null=True)
    computed_at = models.DateTimeField(_("computed at"))
    totals = models.JSONField(default=list)  # of the lines, by status and currency

    class Meta:
        verbose_name = _("payout list")
        verbose_name_plural = _("payout lists")
        default_permissions = ("view", "add", "change")
        ordering = ["-payment_date", "-id"]
        constraints = [
            models.UniqueConstraint(fields=["issue", "period"], name="one_list_a_period")
        ]

    def __str__(self) -> str:
        facts = {"code": self.issue.code, "what": self.get_kind_display(), "period": self.period}
        if self.kind == self.Kind.COUPON:
            return gettext("%(code)s: income for period %(period)s") % facts
        return f"{facts['code']}: {facts['what']} {show(self.scheduled_on)}"

    def in_byn(self, per_bond: Decimal) -> Decimal | None:
        return None if self.exchange_rate is None else convert(per_bond, self.exchange_rate)


class Hold(models.TextChoices):
    """Why money is held."""

    NO_ACCOUNT = "no_account", _("no usable bank account")
    ARREST = "arrest", _("the bonds are arrested")
    PLEDGE = "pledge", _("the bonds are pledged")
    UNDISCLOSED = "undisclosed", _("the owners are not disclosed")


class PayoutLine(models.Model):
    """One holder's money. The part on arrested or pledged bonds stands on a line of its own."""

    class Status(models.TextChoices):
        READY = "ready", _("ready to pay")
        HELD = "held", _("held")
        WAITING_RATE = "waiting_rate", _("awaits the exchange rate")

    # Checking a million keys would double the time that a list takes.
    payout = models.ForeignKey(
        Payout, models.CASCADE, related_name="lines", db_constraint=False, db_index=False
    )
    account = models.ForeignKey(
        Account, models.DO_NOTHING, related_name="payout_lines", db_constraint=False
    )
    number = models.CharField(_("depo account"), max_length=40)
    name = models.CharField(_("name or full name"), max_length=300)
    part = models.CharField(max_length=12, choices=Hold, blank=True)  # "" for the main line
    quantity = models.PositiveIntegerField(_("bonds"))  # whose income is paid
    redeemed = models.PositiveIntegerField(_("bonds redeemed"))  # whose nominal is paid
    principal = MoneyField(_("nominal"))
    income = MoneyField(_("income"))
    status = models.CharField(_("state"), max_length=12, choices=Status)
    hold = models.CharField(_("held because"), max_length=12, choices=Hold, blank=True)
    pay_currency = models.CharField(_("paid in"), max_length=3, blank=True)
    pay_amount = MoneyField(_("to pay"), null=True)
    iban = models.CharField("IBAN", max_length=60, blank=True)
    bic = models.CharField("BIC", max_length=20, blank=True)

    class Meta:
        verbose_name = _("line of a payout list")
        verbose_name_plural = _("lines of payout lists")
        default_permissions = ("view",)
        indexes = [models.Index(fields=["payout", "id"], name="payout_in_order")]

    def __str__(self) -> str:
        return f"{self.number} · {self.name}"
