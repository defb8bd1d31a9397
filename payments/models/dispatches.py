from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from depository.core.display import show_money
from depository.core.fields import MoneyField
from depository.core.models import History
from issues.models import Issue, Issuer
from payments.models.layouts import PayeeLayout
from payments.models.payouts import Payout, PayoutLine


class Payer(models.TextChoices):
    ISSUER = "issuer", _("the issuer itself")
    DEPOSITARY = "depositary", _("the depositary, with the issuer's money")


class Arrangement(models.Model):
    """Who pays an issue's holders. Without one, the issuer does."""

    issue = models.OneToOneField(Issue, models.PROTECT, related_name="+")
    payer = models.CharField(_("who pays"), max_length=10, choices=Payer)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.get_payer_display()


class PayerAccount(models.Model):
    """The bank account that payments in a currency leave: an issuer's, or else our own."""

    issuer = models.ForeignKey(
        Issuer, models.PROTECT, verbose_name=_("issuer"), null=True, blank=True, related_name="+"
    )
    currency = models.CharField(_("account currency"), max_length=3)
    iban = models.CharField("IBAN", max_length=42)
    bic = models.CharField("BIC", max_length=11)
    purpose_code = models.CharField(_("purpose code"), max_length=35, blank=True)
    category_code = models.CharField(_("purpose category"), max_length=4, blank=True)
    # By kind of payment, as "ABCD 123456.12". The two fields above serve the other kinds.
    purpose_codes = models.JSONField(default=dict)
    follows_conventions = models.BooleanField(_("follow the Belarusian conventions"), default=False)
    is_bank = models.BooleanField(_("the payer is a bank"), default=False)
    bank_unps = models.JSONField(_("UNPs of payees that are banks"), default=list)
    layout = models.ForeignKey(  # None for pain.001
        PayeeLayout,
        models.PROTECT,
        verbose_name=_("form of the bank file"),
        null=True,
        related_name="accounts",
    )

    class Meta:
        verbose_name = _("payer's account")
        verbose_name_plural = _("payers' accounts")
        default_permissions = ("view", "change")
        ordering = ["issuer_id", "currency"]
        constraints = [
            models.UniqueConstraint(fields=["issuer", "currency"], name="issuer_pays_from_one"),
            models.UniqueConstraint(
                fields=["currency"], condition=models.Q(issuer=None), name="we_pay_from_one"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.iban} ({self.currency})"


class Receipt(History):
    """The issuer's money for a list. A negative amount went back to the issuer."""

    payout = models.ForeignKey(Payout, models.PROTECT, related_name="receipts")
    date = models.DateField(_("date"))
    currency = models.CharField(_("currency"), max_length=3)
    amount = MoneyField(_("amount"))
    document = models.CharField(_("payment document"), max_length=200)
    # Of money moved between lists with its lines: the other list, and whether a bank returned it.
    # The latter is empty on money that goes back to the list which it was moved from.
    other_list = models.ForeignKey(Payout, models.PROTECT, null=True, related_name="+")
    came_back = models.BooleanField(null=True)

    class Meta:
        default_permissions = ()
        ordering = ["date", "id"]

    def __str__(self) -> str:
        return show_money(self.amount, self.currency)


class Dispatch(models.Model):
    """Payments that left us together: as a bank file, or as a list for the issuer to pay."""

    payout = models.ForeignKey(
        Payout, models.PROTECT, verbose_name=_("payout list"), related_name="dispatches"
    )
    reference = models.CharField(_("number"), max_length=20, unique=True)
    payer = models.CharField(_("who pays"), max_length=10, choices=Payer)
    made_at = models.DateTimeField(_("made at"))
    execute_on = models.DateField(_("payment date"))
    count = models.PositiveIntegerField(_("payments"), default=0)
    file = models.FileField(upload_to="bank-files/%Y", blank=True)
    sha256 = models.CharField("SHA-256", max_length=64, blank=True)
    cancelled_on = models.DateField(_("cancelled on"), null=True)
    # The payer's IBAN by currency when it was sent. It may have changed by the time of a statement.
    drawn_on = models.JSONField(default=dict)
    is_partial = models.BooleanField(_("part payment"), default=False, db_default=False)

    class Meta:
        verbose_name = _("batch of payments")
        verbose_name_plural = _("batches of payments")
        default_permissions = ("view", "add", "change")
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.reference

    @property
    def has_files(self) -> bool:
        return bool(self.file) or self.payee_lists.exists()


class PayeeList(History):
    """A batch's payments in one currency, in the bank's own layout. Its pain.001 omits them."""

    dispatch = models.ForeignKey(Dispatch, models.PROTECT, related_name="payee_lists")
    currency = models.CharField(_("currency"), max_length=3)
    layout = models.CharField(max_length=100)  # its name then: it may have changed or gone since
    format = models.CharField(max_length=4)
    file = models.FileField(upload_to="bank-files/%Y")
    sha256 = models.CharField("SHA-256", max_length=64)

    class Meta:
        default_permissions = ()
        ordering = ["currency"]
        constraints = [
            models.UniqueConstraint(fields=["dispatch", "currency"], name="one_list_a_currency")
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def name(self) -> str:
        return f"{self.dispatch}-{self.currency}.{self.format}"


class Payment(models.Model):
    """One attempt to pay a line, with the details that it was sent to."""

    class State(models.TextChoices):
        SENT = "sent", pgettext_lazy("money", "sent")
        PAID = "paid", pgettext_lazy("money", "paid")
        RETURNED = "returned", pgettext_lazy("money", "returned")
        CANCELLED = "cancelled", pgettext_lazy("money", "cancelled")

    dispatch = models.ForeignKey(
        Dispatch, models.PROTECT, verbose_name=_("batch of payments"), related_name="payments"
    )
    line = models.ForeignKey(
        PayoutLine, models.PROTECT, verbose_name=_("line of a payout list"), related_name="payments"
    )
    reference = models.CharField(_("payment's reference"), max_length=35, unique=True)  # end to end
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.SENT)
    payee = models.CharField(_("payee"), max_length=300)
    iban = models.CharField("IBAN", max_length=60)
    bic = models.CharField("BIC", max_length=20, blank=True)
    currency = models.CharField(_("currency"), max_length=3)
    amount = MoneyField(_("amount"))
    due_on = models.DateField(_("due on"))
    funded_on = models.DateField(
        null=True
    )  # where the depositary pays, the issuer's duty ends then
    paid_on = models.DateField(_("paid on"), null=True)
    document = models.CharField(_("payment document"), max_length=200, blank=True, db_default="")
    returned_on = models.DateField(_("returned on"), null=True)
    reason = models.CharField(_("reason"), max_length=300, blank=True, db_default="")

    class Meta:
        verbose_name = _("payment")
        verbose_name_plural = _("payments")
        default_permissions = ("view", "change")
        constraints = [
            models.UniqueConstraint(
                fields=["line"], condition=models.Q(state__in=["sent", "paid"]), name="paid_once"
            )
        ]

    def __str__(self) -> str:
        return self.reference
