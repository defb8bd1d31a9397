from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django_stubs_ext import StrOrPromise

from depository.core.fields import MoneyField, RateField
from depository.core.models import History
from depository.core.refusals import Problem

POSITIVE_AMOUNT = [MinValueValidator(Decimal("0.01"))]
POSITIVE_RATE = [MinValueValidator(Decimal("0.000001"))]
PERCENT = [MinValueValidator(0), MaxValueValidator(1000)]
POINTS = [MinValueValidator(-1000), MaxValueValidator(1000)]


def optional_count(label: StrOrPromise) -> "models.PositiveSmallIntegerField[Any, int | None]":
    """A number of days or months that the terms may leave out."""
    return models.PositiveSmallIntegerField(
        label, null=True, blank=True, validators=[MaxValueValidator(400)]
    )


class HolderKind(models.TextChoices):
    INDIVIDUAL = "individual", _("individual")
    ENTREPRENEUR = "entrepreneur", _("individual entrepreneur")
    COMPANY = "company", _("company")


class Issuer(models.Model):
    name = models.CharField(_("name"), max_length=300)
    short_name = models.CharField(_("short name"), max_length=200, blank=True)
    unp = models.CharField(_("UNP"), max_length=9, unique=True)
    address = models.CharField(_("address"), max_length=300, blank=True)

    class Meta:
        verbose_name = _("issuer")
        verbose_name_plural = _("issuers")
        default_permissions = ("view", "change")
        ordering = ["name"]

    def __str__(self) -> str:
        return self.short_name or self.name


