from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from depository.core.models import History
from holders.models.holders import Account
from holders.references import name_of
from issues.models import Issue

ISSUE = pgettext_lazy("of bonds", "issue")


class Section(models.TextChoices):
    UNPLACED = "unplaced", _("unplaced")
    BOUGHT_BACK = "bought_back", _("bought back")
    REDEEMED = "redeemed", _("redeemed")
    FREE = "free", _("free")
    PLEDGED = "pledged", _("pledged")
    ARRESTED = "arrested", _("arrested")
    BLOCKED = "blocked", _("blocked")
    RESERVED = "reserved", _("reserved")
    AWAITING_RETURN = "awaiting_return", _("awaiting return")


ISSUER_SECTIONS = (Section.UNPLACED, Section.BOUGHT_BACK, Section.REDEEMED)
ENCUMBERED_SECTIONS = (Section.PLEDGED, Section.ARRESTED, Section.BLOCKED, Section.RESERVED)
EARNING_SECTIONS = (Section.FREE, *ENCUMBERED_SECTIONS)


class Ledger(models.Model):
    """An issue's books. `checksum` is that of its last journal row."""

    issue = models.OneToOneField(Issue, models.PROTECT, primary_key=True, related_name="ledger")
    issuer_account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    checksum = models.CharField(max_length=32, blank=True)
    # The last period that people have confirmed is another depositary's. None: nobody was asked.
    paid_elsewhere_through = models.PositiveSmallIntegerField(null=True)
    is_handed_over = models.BooleanField(default=False)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.issue)


class Transfer(History):
    """One movement of bonds. Registration has no source; annulment and handover, no target."""

    class Kind(models.TextChoices):
        REGISTRATION = "registration", _("registration of the issue")
        OPENING = "opening", _("opening balance")
        PLACEMENT = "placement", _("placement")
        SALE = "sale", _("sale")
        GIFT = "gift", _("gift")
        INHERITANCE = "inheritance", _("inheritance")
        COURT_ORDER = "court_order", _("court order")
        BUYBACK = "buyback", _("buyback")
        AGREED_BUYBACK = "agreed_buyback", _("buyback by agreement")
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
        RESERVATION = "reservation", _("reservation")
        RESERVATION_END = "reservation_end", _("end of a reservation")
        CONVERSION = "conversion", _("placement by conversion")
        REDEMPTION = "redemption", _("withdrawal from circulation")
        RETURN = "return", _("return to the issuer")
        ANNULMENT = "annulment", _("annulment")
        HANDOVER = "handover", _("handover to another depositary")
        REVERSAL = "reversal", _("reversal")

    issue = models.ForeignKey(
        Issue, models.PROTECT, verbose_name=ISSUE, related_name="transfers", db_index=False
    )
    kind = models.CharField(_("operation"), max_length=16, choices=Kind)
    date = models.DateField(_("date"))
    from_account = models.ForeignKey(
        Account, models.PROTECT, verbose_name=_("from account"), null=True, related_name="debits"
    )
    from_section = models.CharField(_("from section"), max_length=15, choices=Section, blank=True)
    to_account = models.ForeignKey(
        Account, models.PROTECT, verbose_name=_("to account"), null=True, related_name="credits"
    )
    to_section = models.CharField(_("to section"), max_length=15, choices=Section, blank=True)
    quantity = models.PositiveIntegerField(_("bonds"))
    reference = models.CharField(_("reference"), max_length=100, unique=True)
    ground = models.CharField(_("ground"), max_length=300, blank=True)
    reverses = models.OneToOneField(
        "self", models.PROTECT, verbose_name=_("reverses"), null=True, related_name="reversal"
    )
    recorded_at = models.DateTimeField(_("recorded at"))
    recorded_by = models.CharField(_("recorded by"), max_length=150, blank=True)
    checksum = models.CharField(max_length=32)

    indexed_for_search = ("reference",)

    class Meta:
        verbose_name = _("journal entry")
        verbose_name_plural = _("journal")
        default_permissions = ("view", "add")
        permissions = [("correct_transfer", "Can reverse and correct entries")]
        indexes = [models.Index(fields=["issue", "date"], name="journal_by_date")]
        constraints = [
            models.CheckConstraint(condition=models.Q(quantity__gt=0), name="moves_some_bonds")
        ]

    def __str__(self) -> str:
        return name_of(self.reference)


class Balance(models.Model):
    """The sum of the journal for one section of one account."""

    issue = models.ForeignKey(Issue, models.PROTECT, related_name="balances", db_index=False)
    account = models.ForeignKey(Account, models.PROTECT, related_name="balances")
    section = models.CharField(_("section"), max_length=15, choices=Section)
    quantity = models.PositiveIntegerField(_("bonds"))

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["issue", "account", "section"], name="one_balance")
        ]
        indexes = [models.Index(fields=["issue", "section", "quantity"], name="largest_balances")]

    def __str__(self) -> str:
        return f"{self.issue}, {self.account.number}, {self.get_section_display()}"


class TradingStop(models.Model):
    """A stop that does not follow from the schedule."""

    class Kind(models.TextChoices):
        EARLY_REDEMPTION = "early_redemption", _("early redemption")
        SUSPENSION = "suspension", _("placement suspended")
        BAN = "ban", _("issue voided or banned")
        PREPAID = "prepaid", _("a part-paid debt is rescheduled")

    issue = models.ForeignKey(Issue, models.PROTECT, related_name="stops")
    kind = models.CharField(_("reason"), max_length=16, choices=Kind)
    first_day = models.DateField(_("first day"))
    last_day = models.DateField(_("last day"), null=True, blank=True)
    ground = models.CharField(_("ground"), max_length=300)

    class Meta:
        default_permissions = ()
        ordering = ["first_day"]

    def __str__(self) -> str:
        return f"{self.issue}: {self.get_kind_display()}"
