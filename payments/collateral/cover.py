"""How an issue's debt stands against what backs it. This only ever warns."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db.models import Q, Sum
from django.utils.translation import gettext as _

from depository.core.models import Office
from depository.core.money import BYN, ZERO, round_half_up
from depository.core.refusals import Refusal
from holders.models import Section
from holders.models.journal import EARNING_SECTIONS
from issues.models import Issue
from issues.rates import exchange_rate, missing_rate
from issues.security.books import last_secured_day, securing, valuation_on
from payments.entitlements.totals import UNPAID, has_lines
from payments.models import PayoutLine

Status = PayoutLine.Status

# The issuer may yet place or resell its own bonds, so they need cover too.
UNREDEEMED = (Section.UNPLACED, Section.BOUGHT_BACK, *EARNING_SECTIONS)
WHOLE = Decimal(100)
UNSECURED = (Issue.Security.NET_ASSETS, Issue.Security.NONE)


@dataclass(frozen=True)
class Cover:
    currency: str
    own: Decimal  # this issue's debt
    others: Decimal  # the prior claims, or the issuer's other unsecured issues
    backing: Decimal  # the collateral's value, or the net assets
    limit: Decimal  # percent
    as_of: date  # of the figure behind `backing`, and of the exchange rates

    @property
    def debt(self) -> Decimal:
        return self.own + self.others

    @property
    def percent(self) -> Decimal | None:
        if self.backing <= 0:
            return None
        return round_half_up(100 * Fraction(self.debt) / Fraction(self.backing))

    @property
    def excess(self) -> Decimal:
        """The debt beyond what the backing allows."""
        return max(self.debt - _part(max(self.backing, ZERO), self.limit), ZERO)

    @property
    def falls_short(self) -> bool:
        return bool(self.own and self.excess)


@dataclass(frozen=True)
class Unknown:
    reason: str


def cover_of(issue: Issue, day: date) -> Cover | Unknown:
    try:
        if issue.security_kind == Issue.Security.COLLATERAL:
            return _by_collateral(issue, day)
        if issue.security_kind == Issue.Security.NET_ASSETS:
            return _by_net_assets(issue, day)
    except Refusal as missing:
        return Unknown(missing.problems[0].message)
    if issue.security_kind:
        return Unknown(_("this kind of security has no ratio"))
    return Unknown(_("the terms do not say what backs the issue"))


def is_secured(issue: Issue, day: date) -> bool:
    """Security lasts three months past maturity, unless all is paid sooner."""
    if not issue.has_security or day > last_secured_day(issue):
        return False
    sections = UNREDEEMED if day < issue.maturity else EARNING_SECTIONS
    if issue.balances.filter(section__in=sections, quantity__gt=0).exists():
        return True
    return any(has_lines(payout, Status.HELD, *UNPAID) for payout in issue.payouts.all())


def unredeemed_nominal(issue: Issue, day: date) -> Decimal:
    now = issue.balances.filter(section__in=UNREDEEMED).aggregate(bonds=Sum("quantity", default=0))
    later = issue.transfers.filter(date__gt=day).aggregate(
        left=Sum("quantity", filter=Q(from_section__in=UNREDEEMED), default=0),
        came=Sum("quantity", filter=Q(to_section__in=UNREDEEMED), default=0),
    )
    return issue.nominal * int(now["bonds"] + later["left"] - later["came"])


def _by_collateral(issue: Issue, day: date) -> Cover | Unknown:
    if not issue.pledged_items.filter(pledged_on__lte=day).exists():
        return Unknown(_("the terms list no collateral"))
    value, valued_on = _collateral(issue, day)
    claims = ((claim.amount, claim.currency) for claim in issue.prior_claims.all())
    prior = _total(claims, issue.currency, valued_on)
    own = unredeemed_nominal(issue, day)
    return Cover(issue.currency, own, prior, value, Office.get().collateral_limit, valued_on)


def _by_net_assets(issue: Issue, day: date) -> Cover | Unknown:
    assets = issue.issuer.net_assets.filter(as_of__lte=day).first()
    if assets is None:
        return Unknown(_("the issuer's net assets are not on file"))
    unsecured = issue.issuer.issues.filter(security_kind__in=UNSECURED)
    own, others = (
        _total(((_unsecured(each, day), each.currency) for each in issues), BYN, assets.as_of)
        for issues in ([issue], unsecured.exclude(pk=issue.pk))
    )
    return Cover(BYN, own, others, assets.amount, WHOLE, assets.as_of)


def _unsecured(issue: Issue, day: date) -> Decimal:
    """Collateral given to make good a shortfall takes its share off the net assets."""
    secured = _part(_collateral(issue, day)[0], Office.get().collateral_limit)
    return max(unredeemed_nominal(issue, day) - secured, ZERO)


def _collateral(issue: Issue, day: date) -> tuple[Decimal, date]:
    """Its value, and the date of the latest valuation."""
    items = securing(issue, day).prefetch_related("valuations")
    valuations = [valuation_on(item, day) for item in items]
    valued_on = max((each.valued_on for each in valuations), default=day)
    return sum((each.value for each in valuations), ZERO), valued_on


def _part(amount: Decimal, percent: Decimal) -> Decimal:
    return round_half_up(Fraction(amount) * Fraction(percent) / 100)


def _total(amounts: Iterable[tuple[Decimal, str]], currency: str, day: date) -> Decimal:
    def rate(code: str) -> Fraction:
        if (value := exchange_rate(code, day)) is None:
            raise missing_rate(code, day)
        return Fraction(value)

    return sum(
        (
            amount
            if code == currency
            else round_half_up(Fraction(amount) * rate(code) / rate(currency))
            for amount, code in amounts
            if amount
        ),
        ZERO,
    )
