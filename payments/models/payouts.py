from datetime import date, timedelta
from decimal import Decimal

from django.db import models
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from depository.core.display import show
from depository.core.fields import MoneyField, RateField
from depository.core.money import ZERO, convert
from holders.models import Account, Register
from holders.models.journal import ISSUE
from issues.bonds.income import Due
from issues.models import Issue
from issues.workings import unpacked


class Payout(models.Model):
    """A payout list: what one bond gets, and a line for each holder."""

    class Kind(models.TextChoices):
        COUPON = "coupon", _("coupon income")
        REDEMPTION = "redemption", _("redemption")
        EARLY_REDEMPTION = "early_redemption", _("early redemption")
        BUYBACK = "buyback", _("buyback")
        CONVERSION = "conversion", _("income on conversion")
        SUPPLEMENTARY = "supplementary", _("supplementary redemption")
        REFUND = "refund", _("refund")
        PENALTY = "penalty", _("penalty")
        SHORTFALL = "shortfall", _("shortfall after a correction")
        LATER_INCOME = "later_income", _("income that follows the redemption")
        EARLIER_MONEY = "earlier_money", _("debt from before our service")
        EARLIER_PENALTY = "earlier_penalty", _("penalty from before our service")

    class State(models.TextChoices):
        COMPUTED = "computed", pgettext_lazy("list", "computed")
        APPROVED = "approved", pgettext_lazy("list", "approved")
        SENT = "sent", pgettext_lazy("list", "sent")
        PAID = "paid", pgettext_lazy("list", "paid")
        VOID = "void", pgettext_lazy("list", "closed unpaid")  # superseded, with nothing left on it

    # They pay what was found to be owed on another list after its money had gone.
    TOP_UPS = (Kind.SHORTFALL, Kind.LATER_INCOME)
    TAKEN_OVER = (Kind.EARLIER_MONEY, Kind.EARLIER_PENALTY)
    PENALTIES = (Kind.PENALTY, Kind.EARLIER_PENALTY)
    ENDED = (State.PAID, State.VOID)

    issue = models.ForeignKey(Issue, models.PROTECT, verbose_name=ISSUE, related_name="payouts")
    kind = models.CharField(_("payment of"), max_length=16, choices=Kind)
    period = models.PositiveSmallIntegerField(_("period"), null=True)  # only on a scheduled list
    register = models.ForeignKey(
        Register, models.PROTECT, verbose_name=_("register"), null=True, related_name="payouts"
    )
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.COMPUTED)
    # From its first approval the amounts per bond stand, and lines are cancelled, never deleted.
    is_frozen = models.BooleanField(default=False)
    revision = models.PositiveIntegerField(_("revision"), default=0)
    scheduled_on = models.DateField(_("scheduled date"))
    payment_date = models.DateField(_("payment date"))
    currencies = models.JSONField(_("paid in"), default=list)
    principal_per_bond = MoneyField(_("nominal per bond"))
    income_per_bond = MoneyField(_("income per bond"))
    earns_through = models.DateField(null=True)  # if set, the income follows the terms and rates
    rate_day = models.DateField(null=True)  # if set, all the income accrues at that day's rate
    stretches = models.JSONField(default=list)  # the days and rates behind the income
    workings = models.JSONField(default=dict, db_default={})  # the rest; see `issues.workings`
    # A buyback that the terms oblige, of bonds whose nominal is indexed.
    adds_rise = models.BooleanField(default=False, db_default=False)
    # At maturity the nominal is listed even if the income is unknown. Then that follows.
    awaits_income = models.BooleanField(
        _("the income is not yet known"), default=False, db_default=False
    )
    provisional = models.BooleanField(_("provisional"), default=False)
    exchange_rate = RateField(_("exchange rate"), null=True)
    exchange_day = models.DateField(_("day of the exchange rate"), null=True)  # if not as scheduled
    # A rate that it used was removed. It keeps its amounts, and pays nothing until there is one.
    awaits_rate = models.BooleanField(_("awaits a rate"), default=False)
    is_price = models.BooleanField(default=False)  # nominal and income convert as one sum
    computed_at = models.DateTimeField(_("computed at"))
    totals = models.JSONField(default=list)  # of the lines, by status and currency
    # The newest change of holders' details when the list was first approved.
    last_change_id = models.BigIntegerField(null=True)
    # Its payment was rescheduled or called off. It keeps what was paid, and belongs to no period.
    superseded_on = models.DateField(_("superseded on"), null=True)
    # The number of the terms that it keeps, once an amendment has moved the days that it pays for.
    terms_version = models.PositiveSmallIntegerField(null=True)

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
        if self.superseded_on and self.kind != self.Kind.PENALTY:
            facts["day"] = show(self.scheduled_on)
            return gettext("%(code)s: %(what)s %(day)s (superseded)") % facts
        if self.kind == self.Kind.COUPON:
            return gettext("%(code)s: income for period %(period)s") % facts
        return f"{facts['code']}: {facts['what']} {show(self.scheduled_on)}"

    @property
    def is_approved(self) -> bool:
        return self.state != self.State.COMPUTED

    @property
    def has_bonds(self) -> bool:
        """Otherwise its lines are sums that arose on another list."""
        return self.kind not in (self.Kind.PENALTY, *self.TOP_UPS, *self.TAKEN_OVER)

    @property
    def earns_penalty(self) -> bool:
        return self.has_bonds or self.kind in (self.Kind.LATER_INCOME, self.Kind.EARLIER_MONEY)

    @property
    def redeems_early(self) -> bool:
        """An early redemption may also have a list of the coupon alone."""
        return self.kind == self.Kind.EARLY_REDEMPTION and bool(self.principal_per_bond)

    @property
    def converts_on(self) -> date:
        """The day whose exchange rate it takes."""
        return self.exchange_day or self.scheduled_on

    @property
    def due_per_bond(self) -> Due:
        """One bond's amounts as they were worked out. An entered price has no workings."""
        return unpacked(self.issue.nominal, self.scheduled_on, self.stretches, self.workings)

    @property
    def eve(self) -> date:
        """The last day on which a hold can begin or end with no effect on the penalty."""
        return self.payment_date - timedelta(days=1)

    @property
    def is_discounted(self) -> bool:
        """Its principal is a discount bond's price on the day, and not the nominal."""
        return "discount" in self.workings

    def per_bond(self, currency: str) -> tuple[Decimal, Decimal] | None:
        """One bond's nominal and income in a currency of payment, unless its rate is missing."""
        principal, income, rate = self.principal_per_bond, self.income_per_bond, self.exchange_rate
        if currency == self.issue.currency:
            return principal, income
        if rate is None:
            return None
        converted = convert(principal, rate)
        if self.is_price:
            return converted, convert(principal + income, rate) - converted
        return converted, convert(income, rate)

    def lock(self) -> None:
        """Takes the issue's lock, and rereads the list under it."""
        issue = self.issue
        issue.lock()
        self.refresh_from_db()
        self.issue = issue


