"""Where our service of an issue begins, and the payments that it leaves to another depositary."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from django.db.models import Min, QuerySet
from django.utils.translation import gettext_lazy as _

from depository.core.display import show
from depository.core.figures import Figure
from depository.core.refusals import Problem, Refusal, refuse_if_any
from holders.ledger.routes import ROUTES, Kind
from holders.models import Ledger, Register
from holders.models.journal import EARNING_SECTIONS
from issues.bonds.schedule import Period
from issues.models import Issue

_BRINGING = [Kind.OPENING, *(kind for kind, route in ROUTES.items() if route.places)]


def opened_on(issue: Issue) -> date | None:
    """For an issue with opening balances: the first day on which the ledger knows its holders."""
    standing = issue.transfers.filter(reversal=None)
    if not standing.filter(kind=Kind.OPENING).exists():
        return None
    day: date = standing.filter(kind__in=_BRINGING).aggregate(first=Min("date"))["first"]
    return day


def holders_opened_on(issue: Issue) -> date | None:
    """As `opened_on`, but the issuer's own balances count only if nobody else has any."""
    standing = issue.transfers.filter(kind=Kind.OPENING, reversal=None)
    of_holders = standing.filter(to_section__in=EARNING_SECTIONS).aggregate(first=Min("date"))
    return of_holders["first"] or opened_on(issue)


def has_had_holders(issue: Issue) -> bool:
    return issue.transfers.filter(kind__in=_BRINGING, reversal=None).exists()


def check_has_holders_on(issue: Issue, day: date, field: str = "day") -> None:
    refuse_if_any(problems_if_before_opening(issue, day, field))


def problems_if_before_opening(issue: Issue, day: date, field: str = "") -> Iterator[Problem]:
    # Nearly every register has such an entry before it, and the first one found will do.
    known = issue.transfers.filter(kind__in=_BRINGING, reversal=None, date__lte=day)
    if not known.exists() and (opened := opened_on(issue)):
        message = _(
            "the opening balances of %(code)s are dated %(opened)s, so its holders on %(day)s are"
            " not known; undo that import on its page and load the balances as of %(day)s, or, if"
            " this payment is not ours, change the issue's service date"
        )
        facts = {"code": issue.code, "opened": show(opened), "day": show(day)}
        yield Problem("before_opening", message % facts, field=field)


def check_is_not_handed_over(issue: Issue) -> None:
    if issue.closed_on and Ledger.objects.filter(issue=issue, is_handed_over=True).exists():
        message = _("%(code)s went to another depositary on %(day)s, so we form nothing for it")
        raise Refusal("issue_closed", message % {"code": issue.code, "day": show(issue.closed_on)})


def empty_registers() -> QuerySet[Register]:
    return Register.objects.filter(is_current=True, quantity=0, issue__closed_on=None)


def unpaid_before(schedule: Iterable[Period], serviced_from: date, today: date) -> list[Period]:
    """The periods that this service date leaves out, though their payment is still to come."""
    return [x for x in schedule if x.record_date < serviced_from and x.payment_date >= today]


def last_before(schedule: Iterable[Period], serviced_from: date) -> int:
    """The number of the last period that is not ours, or 0."""
    return max((x.number for x in schedule if x.record_date < serviced_from), default=0)


def unconfirmed(issue: Issue, schedule: Iterable[Period]) -> list[Period]:
    """The periods that are left out with nobody's word that another depositary pays them."""
    confirmed = issue.ledger.paid_elsewhere_through
    if confirmed is None:
        return unpaid_before(schedule, issue.serviced_from, issue.serviced_from)
    return [x for x in schedule if x.record_date < issue.serviced_from and x.number > confirmed]


def is_paid_elsewhere(issue: Issue, period: int) -> bool:
    """People have said that another depositary makes, or has made, this period's payment."""
    return period <= (issue.ledger.paid_elsewhere_through or 0)


def period_in_words(period: Period) -> str:
    text = _("period %(number)s: record date %(record)s, payment on %(payment)s")
    dates = {"record": show(period.record_date), "payment": show(period.payment_date)}
    return text % {"number": period.number, **dates}


def passed_over_figures(periods: Iterable[Period]) -> Iterator[Figure]:
    for period in periods:
        yield Figure(_("NOT OURS: we form no list for this payment"), period_in_words(period))


def questions_about(periods: Sequence[Period]) -> Iterator[Problem]:
    """What a clerk must answer before these periods are left out."""
    for period in periods:
        message = _(
            "we would form no list for %(period)s; to make this payment, start our service by"
            " %(record)s, or else confirm that another depositary makes it"
        )
        facts = {"period": period_in_words(period), "record": show(period.record_date)}
        yield Problem("period_passed_over", message % facts, field="is_paid_elsewhere")
