from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from depository.core.display import show, show_money
from depository.core.fields import MoneyField
from depository.core.models import History
from payments.models.dispatches import Dispatch, Payment, Receipt
from payments.models.payouts import Payout


class BankStatement(History):
    """An imported file. The bookings that an earlier one brought stay with that one."""

    name = models.CharField(_("file"), max_length=200)
    file = models.FileField(max_length=200)
    sha256 = models.CharField("SHA-256", max_length=64)
    currency = models.CharField(max_length=3, blank=True)  # the clerk's, for a file that names none
    imported_at = models.DateTimeField(_("when"))
    imported_by = models.CharField(_("who"), max_length=150, blank=True)
    first_day = models.DateField(_("first day"), null=True)
    last_day = models.DateField(_("last day"), null=True)
    booked = models.PositiveIntegerField(_("bookings in the file"))
    pending = models.PositiveIntegerField(_("not yet booked by the bank"))

    class Meta:
        verbose_name = _("bank statement")
        verbose_name_plural = _("bank statements")
        default_permissions = ("view", "add")
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(fields=["sha256", "currency"], name="statement_read_once")
        ]

    def __str__(self) -> str:
        return self.name


class Doubt(models.TextChoices):
    """Why a booking is left to the clerk."""

    PAID_TWICE = "paid_twice", _("this payment was already debited")
    PAID_BY_HAND = "paid_by_hand", _("this payment is marked as paid on another day")
    CANCELLED = "cancelled", _("this payment was cancelled")
    AFTER_RETURN = "after_return", _("debited after the payment had come back")
    NO_REFERENCE = "no_reference", _("it names no single payment of ours")
    UNKNOWN = "unknown", _("no payment has this reference")
    AMOUNT = "amount", _("the amount or currency differs from the payment's")
    SHORT = "short", _("less came back than was sent; the bank may have kept a charge")
    ACCOUNT = "account", _("the payer's or the payee's account differs from the payment's")
    DATE = "date", _("it is dated before the payment was sent or paid")
    UNBALANCED = "unbalanced", _("the entry's details do not add up to its amount")
    REJECTED = "rejected", _("the bank says that it did not make this payment")
    NOT_DEBITED = "not_debited", _("money came in for a payment that is not yet debited")
    NOT_OUT = "not_out", _("money came in for a payment already returned or cancelled")
    MAYBE_SECOND = "maybe_second", _("what came back may be the second of two debits")
    BATCH_CREDIT = "batch_credit", _("money came in for a batch, and is not called a return")
    PROPOSED = "proposed", _("one payment fits by account, amount and currency")
    FUNDING = "funding", _("it fits the money that the issuer owes for a list")
    SEVERAL = "several", _("several payments fit by account, amount and currency")
    TO_ISSUER = "to_issuer", _("it quotes our reference, but seems to go back to the issuer")
    THIRD_PARTY = "third_party", _("it quotes a batch, but goes to somebody who is not its payee")


# A debit in one of these doubts may have paid a holder twice.
ALARMS = (Doubt.PAID_TWICE, Doubt.PAID_BY_HAND, Doubt.CANCELLED, Doubt.AFTER_RETURN)
# A booking in one of these settles nothing until a person confirms it.
PROPOSALS = (Doubt.PROPOSED, Doubt.FUNDING)


class Booking(models.Model):
    """One movement of money on a bank statement."""

    class Kind(models.TextChoices):
        DEBIT = "debit", pgettext_lazy("bank", "debit")
        CREDIT = "credit", pgettext_lazy("bank", "credit")
        RETURN = "return", pgettext_lazy("bank", "return or reversal")
        REJECTION = "rejection", pgettext_lazy("bank", "rejection")

    class State(models.TextChoices):
        OPEN = "open", pgettext_lazy("booking", "to be resolved")
        MATCHED = "matched", pgettext_lazy("booking", "matched")
        SET_ASIDE = "set_aside", pgettext_lazy("booking", "set aside")

    statement = models.ForeignKey(
        BankStatement, models.PROTECT, verbose_name=_("bank statement"), related_name="bookings"
    )
    row = models.PositiveIntegerField(_("row of the file"))
    member = models.CharField(_("file in the archive"), max_length=200, blank=True, db_default="")
    fingerprint = models.CharField(max_length=32, db_index=True)  # the same in every statement
    day = models.DateField(_("date"))
    kind = models.CharField(pgettext_lazy("bank", "movement"), max_length=10, choices=Kind)
    amount = MoneyField(_("amount"))
    currency = models.CharField(_("currency"), max_length=3)
    charges = MoneyField(_("bank charges"), null=True)
    reference = models.CharField(_("payment's reference"), max_length=35, blank=True)
    bank_reference = models.CharField(_("bank's reference"), max_length=80, blank=True)
    number = models.CharField(_("document number"), max_length=40, blank=True, db_default="")
    account = models.CharField(_("statement's account"), max_length=60, blank=True)
    party = models.CharField(_("counterparty"), max_length=300, blank=True)
    party_account = models.CharField(_("counterparty's account"), max_length=60, blank=True)
    party_unp = models.CharField(_("counterparty's UNP"), max_length=9, blank=True, db_default="")
    purpose = models.CharField(_("purpose of payment"), max_length=500, blank=True)
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.OPEN)
    doubt = models.CharField(_("why it was not matched"), max_length=12, choices=Doubt, blank=True)
    reason = models.CharField(_("clerk's explanation"), max_length=500, blank=True)
    # What it is about, whether or not it is matched. One for a whole block has no payment.
    dispatch = models.ForeignKey(
        Dispatch,
        models.PROTECT,
        verbose_name=_("batch of payments"),
        null=True,
        related_name="bookings",
    )
    payment = models.ForeignKey(
        Payment, models.PROTECT, verbose_name=_("payment"), null=True, related_name="bookings"
    )
    # Of the issuer's money: the list that it is for, and once confirmed its receipt.
    payout = models.ForeignKey(
        Payout, models.SET_NULL, verbose_name=_("payout list"), null=True, related_name="+"
    )
    receipt = models.OneToOneField(Receipt, models.PROTECT, null=True, related_name="booking")

    class Meta:
        verbose_name = _("bank booking")
        verbose_name_plural = _("bank bookings")
        default_permissions = ("view", "change")
        ordering = ["-id"]
        indexes = [models.Index(fields=["doubt", "state"], name="bookings_in_doubt")]

    def __str__(self) -> str:
        money = show_money(self.amount, self.currency)
        return f"{show(self.day)} · {self.get_kind_display()} {money}"

    @property
    def is_debit(self) -> bool:
        return self.kind == self.Kind.DEBIT


class Match(History):
    """The booking that took a payment's money out, or brought it back. Each happens once a turn."""

    booking = models.ForeignKey(Booking, models.PROTECT, related_name="matches")
    payment = models.ForeignKey(Payment, models.PROTECT, related_name="matches", db_index=False)
    is_debit = models.BooleanField()
    # A new turn begins when the bank debits a payment again after reversing it.
    turn = models.PositiveSmallIntegerField(default=0, db_default=0)

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(
                fields=["payment", "is_debit", "turn"], name="matched_once_a_turn"
            )
        ]

    def __str__(self) -> str:
        return f"{self.payment}: {self.booking}"
