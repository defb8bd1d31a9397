from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from depository.core.fields import MoneyField
from holders.models import Account
from issues.models import Issue
from payments.models.dispatches import Payment
from payments.models.payouts import Hold, Payout, PayoutLine


class LineEvent(models.Model):
    """One step in a line's history. A line that replaces another starts with copies of its steps.

    A line that is simply computed, sent and paid has none: its `Payment` tells all that happened.
    """

    class Kind(models.TextChoices):
        HELD = "held", pgettext_lazy("history", "held")
        HOLD_ENDED = "hold_ended", _("the hold ended")
        RELEASED = "released", _("released to a named account")
        DIRECTED = "directed", _("directed to a named account")
        NEW_DETAILS = "new_details", _("took the holder's bank details")
        CANCELLED = "cancelled", _("the payment was cancelled")
        RETURNED = "returned", _("the bank returned the payment")
        RETURN_UNDONE = "return_undone", _("the return was undone")
        PASSED = "passed", _("passed from another account")
        PASSED_BACK = "passed_back", _("came back by a reversing entry")
        PART_PAID = "part_paid", _("split for a part payment")
        RESCHEDULED = "rescheduled", _("rescheduled by an amendment")
        DEDUCTED = "deducted", _("reduced by what was paid before restructuring")

    line = models.ForeignKey(PayoutLine, models.CASCADE, related_name="events")
    date = models.DateField(_("date"))
    kind = models.CharField(_("event"), max_length=16, choices=Kind)
    hold = models.CharField(_("held because"), max_length=12, choices=Hold, blank=True)
    due_on = models.DateField(_("due on"), null=True)
    currency = models.CharField(_("account currency"), max_length=3, blank=True)
    iban = models.CharField("IBAN", max_length=60, blank=True)
    bic = models.CharField("BIC", max_length=20, blank=True)
    payee = models.CharField(_("payee"), max_length=300, blank=True)
    ground = models.CharField(_("ground"), max_length=500, blank=True)
    payment = models.ForeignKey(Payment, models.PROTECT, null=True, related_name="+")
    # Of a part payment: the line with no bonds that pays some of the money on this line's bonds.
    instalment = models.ForeignKey(PayoutLine, models.CASCADE, null=True, related_name="+")
    # Of a named account: the newest change of holders' details that its author could have seen.
    last_change_id = models.BigIntegerField(null=True)
    as_sent = models.JSONField(default=dict)  # of a return: the line's values, for undoing it

    class Meta:
        default_permissions = ()
        ordering = ["id"]

    def __str__(self) -> str:
        return self.get_kind_display()


class Prepayment(models.Model):
    """Money paid on bonds before their payment was rescheduled. It counts against later lists."""

    issue = models.ForeignKey(Issue, models.PROTECT, related_name="prepayments")
    source = models.ForeignKey(Payout, models.PROTECT, related_name="+")
    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    is_nominal = models.BooleanField()  # or else income
    bonds = models.PositiveIntegerField()
    amount = MoneyField()  # in the issue's currency, before tax

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.account)


class NamedOwner(models.Model):
    """The disclosed owner whose bonds an entry took off a correspondent account."""

    entry = models.OneToOneField("holders.Transfer", models.PROTECT, related_name="+")
    account = models.ForeignKey(Account, models.PROTECT, related_name="+")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.account)


class FormerSum(models.Model):
    """An overdue sum that queued for the issuer's money through a day, and that no line shows now.

    Its line was held, rescheduled or given another currency. If an heir is taxed differently, it
    is the difference, which may be negative.
    """

    payout = models.ForeignKey(Payout, models.CASCADE, related_name="former_sums")  # its funds
    source = models.ForeignKey(Payout, models.CASCADE, related_name="+")  # the line's own list
    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    returned_payment = models.ForeignKey(Payment, models.PROTECT, null=True, related_name="+")
    currency = models.CharField(max_length=3)
    amount = MoneyField()  # net of tax
    due_on = models.DateField()
    until = models.DateField()
    last_batch = models.BigIntegerField()  # the newest `Dispatch` when it left the queue

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.account)
