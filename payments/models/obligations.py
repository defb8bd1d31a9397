from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from depository.core.display import show_money
from depository.core.fields import MoneyField, RateField
from holders.models import Account
from holders.models.journal import ISSUE
from issues.models import Issue
from payments.models.dispatches import Payment
from payments.models.payouts import Payout, PayoutLine


class BondReturn(models.Model):
    """A holder's duty to give redeemed or converted bonds back to the issuer."""

    issue = models.ForeignKey(Issue, models.PROTECT, verbose_name=ISSUE, related_name="returns")
    account = models.ForeignKey(
        Account, models.PROTECT, verbose_name=_("depo account"), related_name="+"
    )
    line = models.ForeignKey(PayoutLine, models.PROTECT, null=True, related_name="returns")
    quantity = models.PositiveIntegerField(_("bonds"))
    due_on = models.DateField(_("due on"), null=True)  # none while the bank has sent the money back
    # False until the ledger can take the entry that sets the bonds awaiting return.
    is_withdrawn = models.BooleanField(default=True)
    returned_on = models.DateField(_("given back on"), null=True)

    class Meta:
        verbose_name = _("return of bonds")
        verbose_name_plural = _("returns of bonds")
        default_permissions = ("view", "change")

    def __str__(self) -> str:
        return f"{self.issue}: {self.account}"


class PassedBonds(models.Model):
    """Some of the bonds awaiting return that an entry passed on, so that it can be undone."""

    entry = models.ForeignKey("holders.Transfer", models.PROTECT, related_name="+")
    # The list, account and part of the line that stood on them. Converted bonds have none.
    payout = models.ForeignKey("payments.Payout", models.CASCADE, null=True, related_name="+")
    account = models.ForeignKey(Account, models.PROTECT, null=True, related_name="+")
    part = models.CharField(max_length=12, blank=True)
    quantity = models.PositiveIntegerField()  # bonds whose income that line pays
    redeemed = models.PositiveIntegerField()
    was_paid = models.BooleanField()  # then only the duty to return them passed

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.entry)


class Penalty(models.Model):
    """A penalty in the issue's currency, fixed when the delay ends: the duty is met or held."""

    class Debtor(models.TextChoices):
        ISSUER = "issuer", _("the issuer, for late payment")
        HOLDER = "holder", _("the holder, for a late return of bonds")

    class State(models.TextChoices):
        DUE = "due", pgettext_lazy("penalty", "due")
        LISTED = "listed", pgettext_lazy("penalty", "on a payout list")
        PAID = "paid", pgettext_lazy("penalty", "paid")
        WAIVED = "waived", pgettext_lazy("penalty", "waived")
        HANDED_OVER = "handed", pgettext_lazy("penalty", "went to another depositary")

    issue = models.ForeignKey(Issue, models.PROTECT, verbose_name=ISSUE, related_name="penalties")
    debtor = models.CharField(_("who owes it"), max_length=6, choices=Debtor)
    account = models.ForeignKey(
        Account, models.PROTECT, verbose_name=_("depo account"), related_name="penalties"
    )
    payment = models.OneToOneField(
        Payment, models.PROTECT, verbose_name=_("payment"), null=True, related_name="penalty"
    )
    base = MoneyField(_("overdue amount"))
    due_on = models.DateField(_("due on"))
    met_on = models.DateField(_("met on"))
    rate = RateField(_("percent a day"))
    amount = MoneyField(_("penalty"))
    state = models.CharField(_("state"), max_length=6, choices=State, default=State.DUE)
    ground = models.CharField(_("ground"), max_length=500, blank=True)
    line = models.OneToOneField(
        PayoutLine, models.PROTECT, verbose_name=_("paid by"), null=True, related_name="penalty"
    )
    late_line = models.ForeignKey(
        PayoutLine, models.PROTECT, verbose_name=_("late line"), null=True, related_name="penalties"
    )
    # Where parts of the base were funded on different days: (sum, due on, through) for each.
    delays = models.JSONField(default=list)
    # Of a line that was held unsent: that day, and what it had asked of the issuer's money.
    stopped_on = models.DateField(null=True)
    pay_currency = models.CharField(max_length=3, blank=True)
    pay_amount = MoneyField(null=True)
    # For restating it: the whole sum, with what was funded on time, and the last day that counted.
    whole = MoneyField(null=True)
    ran_through = models.DateField(null=True)
    funded_with = models.ForeignKey(Payout, models.SET_NULL, null=True, related_name="+")

    class Meta:
        verbose_name = _("penalty")
        verbose_name_plural = _("penalties")
        default_permissions = ("view", "change")
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.issue}: {show_money(self.amount, self.issue.currency)}"

    @property
    def days(self) -> int:
        return (self.met_on - self.due_on).days
