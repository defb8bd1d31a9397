"""Changing the day from which we service an issue, and registers that missed its holders."""

from collections.abc import Iterator
from datetime import date

from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.display import show
from depository.core.figures import Figure
from depository.core.refusals import Problem, refuse_if_any
from holders import service
from holders.models import Ledger, Register
from issues.bonds.schedule import Period
from issues.models import Issue
from issues.pricing import schedule_of
from payments.entitlements import events
from payments.entitlements.scheduled import check_is_not_owed
from payments.models import Payout


def is_dismissed(register: Register) -> bool:
    """People have said that its date is before our service, and no list rests on it."""
    issue = register.issue
    return (
        register.date < issue.serviced_from
        and issue.ledger.paid_elsewhere_through is not None
        and not register.payouts.filter(superseded_on=None).exists()
    )


def empty_register_problem(register: Register) -> Problem | None:
    """For an empty register in force. It is a fault if it precedes the holders' balances."""
    opened = service.holders_opened_on(register.issue)
    if not opened or not register.issue.placement_start <= register.date < opened:
        return None
    if is_dismissed(register):
        return None
    message = _(
        "it is empty, though the issue has holders, whose balances were opened only on %(opened)s;"
        " undo that import and load the balances as of %(day)s, or, if this date is not ours,"
        " change the issue's service date"
    )
    facts = {"opened": show(opened), "day": show(register.date)}
    return Problem("empty_register", message % facts, str(register))


def _unlisted(issue: Issue) -> list[Period]:
    """The periods with no list, or with one that rests on an empty register."""
    listed = set(issue.payouts.filter(register__quantity__gt=0).values_list("period", flat=True))
    return [period for period in schedule_of(issue) if period.number not in listed]


def left_out(issue: Issue, day: date) -> list[Period]:
    """The payments that nobody has yet said are another depositary's."""
    periods = _unlisted(issue)
    doubtful = service.unconfirmed(issue, periods)
    listed = set(issue.payouts.values_list("period", flat=True))
    return [
        each
        for each in periods
        if each.record_date < day
        and (each.record_date >= issue.serviced_from or each in doubtful or each.number in listed)
    ]


def _taken_on(issue: Issue, day: date) -> list[Period]:
    return [each for each in _unlisted(issue) if day <= each.record_date < issue.serviced_from]


def _figures(issue: Issue, day: date, ground: str, passed_over: list[int]) -> Iterator[Figure]:
    issue.lock()
    yield Figure(_("serviced from"), day, issue.serviced_from)
    yield from service.passed_over_figures(x for x in _unlisted(issue) if x.number in passed_over)
    for period in _taken_on(issue, day):
        yield Figure(_("becomes ours to pay"), service.period_in_words(period))
    yield Figure(_("ground"), ground)


@controlled("issue.service", _("Change of the service date"), figures=_figures, subject="issue")
def change_service_date(
    actor: Actor, *, issue: Issue, day: date, ground: str, passed_over: list[int]
) -> Issue:
    """`passed_over` are the periods that the clerk has said another depositary pays."""
    issue.lock()
    refuse_if_any(issue.problems_if_closed())
    unanswered = [x for x in left_out(issue, day) if x.number not in passed_over]
    refuse_if_any(service.questions_about(unanswered))
    for period in _taken_on(issue, day)[:1]:
        service.check_has_holders_on(issue, period.record_date)
    for period in _taken_on(issue, day):
        check_is_not_owed(issue, period)
    audit.record(
        actor, _("Change of the service date"), issue, _figures(issue, day, ground, passed_over)
    )
    issue.serviced_from = day
    issue.save(update_fields=["serviced_from"])
    last = service.last_before(schedule_of(issue), day)
    Ledger.objects.filter(issue=issue).update(paid_elsewhere_through=last)
    for payout in issue.payouts.filter(period__in=passed_over, register__quantity=0):
        _drop_empty(actor, payout)
    return issue


def _drop_empty(actor: Actor, payout: Payout) -> None:
    if not payout.totals:
        payout.is_frozen = False  # an approval of nothing binds nobody
        events.discard(actor, payout)
