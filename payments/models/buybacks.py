import datetime

from django.db import models
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from depository.core.display import show
from depository.core.fields import MoneyField
from holders.models import Account, Transfer
from holders.models.journal import ISSUE
from issues.models import Issue
from payments.models.payouts import Payout


class Buyback(models.Model):
    """A day on which the issuer buys bonds back. It is on file from its first application."""

    issue = models.ForeignKey(Issue, models.PROTECT, verbose_name=ISSUE, related_name="buybacks")
    date = models.DateField(_("buyback date"))

    class Meta:
        verbose_name = _("buyback")
        verbose_name_plural = _("buybacks by date")
        default_permissions = ("view",)
        ordering = ["-date", "-id"]
        constraints = [models.UniqueConstraint(fields=["issue", "date"], name="one_buyback_a_day")]

    def __str__(self) -> str:
        facts = {"code": self.issue.code, "date": show(self.date)}
        return gettext("Buyback of %(code)s on %(date)s") % facts


class Application(models.Model):
    """One holder's sale to the issuer. A buyback off the listed dates begins as accepted."""

    class Basis(models.TextChoices):
        TERMS = "terms", _("a date listed in the decision")
        AGREEMENT = "agreement", _("agreement with the issuer")
        OBJECTION = "objection", _("objection to a replacement of collateral")

    class State(models.TextChoices):
        RECEIVED = "received", pgettext_lazy("application", "received")
        ACCEPTED = "accepted", pgettext_lazy("application", "accepted")
        DELIVERED = "delivered", pgettext_lazy("application", "delivered")
        PAID = "paid", pgettext_lazy("application", "paid")
        REFUSED = "refused", pgettext_lazy("application", "refused")
        WITHDRAWN = "withdrawn", pgettext_lazy("application", "withdrawn")
        LAPSED = "lapsed", pgettext_lazy("application", "lapsed")

    OPEN = (State.RECEIVED, State.ACCEPTED)
    SOLD = (State.DELIVERED, State.PAID)

    buyback = models.ForeignKey(
        Buyback, models.PROTECT, verbose_name=_("buyback"), related_name="applications"
    )
    account = models.ForeignKey(
        Account, models.PROTECT, verbose_name=_("depo account"), related_name="applications"
    )
    quantity = models.PositiveIntegerField(_("bonds"))
    # Offered too, but no longer in `quantity`.
    redeemed = models.PositiveIntegerField(_("taken out for early redemption"), default=0)
    taken_by_law = models.PositiveIntegerField(_("arrested or passed on by law"), default=0)
    basis = models.CharField(_("bought under"), max_length=10, choices=Basis, default=Basis.TERMS)
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.RECEIVED)

    entered_on = models.DateField()
    received_on = models.DateField(pgettext_lazy("application", "received on"))
    by_fax = models.BooleanField(_("came by fax"), default=False)
    original_on = models.DateField(_("original received on"), null=True)

    # What the paper says, which may differ from the holder's details on file.
    name = models.CharField(_("name or full name"), max_length=300, blank=True)
    unp = models.CharField(_("UNP"), max_length=9, blank=True)
    document = models.CharField(_("identity document"), max_length=200, blank=True)
    address = models.CharField(_("address"), max_length=300, blank=True)
    phone = models.CharField(_("phone"), max_length=100, blank=True)
    iban = models.CharField(_("bank account for the money"), max_length=60, blank=True)
    # Of that account, as they were on file when the application was accepted.
    bank_currency = models.CharField(_("account currency"), max_length=3, blank=True)
    bic = models.CharField("BIC", max_length=20, blank=True)
    agrees = models.BooleanField(_("agrees with the terms of the buyback"), default=False)
    is_signed = models.BooleanField(_("signed, and sealed where a seal is due"), default=False)
    has_statement = models.BooleanField(_("account statement attached"), default=False)

    accepted_on = models.DateField(pgettext_lazy("application", "accepted on"), null=True)
    late_decision = models.CharField(
        _("issuer's decision to accept it late"), max_length=300, blank=True
    )
    contract = models.CharField(_("contract or other ground"), max_length=300, blank=True)
    agreed_price = MoneyField(_("agreed price per bond"), null=True, blank=True)
    pays_on = models.DateField(_("payment day under the contract"), null=True, blank=True)

    reservation = models.OneToOneField(
        Transfer, models.PROTECT, verbose_name=_("reservation"), null=True, related_name="+"
    )
    delivery = models.OneToOneField(
        Transfer, models.PROTECT, verbose_name=_("delivery of bonds"), null=True, related_name="+"
    )
    payouts = models.ManyToManyField(Payout, related_name="applications")

    ended_on = models.DateField(pgettext_lazy("application", "ended on"), null=True)
    reason = models.TextField(_("reason"), blank=True)

    class Meta:
        verbose_name = _("buyback application")
        verbose_name_plural = _("buyback applications")
        default_permissions = ("view", "add", "change")
        ordering = ["-id"]

    def __str__(self) -> str:
        facts = {"number": self.pk, "code": self.issue.code, "name": self.account.owner}
        if self.basis == self.Basis.TERMS:
            return gettext("Application %(number)s to buy back %(code)s: %(name)s") % facts
        return gettext("Buyback %(number)s of %(code)s: %(name)s") % facts

    @property
    def issue(self) -> Issue:
        return self.buyback.issue

    @property
    def date(self) -> datetime.date:
        return self.buyback.date

    @property
    def offered(self) -> int:
        return self.quantity + self.redeemed + self.taken_by_law

    @property
    def awaits_original(self) -> bool:
        return self.state in self.OPEN and self.by_fax and self.original_on is None

    def reference(self, step: str) -> str:
        """Names this application's journal entries and claims."""
        return f"buyback:{self.pk}:{step}"

    def lock(self) -> None:
        """Takes the issue's lock, and rereads the application under it."""
        buyback = self.buyback
        buyback.issue.lock()
        self.refresh_from_db()
        self.buyback = buyback