class Hold(models.TextChoices):
    """Why money is held."""

    NO_ACCOUNT = "no_account", _("no usable bank account")
    RETURNED = "returned", _("the bank returned the payment")
    ARREST = "arrest", _("the bonds are arrested")
    PLEDGE = "pledge", _("the bonds are pledged")
    UNDISCLOSED = "undisclosed", _("the owners are not disclosed")
    UNNAMED = "unnamed", _("it is not yet said whose bonds left the correspondent account")
    CONSENT = "consent", _("the time to consent to conversion is running")
    CORRECTION = "correction", _("it was paid to another holder before a correction")
    BY_HAND = "by_hand", _("held by a clerk's decision")


class PayoutLine(models.Model):
    """One holder's money. The part on arrested or pledged bonds stands on a line of its own."""

    class Status(models.TextChoices):
        READY = "ready", _("ready to pay")
        HELD = "held", _("held")
        WAITING_RATE = "waiting_rate", _("awaits the exchange rate")
        SENT = "sent", pgettext_lazy("money", "sent")
        PAID = "paid", pgettext_lazy("money", "paid")
        CANCELLED = "cancelled", pgettext_lazy("money", "cancelled")

    # Checking a million keys would double the time that a list takes.
    payout = models.ForeignKey(
        Payout,
        models.CASCADE,
        verbose_name=_("payout list"),
        related_name="lines",
        db_constraint=False,
        db_index=False,
    )
    account = models.ForeignKey(
        Account,
        models.DO_NOTHING,
        verbose_name=_("depo account"),
        related_name="payout_lines",
        db_constraint=False,
    )
    number = models.CharField(_("depo account"), max_length=40)
    name = models.CharField(_("name or full name"), max_length=300)
    part = models.CharField(max_length=12, choices=Hold, blank=True)  # "" for the main line
    quantity = models.PositiveIntegerField(_("bonds"))  # whose income is paid
    redeemed = models.PositiveIntegerField(_("bonds redeemed"))  # whose nominal is paid
    principal = MoneyField(_("nominal"))
    income = MoneyField(_("income"))
    # Added to the amounts that its bonds give; see `payments.entitlements.amounts`.
    principal_offset = MoneyField(null=True)
    income_offset = MoneyField(null=True)
    principal_offset_byn = MoneyField(null=True)
    income_offset_byn = MoneyField(null=True)
    status = models.CharField(_("state"), max_length=12, choices=Status)
    hold = models.CharField(_("held because"), max_length=12, choices=Hold, blank=True)
    pay_currency = models.CharField(_("paid in"), max_length=3, blank=True)
    pay_amount = MoneyField(_("to pay"), null=True)  # net of tax
    tax_rule = models.ForeignKey(
        "TaxRule",
        models.DO_NOTHING,
        null=True,
        related_name="+",
        db_constraint=False,
        db_index=False,
    )
    tax = MoneyField(_("tax"), null=True)
    payee = models.CharField(
        _("payee"), max_length=300, blank=True, db_default=""
    )  # if not the holder
    iban = models.CharField("IBAN", max_length=60, blank=True)
    bic = models.CharField("BIC", max_length=20, blank=True)
    due_on = models.DateField(_("due on"), null=True)  # if it is later than the list's day
    # The redemption that picked it up, and in whose funding and bank file it goes.
    carried_by = models.ForeignKey(
        Payout,
        models.DO_NOTHING,
        verbose_name=_("paid together with"),
        null=True,
        related_name="carried_lines",
        db_constraint=False,
        db_index=False,
    )

    class Meta:
        verbose_name = _("line of a payout list")
        verbose_name_plural = _("Owed and unpaid")
        default_permissions = ("view", "change")
        indexes = [
            models.Index(fields=["payout", "id"], name="payout_in_order"),
            models.Index(fields=["payout"], condition=models.Q(status="held"), name="held_lines"),
            models.Index(
                fields=["carried_by"],
                condition=models.Q(carried_by__isnull=False),
                name="carried_lines",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.number} · {self.name}"

    @property
    def due(self) -> Decimal:
        """In the issue's currency."""
        return self.principal + self.income

    @property
    def gross(self) -> Decimal | None:
        """In the currency of payment."""
        return None if self.pay_amount is None else self.pay_amount + (self.tax or ZERO)


class Claim(models.Model):
    """Bonds on an event's list, or that an event adds to or takes off a period's list."""

    issue = models.ForeignKey(Issue, models.PROTECT, related_name="claims")
    payout = models.ForeignKey(Payout, models.CASCADE, null=True, related_name="claims")
    period = models.PositiveSmallIntegerField(null=True)
    cause = models.CharField(max_length=60, db_index=True)
    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    part = models.CharField(max_length=12, choices=Hold, blank=True)
    quantity = models.IntegerField()  # bonds whose income is paid
    redeemed = models.IntegerField()  # bonds whose nominal is paid
    # If set, the claim counts only while this payment stands as paid.
    payment = models.ForeignKey("Payment", models.CASCADE, null=True, related_name="+")

    class Meta:
        default_permissions = ()
        constraints = [
            models.CheckConstraint(
                condition=models.Q(payout__isnull=True, period__isnull=False)
                | models.Q(payout__isnull=False, period__isnull=True),
                name="claim_on_one_list",
            )
        ]

    def __str__(self) -> str:
        return self.cause


class Overpayment(models.Model):
    """Bonds that were paid for on an account that, after a correction, did not hold them."""

    payout = models.ForeignKey(Payout, models.CASCADE, related_name="overpayments")
    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    quantity = models.PositiveIntegerField()
    redeemed = models.PositiveIntegerField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.account)

    @property
    def amount(self) -> Decimal:
        payout = self.payout
        return payout.principal_per_bond * self.redeemed + payout.income_per_bond * self.quantity
