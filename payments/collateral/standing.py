"""Where a replacement stands: who may still object, and what each objector is still owed.

A remedy is read from the buybacks and redemptions themselves, so one that lapses, is called off or
comes back from the bank is owed again.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from django.db import models
from django.db.models import Q, QuerySet, Sum
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from depository.core.display import show
from depository.core.refusals import Problem
from holders.models import Account, Balance
from holders.models.journal import EARNING_SECTIONS
from issues.bonds.calendar import DAY
from issues.decrees import current_calendar
from issues.models import Issue
from payments.entitlements.totals import SETTLED
from payments.models import Answer, Application, EarlyRedemption, PayoutLine, Replacement
from payments.models.early import in_force


class RemedyState(models.TextChoices):
    OWED = "waiting", _("not yet arranged")
    UNDER_WAY = "under_way", _("arranged, not yet paid")
    MET = "done", _("nothing more is owed")


@dataclass(frozen=True)
class Remedy:
    unarranged: int  # bonds
    is_under_way: bool

    @property
    def state(self) -> RemedyState:
        if self.unarranged:
            return RemedyState.OWED
        return RemedyState.UNDER_WAY if self.is_under_way else RemedyState.MET


def allows_objections(issue: Issue) -> bool:
    return (issue.objection_calendar_days, issue.objection_working_days) != (None, None)


def runs_from_receipt(issue: Issue) -> bool:
    return allows_objections(issue) and issue.objection_from != Issue.ObjectionStart.PUBLICATION


def redeems_objectors(issue: Issue) -> bool:
    return issue.objection_remedy == Issue.Remedy.EARLY_REDEMPTION


def last_day_to_object(replacement: Replacement, received_on: date | None = None) -> date | None:
    """Nothing while the holder's time has not begun."""
    issue = replacement.issue
    start = received_on if runs_from_receipt(issue) else replacement.notice_on
    if start is None or not allows_objections(issue):
        return None
    by_calendar = start + (issue.objection_calendar_days or 0) * DAY
    by_work = current_calendar().working_days_after(start, issue.objection_working_days or 0)
    return max(by_calendar, by_work)


def holdings(issue: Issue) -> QuerySet[Balance]:
    return issue.balances.filter(section__in=EARNING_SECTIONS, quantity__gt=0)


def bonds_of(issue: Issue, account: Account) -> int:
    held = holdings(issue).filter(account=account)
    return int(held.aggregate(bonds=Sum("quantity", default=0))["bonds"])


def silent(replacement: Replacement) -> QuerySet[Account]:
    """Today's holders who have not answered. One who bought after the notice is asked too."""
    answered = replacement.answers.exclude(answered_on=None).values("account")
    holders = Account.objects.filter(pk__in=holdings(replacement.issue).values("account"))
    return holders.exclude(pk__in=answered)


def unnotified(replacement: Replacement) -> QuerySet[Account]:
    if not runs_from_receipt(replacement.issue):
        return Account.objects.none()
    return silent(replacement).exclude(
        pk__in=replacement.answers.exclude(received_on=None).values("account")
    )


def objections(replacement: Replacement) -> QuerySet[Answer]:
    return replacement.answers.filter(objects_for__gt=0).select_related("account__holder")


def remedy_of(answer: Answer) -> Remedy:
    """An objector who parts with the bonds in another way has nothing left to present."""
    replacement, account = answer.replacement, answer.account
    issue, held = replacement.issue, bonds_of(replacement.issue, account)
    is_unpaid = _unpaid_nominal(replacement).filter(account=account).exists()
    if redeems_objectors(issue):
        coming = in_force(issue).exclude(state=EarlyRedemption.State.DONE)
        is_coming = coming.filter(Q(is_whole=True) | Q(accounts=account)).exists()
        return Remedy(0 if is_coming else held, is_unpaid or (is_coming and held > 0))
    sales = account.applications.filter(
        buyback__issue=issue,
        basis=Application.Basis.OBJECTION,
        entered_on__gte=answer.answered_on or date.max,
    )
    bonds = dict(sales.order_by().values_list("state").annotate(Sum("quantity")))
    reserved, delivered, paid = (
        bonds.get(state, 0) for state in (Application.State.ACCEPTED, *Application.SOLD)
    )
    unarranged = min(answer.objects_for - delivered - paid, held) - reserved
    return Remedy(max(unarranged, 0), is_unpaid or bool(reserved or delivered))


def obstacles(replacement: Replacement, today: date) -> Iterator[Problem]:
    """What keeps the old collateral in pledge. Silence is consent once a holder's time is up."""
    if count := unnotified(replacement).count():
        message = gettext("holders whose receipt of the notice is not recorded: %(count)s")
        yield Problem("notice_missing", message % {"count": show(count)})
    waiting = silent(replacement)
    latest = replacement.answers.filter(account__in=waiting).aggregate(
        day=models.Max("received_on")
    )
    last_day = last_day_to_object(replacement, latest["day"])
    if last_day and today <= last_day and waiting.exists():
        message = gettext("holders may object through %(day)s") % {"day": show(last_day)}
        yield Problem("objections_open", message)
    owed = [each for each in objections(replacement) if remedy_of(each).state != RemedyState.MET]
    for answer in owed:
        message = gettext("the objector on account %(account)s is not yet paid")
        yield Problem("money_owed", message % {"account": answer.account})
    # The claim of an objector may have passed to an heir.
    lines = _unpaid_nominal(replacement).filter(
        payout__early_redemption__ground=EarlyRedemption.Ground.OBJECTION
    )
    if not owed and (line := lines.first()):
        yield Problem("money_owed", gettext("“%(list)s” is not yet paid") % {"list": line.payout})


def _unpaid_nominal(replacement: Replacement) -> QuerySet[PayoutLine]:
    lists = replacement.issue.payouts.filter(scheduled_on__gte=replacement.notice_on)
    return PayoutLine.objects.filter(payout__in=lists, redeemed__gt=0).exclude(status__in=SETTLED)
