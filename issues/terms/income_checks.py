"""Whether the keys of an issue's income fit its kind and each other."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from depository.core.display import show
from depository.core.money import BYN
from issues.models import Issue
from issues.models.rates import INDEXES
from issues.pricing import discount_of
from issues.terms.keys import ISSUE_KEYS, PERIODS, Terms
from issues.usual_rates import is_too_high

Findings = Iterator[tuple[str, str]]  # a key, and what is wrong with it

# The keys of the table `coupon` that each kind may have.
COUPON_KEYS = {
    Issue.CouponType.FIXED: {"rate"},
    Issue.CouponType.DAILY: {"index", "spread", "floor", "cap"},
    Issue.CouponType.FIXING: {
        "index", "spread", "floor", "cap", "fixing_decimals", "fixing_days_before",
        "fixing_working_days_before", "reset_periods",
    },
    Issue.CouponType.DISCOUNT: {"yield", "first_price"},
    Issue.CouponType.ANNOUNCED: set(),
}  # fmt: skip
OPTIONAL = {"floor", "cap"}
# A kind that has such a pair takes one of the two.
ALTERNATIVES = [("fixing_days_before", "fixing_working_days_before"), ("yield", "first_price")]


def income_errors(terms: Terms) -> Findings:
    yield from _coupon_keys(terms)
    yield from _indexation(terms.issue)
    issue = terms.issue
    if issue.floor is not None and issue.cap is not None and issue.floor > issue.cap:
        yield "coupon.floor", _("the floor is above the cap; check both")
    if issue.coupon_type == Issue.CouponType.DISCOUNT:
        yield from _discount(terms)
    if resets := issue.reset_periods:
        by_formula = _by_formula(terms)
        if not set(resets) <= {period.number for period in terms.periods}:
            yield "coupon.reset_periods", _("it names a period that is not in the schedule")
        elif by_formula and min(resets) > by_formula[0]:
            message = _("no fixing sets the rate of period %(number)s")
            yield "coupon.reset_periods", message % {"number": by_formula[0]}


def income_warnings(terms: Terms) -> Findings:
    issue = terms.issue
    unknown = _("%(index)s is not a built-in index; its values must be loaded under this name")
    if issue.index and issue.index not in INDEXES:
        yield "coupon.index", unknown % {"index": issue.index}
    if issue.indexation_series and not issue.indexation_series.isupper():
        yield "indexation.series", unknown % {"index": issue.indexation_series}
    if (base := issue.indexation_base) and is_too_high(issue.indexation_series, base):
        message = _(
            "the base %(base)s seems too high for one %(currency)s; if the decision gives it for"
            " 10, 100 or more units, divide it by that number"
        )
        yield "indexation.base", message % {"base": show(base), "currency": issue.indexation_series}
    earns = any(period.rate or period.amount for period in terms.periods)
    if issue.rate == 0 and not earns and not issue.indexes_nominal:
        message = _(
            "at a rate of zero the bond is priced at nominal; if it is sold for less, make its"
            " kind of income “discount”"
        )
        yield "coupon.rate", message


def _by_formula(terms: Terms) -> list[int]:
    """The periods that have neither a rate nor an amount of their own."""
    return [each.number for each in terms.periods if each.rate is None and each.amount is None]


def _coupon_keys(terms: Terms) -> Findings:
    issue = terms.issue
    allowed = COUPON_KEYS[Issue.CouponType(issue.coupon_type)]
    given = {
        name
        for name in set().union(*COUPON_KEYS.values())
        if getattr(issue, ISSUE_KEYS[f"coupon.{name}"]) not in (None, "", [])
    }
    for name in sorted(given - allowed):
        yield f"coupon.{name}", _("this kind of income does not use this key; remove it")
    for name in sorted(allowed - given - OPTIONAL.union(*ALTERNATIVES)):
        if name != "rate" or _by_formula(terms):
            yield f"coupon.{name}", _("this kind of income needs this key")
    for one, other in ALTERNATIVES:
        if one in allowed and (one in given) == (other in given):
            message = _("give either this key or %(other)s: one of the two")
            yield f"coupon.{one}", message % {"other": f"coupon.{other}"}


def _indexation(issue: Issue) -> Findings:
    values = {
        key: getattr(issue, name)
        for key, name in ISSUE_KEYS.items()
        if key.startswith("indexation.")
    }
    absent = [key for key, value in values.items() if value in (None, "")]
    if len(absent) == len(values):
        return
    for key in absent:
        if key != "indexation.base":
            yield key, _("an indexed issue needs this key")
    if issue.indexation_series in (BYN, issue.currency, *INDEXES):
        message = _("name a currency other than that of the nominal, or a price such as gold")
        yield "indexation.series", message
    if issue.coupon_type == Issue.CouponType.DISCOUNT:
        yield "indexation.series", _("a discount bond cannot be indexed; remove one of the two")


def _discount(terms: Terms) -> Findings:
    issue = terms.issue
    if len(terms.periods) > 1 or len(_by_formula(terms)) < len(terms.periods):
        yield PERIODS, _("a discount bond has one period, with no rate or amount of its own")
    is_stated = issue.first_price is not None
    if issue.placement_start < issue.maturity and (is_stated or issue.discount_yield is not None):
        discount = discount_of(issue)
        if discount and not 0 < discount.first_price < issue.nominal:
            message = _("the first price must be above zero and below the nominal")
            yield "coupon.first_price" if is_stated else "coupon.yield", message
