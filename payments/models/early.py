import datetime

from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from depository.core.display import show
from depository.core.fields import MoneyField
from depository.core.money import BYN
from holders.models import Account, Register, TradingStop
from holders.models.journal import ISSUE
from issues.decrees import current_calendar
from issues.models import Issue
from payments.models.payouts import Payout


class EarlyRedemption(models.Model):
    """Bonds that leave circulation before maturity: redeemed early, or refunded after a ruling."""

    class Ground(models.TextChoices):
        AT_WILL = "at_will", _("the issuer's own decision")
        SECURITY = "security", _("loss or shortfall of security")
        OBJECTION = "objection", _("holders' objection to replacing collateral")
        BOUGHT_BACK = "bought_back", _("the issuer has bought the bonds back")
        VOIDED = "voided", _("the issue was declared void")
        BANNED = "banned", _("the issue was banned")

    class State(models.TextChoices):
        ANNOUNCED = "announced", _("announced")
        REGISTERED = "registered", _("register formed")
        DONE = "done", _("bonds withdrawn")
        CANCELLED = "cancelled", pgettext_lazy("redemption", "cancelled")

    RULINGS = (Ground.VOIDED, Ground.BANNED)

    issue = models.ForeignKey(
        Issue, models.PROTECT, verbose_name=ISSUE, related_name="early_redemptions"
    )
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.ANNOUNCED)
    ground = models.CharField(_("ground"), max_length=12, choices=Ground)
    document = models.CharField(_("document"), max_length=200)
    decided_on = models.DateField(_("date of the decision"))
    notified_on = models.DateField(_("holders are notified on"), null=True)
    notice_by = models.DateField(_("last day for the notice"), null=True)
    received_on = models.DateField(_("the issuer received the ruling on"), null=True)
    refund_by = models.DateField(_("last day for the refund"), null=True)
    record_date = models.DateField(_("record date"))
    date = models.DateField(_("date of redemption"))
    # With neither of these two, all the bonds go.
    wanted = models.PositiveIntegerField(_("bonds to redeem"), null=True)
    accounts = models.ManyToManyField(Account, related_name="+")  # they give up all they hold
    is_whole = models.BooleanField(_("the whole issue"))
    principal_per_bond = MoneyField(_("nominal per bond"))
    quantity = models.PositiveIntegerField(_("bonds by the register"), null=True)
    # Set as the register is taken. One taken without it was shared out by account, and stays so.
    is_by_holder = models.BooleanField(default=False)
    withdrawn_on = models.DateField(_("bonds withdrawn on"), null=True)
    stop = models.OneToOneField(TradingStop, models.SET_NULL, null=True, related_name="+")
    payout = models.OneToOneField(
        Payout,
        models.SET_NULL,
        verbose_name=_("payout list"),
        null=True,
        related_name="early_redemption",
    )

    class Meta:
        verbose_name = _("early redemption")
        verbose_name_plural = _("early redemptions and refunds")
        default_permissions = ("view", "add", "change")
        ordering = ["-date", "-id"]

    def __str__(self) -> str:
        return f"{self.issue.code}: {self.kind.label} {show(self.date)}"

    @property
    def is_refund(self) -> bool:
        return self.ground in self.RULINGS

    @property
    def kind(self) -> Payout.Kind:
        return Payout.Kind.REFUND if self.is_refund else Payout.Kind.EARLY_REDEMPTION

    @property
    def currencies(self) -> list[str]:
        return [BYN] if self.is_refund and self.issue.refund_in_byn else self.issue.currencies

    @property
    def rate_day(self) -> datetime.date | None:
        """The day whose rate applies to all the income, if there is one."""
        return self.decided_on if self.is_refund and self.issue.refund_at_ruling_rate else None

    @property
    def cause(self) -> str:
        return f"early:{self.pk}"

    @property
    def withdrawal_day(self) -> datetime.date:
        """The bonds leave circulation as this day begins."""
        return self.withdrawn_on or current_calendar().following(self.date)

    @property
    def register(self) -> Register | None:
        if self.quantity is None or self.ground == self.Ground.BOUGHT_BACK:
            return None
        return self.issue.registers.get(date=self.record_date, is_current=True)

    @property
    def coupon_list(self) -> Payout | None:
        """Its second list, if it has one; see `payments.early.shares.coupon_shares`."""
        if not (self.payout_id and self.issue.indexes_nominal):
            return None
        lists = self.issue.payouts.filter(kind=self.kind, scheduled_on=self.date)
        return lists.filter(principal_per_bond=0, superseded_on=None).first()

    @property
    def miss(self) -> int:
        """By how many bonds the rounded shares exceed the target or, below zero, fall short."""
        return self.quantity - self.wanted if self.wanted and self.quantity is not None else 0

    def lock(self) -> None:
        """Takes the issue's lock, and rereads the record under it."""
        issue = self.issue
        issue.lock()
        self.refresh_from_db()
        self.issue = issue


def in_force(issue: Issue) -> models.QuerySet[EarlyRedemption]:
    """Those that take bonds from holders and are not cancelled, earliest first."""
    standing = issue.early_redemptions.exclude(state=EarlyRedemption.State.CANCELLED)
    return standing.exclude(ground=EarlyRedemption.Ground.BOUGHT_BACK).order_by("date", "id")
