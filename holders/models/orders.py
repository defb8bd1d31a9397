from django.db import models
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from depository.core.display import show
from depository.core.fields import MoneyField, RateField
from depository.core.models import Approval, History
from holders.models.encumbrances import Encumbrance
from holders.models.holders import Account
from holders.models.journal import ISSUE, Section, Transfer
from issues.models import Issue

_OPEN = {"kind__in": [Account.Kind.HOLDER, Account.Kind.CORRESPONDENT], "closed_on": None}


class Order(models.Model):
    """A depo order. Once it is entered, only its outcome and the day's price are filled in."""

    class Kind(models.TextChoices):
        PLACEMENT = "placement", _("placement")
        SALE = "sale", _("sale")
        GIFT = "gift", _("gift")
        INHERITANCE = "inheritance", _("inheritance")
        COURT_ORDER = "court_order", _("court order")
        RESALE = "resale", _("resale")
        TO_DEPOSITARY = "to_depositary", _("transfer to another depositary")
        FROM_DEPOSITARY = "from_depositary", _("transfer from another depositary")
        PLEDGE = "pledge", _("pledge")
        PLEDGE_RELEASE = "pledge_release", _("release of a pledge")
        ENFORCEMENT = "enforcement", _("enforcement of a pledge")
        ARREST = "arrest", _("arrest")
        ARREST_LIFTING = "arrest_lifting", _("lifting of an arrest")
        BLOCK = "block", _("block")
        UNBLOCK = "unblock", _("lifting of a block")
        UNPAID = "unpaid", _("block until paid for")
        PAID = "paid", _("release on payment")
        ANNULMENT = "annulment", _("annulment")

    class State(models.TextChoices):
        ENTERED = "entered", _("awaits approval")
        EXECUTED = "executed", pgettext_lazy("order", "executed")
        REJECTED = "rejected", pgettext_lazy("order", "rejected")

    number = models.CharField(_("order number"), max_length=40)
    date = models.DateField(_("date"))
    kind = models.CharField(_("operation"), max_length=16, choices=Kind)
    issue = models.ForeignKey(Issue, models.PROTECT, verbose_name=ISSUE, related_name="orders")
    # The issuer's side is empty. An order within one account names it as `from_account` alone.
    from_account = models.ForeignKey(
        Account,
        models.PROTECT,
        verbose_name=_("from account"),
        null=True,
        related_name="+",
        limit_choices_to=_OPEN,
    )
    to_account = models.ForeignKey(
        Account,
        models.PROTECT,
        verbose_name=_("to account"),
        null=True,
        related_name="+",
        limit_choices_to=_OPEN,
    )
    section = models.CharField(_("from section"), max_length=15, choices=Section, blank=True)
    quantity = models.PositiveIntegerField(_("bonds"))
    ground = models.CharField(_("ground"), max_length=300)
    encumbrance = models.ForeignKey(
        Encumbrance, models.PROTECT, verbose_name=_("encumbrance"), null=True, related_name="orders"
    )
    beneficiary = models.CharField(_("in favour of"), max_length=300, blank=True)
    unpaid = models.BooleanField(_("not yet paid for"), default=False)

    # Of one bond, for a placement. What cannot be worked out for want of a rate is empty.
    price = MoneyField(_("price of a bond"), null=True)
    price_byn = MoneyField(_("price of a bond, BYN"), null=True)
    exchange_rate = RateField(_("exchange rate"), null=True)
    price_is_provisional = models.BooleanField(_("provisional"), default=False)

    state = models.CharField(
        _("state"), max_length=8, choices=State, default=State.ENTERED, db_index=True
    )
    reason = models.CharField(_("reason"), max_length=500, blank=True)
    entered_by = models.CharField(_("entered by"), max_length=150, blank=True)
    entered_at = models.DateTimeField(_("entered at"))
    decided_by = models.CharField(_("decided by"), max_length=150, blank=True)
    decided_at = models.DateTimeField(_("decided at"), null=True)
    approval = models.OneToOneField(
        Approval, models.PROTECT, verbose_name=_("request for approval"), null=True
    )
    transfer = models.OneToOneField(
        Transfer, models.PROTECT, verbose_name=_("journal entry"), null=True
    )

    indexed_for_search = ("number", "ground")

    class Meta:
        verbose_name = _("depo order")
        verbose_name_plural = _("depo orders")
        default_permissions = ("view", "add")
        ordering = ["-id"]
        constraints = [
            # A rejected order may be entered again under its own number.
            models.UniqueConstraint(
                fields=["number"], condition=~models.Q(state="rejected"), name="one_order_a_number"
            ),
            models.CheckConstraint(
                condition=models.Q(state="executed", transfer__isnull=False)
                | (~models.Q(state="executed") & models.Q(transfer__isnull=True)),
                name="executed_order_has_entry",
            ),
        ]

    def __str__(self) -> str:
        facts = {"number": self.number, "date": show(self.date)}
        return gettext("Order No. %(number)s of %(date)s") % facts


class Scan(History):
    """A document that came with an order. `name` is the clerk's; the stored name is ours."""

    order = models.ForeignKey(Order, models.PROTECT, related_name="scans")
    name = models.CharField(_("file"), max_length=200)
    file = models.FileField()
    size = models.PositiveIntegerField()

    class Meta:
        default_permissions = ()
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name