class Issue(models.Model):
    """An issue with its terms in force. `issues.terms.keys` maps the terms file to these fields."""

    class Sale(models.TextChoices):
        OPEN = "open", _("open sale")
        CLOSED = "closed", _("closed sale")

    class CouponType(models.TextChoices):
        FIXED = "fixed", _("fixed rate")
        DAILY = "daily", _("index, day by day")
        FIXING = "fixing", _("index, fixed for periods")
        DISCOUNT = "discount", _("discount")
        ANNOUNCED = "announced", _("rate announced by the issuer")

    class RecordMove(models.TextChoices):
        FOLLOWING = "following", _("moves to the next working day")

    class DayOffPrice(models.TextChoices):
        NOMINAL = "nominal", _("nominal")
        CURRENT = "current", _("current price")

    class Security(models.TextChoices):
        COLLATERAL = "collateral", _("collateral")
        NET_ASSETS = "net_assets", _("net assets")
        SURETY = "surety", _("surety")
        GUARANTEE = "guarantee", _("bank guarantee")
        INSURANCE = "insurance", _("insurance of the issuer's liability")
        NONE = "none", _("no security")

    class ObjectionStart(models.TextChoices):
        PUBLICATION = "publication", _("publication of the notice")
        RECEIPT = "receipt", _("the holder's receipt of the notice")

    class RefundStart(models.TextChoices):
        RULING = "ruling", _("the regulator's ruling")
        RECEIPT = "receipt", _("the issuer's receipt of the ruling")

    class Remedy(models.TextChoices):
        BUYBACK = "buyback", _("buyback")
        EARLY_REDEMPTION = "early_redemption", _("early redemption")

    issuer = models.ForeignKey(
        Issuer, models.PROTECT, verbose_name=_("issuer"), related_name="issues"
    )
    serviced_from = models.DateField(_("serviced from"))
    closed_on = models.DateField(_("closed on"), null=True, blank=True)

    code = models.CharField(
        _("code"),
        max_length=40,
        unique=True,
        validators=[RegexValidator(r"^\w[\w.-]*\Z", _("use letters, digits, dots and hyphens"))],
    )
    number = models.PositiveSmallIntegerField(_("issue number"), validators=[MinValueValidator(1)])
    series = models.CharField(_("series"), max_length=40, blank=True)
    registration_number = models.CharField(_("registration number"), max_length=40, blank=True)
    isin = models.CharField("ISIN", max_length=12, blank=True)
    decided_on = models.DateField(_("date of the decision"))
    currency = models.CharField(_("currency"), max_length=3)
    nominal = MoneyField(_("nominal"), validators=POSITIVE_AMOUNT)
    quantity = models.PositiveIntegerField(
        _("bonds issued"), validators=[MinValueValidator(1), MaxValueValidator(2_000_000_000)]
    )
    maturity = models.DateField(_("maturity"))
    circulation_days = models.PositiveSmallIntegerField(
        _("days in circulation"), null=True, blank=True
    )
    issuer_account = models.CharField(_("issuer's depo account"), max_length=40, blank=True)

    placement_start = models.DateField(_("placement starts"))
    placement_end = models.DateField(_("placement ends"))
    sale = models.CharField(_("way of placement"), max_length=10, choices=Sale)

    holder_kinds = models.JSONField(_("who may hold"))
    residents_only = models.BooleanField(_("residents only"), default=False)
    stop_working_days = optional_count(_("trading stops, working days before payment"))

    coupon_type = models.CharField(_("kind of income"), max_length=10, choices=CouponType)
    rate = RateField(_("rate, % a year"), null=True, blank=True, validators=PERCENT)
    index = models.CharField(
        _("index"),
        max_length=30,
        blank=True,
        validators=[
            RegexValidator(r"^[a-z][a-z0-9_]{3,}\Z", _("use four or more small Latin letters"))
        ],
    )
    spread = RateField(_("spread, points"), null=True, blank=True, validators=POINTS)
    fixing_decimals = models.PositiveSmallIntegerField(
        _("decimals of the fixing"), null=True, blank=True, validators=[MaxValueValidator(10)]
    )
    fixing_days_before = optional_count(_("fixing, days before the period"))
    fixing_working_days = optional_count(_("fixing, working days before the period"))
    reset_periods = models.JSONField(_("periods that reset the rate"), default=list, blank=True)
    floor = RateField(_("lowest rate, % a year"), null=True, blank=True, validators=PERCENT)
    cap = RateField(_("highest rate, % a year"), null=True, blank=True, validators=PERCENT)
    discount_yield = RateField(_("yield, % a year"), null=True, blank=True, validators=PERCENT)
    first_price = MoneyField(_("first price"), null=True, blank=True, validators=POSITIVE_AMOUNT)

    indexation_series = models.CharField(
        _("indexed to"),
        max_length=30,
        blank=True,
        validators=[RegexValidator(r"^\w[\w .-]*\Z", _("use letters, digits, dots and hyphens"))],
    )
    indexation_base = RateField(
        _("base of indexation"), null=True, blank=True, validators=POSITIVE_RATE
    )
    # An indexed issue states both, since a guess would change its amounts.
    income_floor = models.BooleanField(
        _("indexation never lowers the income"), null=True, blank=True
    )
    indexes_nominal = models.BooleanField(_("the nominal is indexed"), null=True, blank=True)

    record_working_days = models.PositiveSmallIntegerField(
        _("record date, working days before payment"), validators=[MaxValueValidator(400)]
    )
    record_on_day_off = models.CharField(
        _("record date on a day off"), max_length=10, choices=RecordMove, blank=True
    )

    currencies = models.JSONField(_("paid in"))
    rate_working_days = optional_count(_("exchange rate or index, working days before payment"))
    issuer_penalty = RateField(
        _("issuer's penalty, % a day"), null=True, blank=True, validators=PERCENT
    )
    holder_penalty = RateField(
        _("holder's penalty, % a day"), null=True, blank=True, validators=PERCENT
    )

    buyback_notice_days = optional_count(_("application, working days before"))
    buyback_max_share = RateField(
        _("most that a holder may sell, in percent"),
        null=True,
        blank=True,
        validators=[*POSITIVE_RATE, MaxValueValidator(100)],
    )
    buyback_price_on_day_off = models.CharField(
        _("price after a day off"), max_length=10, choices=DayOffPrice, blank=True
    )
    buyback_delivery_days = optional_count(_("delivery, working days before"))
    buyback_needs_statement = models.BooleanField(_("account statement required"), default=False)
    buyback_unp_optional = models.BooleanField(_("the UNP may be left out"), default=False)
    buyback_document_optional = models.BooleanField(
        _("the identity document may be left out"), default=False
    )
    buyback_agreement_optional = models.BooleanField(
        _("agreement with the terms may be left out"), default=False
    )
    buyback_payment_day_fixed = models.BooleanField(
        _("a contract cannot move the payment day"), default=False
    )
    buyback_late_allowed = models.BooleanField(_("a late one may be accepted"), default=False)
    buyback_fax_allowed = models.BooleanField(_("may come by fax"), default=False)
    buyback_original_days = optional_count(_("original follows within, working days"))

    redeemable_at_will = models.BooleanField(_("the issuer may redeem at will"), default=False)
    early_record_days = optional_count(_("register, working days before"))
    early_notice_days = optional_count(_("notice, working days before"))

    refund_calendar_days = optional_count(_("refund within, calendar days"))
    refund_from = models.CharField(
        _("the time to refund runs from"), max_length=10, choices=RefundStart, blank=True
    )
    refund_in_byn = models.BooleanField(_("refunded in BYN only"), default=False)
    refund_at_ruling_rate = models.BooleanField(
        _("income at the rate in force on the day of the ruling"), default=False
    )

    convertible = models.BooleanField(_("convertible"), default=False)
    converts_from_register = models.BooleanField(
        _("only holders on the redemption register"), default=False
    )
    consent_calendar_days = optional_count(_("consent within, calendar days"))
    consent_working_days_before = optional_count(_("consent, working days before"))
    contract_calendar_days = optional_count(_("contract within, calendar days"))
    contract_working_days = optional_count(_("contract within, working days"))

    security_kind = models.CharField(_("backed by"), max_length=12, choices=Security, blank=True)
    net_assets = MoneyField(_("net assets, BYN"), null=True, blank=True)
    net_assets_on = models.DateField(_("net assets as of"), null=True, blank=True)
    replace_within_months = optional_count(_("security is replaced within, months"))
    objection_calendar_days = optional_count(_("objections within, calendar days"))
    objection_working_days = optional_count(_("objections within, working days"))
    objection_remedy = models.CharField(
        _("an objector gets"), max_length=20, choices=Remedy, blank=True
    )
    remedy_working_days = optional_count(_("objector is paid within, working days"))
    objection_price_agreed = models.BooleanField(_("an objector may agree a price"), default=False)
    objection_from = models.CharField(
        _("the time to object runs from"), max_length=12, choices=ObjectionStart, blank=True
    )

    early_disclosure_days = optional_count(_("early redemption is disclosed within, working days"))
    early_letter_days = optional_count(
        _("holders are told of early redemption within, calendar days")
    )
    replacement_notice_days = optional_count(
        _("replacement of collateral is reported within, calendar days")
    )
    lost_collateral_months = optional_count(
        _("irreplaceable collateral is reported within, months")
    )
    amendment_filing_days = optional_count(_("an amendment is filed within, calendar days"))
    amendment_disclosure_days = optional_count(_("an amendment is disclosed within, working days"))
    suspension_disclosure_days = optional_count(_("a suspension is disclosed within, working days"))
    ban_disclosure_days = optional_count(_("a ban is disclosed within, working days"))
    reorganisation_disclosure_days = optional_count(
        _("reorganisation or liquidation is disclosed within, working days")
    )
    bankruptcy_disclosure_days = optional_count(_("bankruptcy is disclosed within, working days"))
    quarterly_report_days = optional_count(_("quarterly report, calendar days after the quarter"))
    annual_report_months = optional_count(_("annual report, months after the year"))
    approved_report_months = optional_count(_("annual report, months after its approval"))

    class Meta:
        verbose_name = pgettext_lazy("of bonds", "issue")
        verbose_name_plural = pgettext_lazy("of bonds", "issues")
        default_permissions = ("view", "add", "change")
        ordering = ["code"]

    def __str__(self) -> str:
        return self.code

    @property
    def volume(self) -> Decimal:
        return self.nominal * self.quantity

    @property
    def has_security(self) -> bool:
        return self.security_kind not in ("", self.Security.NONE)

    def problems_if_closed(self, field: str = "") -> Iterator[Problem]:
        if self.closed_on:
            message = _("issue %(code)s is closed; to put a mistake right, reopen it on its page")
            yield Problem("issue_closed", message % {"code": self.code}, field=field)

    def lock(self) -> None:
        """Orders the issue's postings, registers and lists, and rereads its terms."""
        self.refresh_from_db(from_queryset=Issue.objects.select_for_update(no_key=True))


class TermsVersion(History):
    """The terms as registered or amended, kept as a terms file."""

    issue = models.ForeignKey(Issue, models.PROTECT, related_name="versions")
    number = models.PositiveSmallIntegerField(_("version"))
    date = models.DateField(_("date"))
    ground = models.CharField(_("ground"), max_length=300, blank=True)
    document = models.TextField()

    class Meta:
        default_permissions = ()
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["issue", "number"], name="terms_in_order")]

    def __str__(self) -> str:
        return f"{self.issue} v{self.number}"
