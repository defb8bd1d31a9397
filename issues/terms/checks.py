"""Whether an issue's terms hold together. Errors stop them from loading; warnings do not."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from babel.numbers import is_currency
from django.utils.translation import gettext as _
from stdnum import isin

from depository.core.display import show
from depository.core.identifiers import is_valid_unp
from depository.core.money import BYN, LARGEST_AMOUNT
from depository.core.refusals import Problem
from issues.bonds.calendar import Calendar
from issues.models import HolderKind, Issue, PrintedPeriod
from issues.terms.income_checks import Findings, income_errors, income_warnings
from issues.terms.keys import PERIODS, Terms

PeriodFindings = Iterator[tuple[PrintedPeriod, str]]


def errors_in(terms: Terms, source: str = "") -> list[Problem]:
    checks = (_identifiers, _dates, _money, _holders, income_errors, _schedule, _events)
    return [
        Problem("bad_terms", message, source, column=key)
        for check in checks
        for key, message in check(terms)
    ]


def warnings_in(terms: Terms, calendar: Calendar, source: str = "") -> list[Problem]:
    return [
        Problem("check_terms", message, source, column=key)
        for key, message in _oddities(terms, calendar)
    ]


def _identifiers(terms: Terms) -> Findings:
    numbers = [("issuer.unp", terms.issuer.unp)]
    numbers += [("placement.buyers", buyer.unp) for buyer in terms.lists["placement.buyers"]]
    numbers += [("isin", terms.issue.isin)]
    for key, number in numbers:
        if number and not (isin.is_valid if key == "isin" else is_valid_unp)(number):
            message = _("%(number)s has a wrong check digit; check it against the document")
            yield key, message % {"number": number}


def _dates(terms: Terms) -> Findings:
    issue = terms.issue
    if not issue.decided_on <= issue.placement_start <= issue.placement_end <= issue.maturity:
        yield (
            "placement",
            _("the decision, the start and end of placement, and maturity must come in that order"),
        )
    days = (issue.maturity - issue.placement_start).days
    if issue.circulation_days not in (None, days):
        message = _(
            "from the start of placement to maturity there are %(days)s days, not %(given)s"
        )
        yield "circulation_days", message % {"days": days, "given": issue.circulation_days}


def _money(terms: Terms) -> Findings:
    issue = terms.issue
    codes = [("currency", issue.currency)]
    codes += [
        ("security.prior_claims", each.currency) for each in terms.lists["security.prior_claims"]
    ]
    for key, code in codes:
        if not is_currency(code):
            yield key, _("%(code)s is not a currency code such as BYN or USD") % {"code": code}
    if not set(issue.currencies) <= {issue.currency, BYN}:
        yield "payment.currencies", _("an issue pays only in the currency of its nominal or in BYN")
    if issue.volume > LARGEST_AMOUNT:
        message = _("the issue's volume may be up to %(limit)s")
        yield "quantity", message % {"limit": show(LARGEST_AMOUNT)}


def _holders(terms: Terms) -> Findings:
    if not set(terms.issue.holder_kinds) <= set(HolderKind.values):
        options = ", ".join(HolderKind.values)
        yield "circulation.holder_kinds", _("write one of: %(options)s") % {"options": options}
    if (terms.issue.sale == Issue.Sale.CLOSED) != bool(terms.lists["placement.buyers"]):
        yield "placement.buyers", _("a closed sale lists its buyers, and an open sale does not")


def _schedule(terms: Terms) -> Findings:
    issue, periods, key = terms.issue, terms.periods, PERIODS
    if not periods:
        yield key, _("the schedule needs at least one period")
        return
    if any(later.number <= earlier.number for earlier, later in pairwise(periods)):
        yield key, _("the periods' numbers must rise, and none may repeat")
    if periods[-1].end != issue.maturity:
        message = _("the last period ends on %(end)s, but maturity is %(maturity)s")
        yield key, message % {"end": show(periods[-1].end), "maturity": show(issue.maturity)}

    yield from ((key, message) for _period, message in period_errors(terms))
    if any(later.record < earlier.record for earlier, later in pairwise(periods)):
        yield key, _("a record date comes before that of the previous period")


def period_errors(terms: Terms) -> PeriodFindings:
    start, periods = terms.issue.placement_start, terms.periods
    # A table prints either the first earning day or the day before, and keeps to its habit.
    ends = [start] + [period.end for period in periods[:-1]]
    offsets = [(period.start - end).days for period, end in zip(periods, ends, strict=True)]
    habit = Counter(each for each in offsets[1:] if each in (0, 1)).most_common(1) or [(1, 0)]
    for period, previous_end, offset in zip(periods, ends, offsets, strict=True):
        days = (period.end - previous_end).days
        facts = {"number": period.number, "previous": show(previous_end), "days": days}
        facts |= {"start": show(period.start), "given": period.days, "record": show(period.record)}
        if offset not in ((0, 1) if period is periods[0] else (habit[0][0],)) or days < 1:
            message = _(
                "period %(number)s starts on %(start)s, which leaves a gap or an overlap"
                " after %(previous)s"
            )
            yield period, message % facts
        elif period.days != days:
            message = _("period %(number)s has %(days)s days by its dates, not %(given)s")
            yield period, message % facts
        if period.spread is not None and (period.rate is not None or not terms.issue.index):
            message = _(
                "period %(number)s has a spread, but its rate does not follow an index;"
                " remove the spread or the period's own rate"
            )
            yield period, message % facts
        if not start <= period.record <= period.end:
            message = _(
                "period %(number)s has its record date, %(record)s, before placement"
                " or after its own end"
            )
            yield period, message % facts


def _events(terms: Terms) -> Findings:
    issue = terms.issue
    dates = [row.date for row in terms.lists["buyback.dates"]]
    if len(set(dates)) != len(dates) or not all(
        issue.placement_start < day < issue.maturity for day in dates
    ):
        yield "buyback.dates", _("the dates must differ, and fall between placement and maturity")
    if (issue.net_assets is None) != (issue.net_assets_on is None):
        yield "security.net_assets", _("give the net assets together with their date")
    numbers = [item.inventory_number for item in terms.lists["security.collateral"]]
    if len(set(numbers)) != len(numbers):
        yield "security.collateral", _("an inventory number is listed twice")


def _oddities(terms: Terms, calendar: Calendar) -> Findings:
    yield from income_warnings(terms)
    yield from ((PERIODS, message) for _period, message in period_warnings(terms, calendar))


def period_warnings(terms: Terms, calendar: Calendar) -> PeriodFindings:
    numbers = [1] + [period.number + 1 for period in terms.periods]
    for expected, period in zip(numbers, terms.periods, strict=False):
        if period.number != expected:
            yield period, _("the numbering skips period %(number)s") % {"number": expected}
        by_rule = calendar.working_days_before(period.end, terms.issue.record_working_days)
        if period.record != by_rule:
            message = _(
                "period %(number)s prints the record date %(printed)s, where the rule gives"
                " %(rule)s; the printed date is used"
            )
            dates = {"printed": show(period.record), "rule": show(by_rule)}
            yield period, message % {"number": period.number, **dates}
