from decimal import Decimal

from django.db import models
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from depository.core.display import show_money
from depository.core.fields import MoneyField
from depository.core.money import ZERO
from holders.models import Account
from payments.models.dispatches import Payment
from payments.models.payouts import Payout, PayoutLine


class Adjustment(models.Model):
    """What a line would gain by the corrected rates. Its offsets leave this out: it has gone."""

    line = models.OneToOneField(PayoutLine, models.CASCADE, related_name="adjustment")
    currency = models.CharField(max_length=3)  # that it was paid in
    principal = MoneyField()
    income = MoneyField()
    # Only for a foreign-currency line that was paid in BYN.
    principal_byn = MoneyField(null=True)
    income_byn = MoneyField(null=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.line)


class Difference(models.Model):
    """The right sum less the sum paid: a shortfall if positive, an overpayment if negative."""

    class State(models.TextChoices):
        OPEN = "open", pgettext_lazy("difference", "to be recovered")
        LISTED = "listed", pgettext_lazy("difference", "on a list of shortfalls")
        RECOVERED = "recovered", pgettext_lazy("difference", "recovered")
        WRITTEN_OFF = "written_off", pgettext_lazy("difference", "written off")

    payout = models.ForeignKey(
        Payout, models.PROTECT, verbose_name=_("payout list"), related_name="differences"
    )
    account = models.ForeignKey(
        Account, models.PROTECT, verbose_name=_("depo account"), related_name="+"
    )
    line = models.ForeignKey(PayoutLine, models.PROTECT, related_name="differences")
    # None if instalments alone paid more than the line comes to.
    payment = models.ForeignKey(
        Payment, models.PROTECT, verbose_name=_("payment"), null=True, related_name="+"
    )
    currency = models.CharField(_("currency"), max_length=3)
    principal = MoneyField(_("nominal"))
    income = MoneyField(_("income"))
    tax = MoneyField(_("tax"), default=ZERO)  # what was withheld from an overpayment
    state = models.CharField(_("state"), max_length=12, choices=State, default=State.OPEN)
    cause = models.CharField(_("ground of the correction"), max_length=500, blank=True)
    ground = models.CharField(_("ground"), max_length=500, blank=True)  # for closing it
    closed_on = models.DateField(_("closed on"), null=True)
    paid_by = models.OneToOneField(
        PayoutLine, models.PROTECT, verbose_name=_("paid by"), null=True, related_name="shortfall"
    )
    # The payment came back after this shortfall was paid, so the line itself is now that much less.
    is_deducted = models.BooleanField(default=False)

    class Meta:
        verbose_name = _("shortfall or overpayment")
        verbose_name_plural = _("shortfalls and overpayments")
        default_permissions = ("view", "change")
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["line"], condition=models.Q(state="open"), name="one_open_difference"
            )
        ]

    def __str__(self) -> str:
        amount = show_money(abs(self.amount), self.currency)
        text = (
            gettext("Underpaid %(amount)s") if self.amount > 0 else gettext("Overpaid %(amount)s")
        )
        return text % {"amount": amount}

    @property
    def amount(self) -> Decimal:
        """Before tax."""
        return self.principal + self.income

    @property
    def received(self) -> Decimal:
        """What the payee got of an overpayment, and so is to give back."""
        return self.tax - self.amount
