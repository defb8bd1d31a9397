"""What a period's new list takes over from money that an amendment has rescheduled."""

from dataclasses import replace
from datetime import date

from django.db.models import Max, Q

from payments.entitlements import history, payees
from payments.entitlements.earlier_terms import bond_under
from payments.entitlements.history import History, Kind
from payments.entitlements.prepayments import first_earning_day, pays_again
from payments.entitlements.totals import UNSENT
from payments.models import LineEvent, Payout, PayoutLine


def take_over(payout: Payout, day: date) -> None:
    """For a list that has just been filled."""
    if payout.period and payout.issue.versions.filter(number__gt=1).exists():
        _keep_instructions(payout, day)
        _skip_fined_days(payout)


def _skip_fined_days(payout: Payout) -> None:
    """A new list may be overdue. It is fined only from the amendment that made it so."""
    replaced = payout.issue.payouts.filter(
        superseded_on__gt=payout.payment_date,
        scheduled_on__gte=first_earning_day(payout),
        kind__in=[Payout.Kind.COUPON, Payout.Kind.REDEMPTION],
    )
    days = [replaced.aggregate(day=Max("superseded_on"))["day"], _put_in_the_past(payout)]
    if day := max(filter(None, days), default=None):
        payable = payout.lines.exclude(status=PayoutLine.Status.HELD)
        payable.filter(Q(due_on=None) | Q(due_on__lt=day)).update(due_on=day)


def _put_in_the_past(payout: Payout) -> date | None:
    """The date of the last amendment, if any, that made the list's money due on a day gone by."""
    versions = payout.issue.versions
    for version in versions.filter(number__gt=1, date__gt=payout.payment_date).order_by("-number"):
        before = bond_under(payout.issue, version.number - 1).schedule
        ending = [each for each in before if each.end == payout.scheduled_on]
        if not ending or (payout.kind == Payout.Kind.REDEMPTION and not ending[0].is_last):
            return version.date
    return None


def _keep_instructions(payout: Payout, day: date) -> None:
    """A new list's lines take the hold by hand and the named account of rescheduled money."""
    events = LineEvent.objects.filter(kind=Kind.RESCHEDULED).values("line")
    rescheduled = PayoutLine.objects.filter(pk__in=events, payout__issue=payout.issue_id)
    # After a second restructuring, the lines of the first no longer say what is wanted.
    last = rescheduled.filter(redeemed__gt=0).aggregate(day=Max("payout__scheduled_on"))["day"]
    instructed = rescheduled.filter(events__kind__in=[Kind.HELD, Kind.RELEASED, Kind.DIRECTED])
    for line in instructed.select_related("payout").distinct().order_by("id"):
        income, nominal = pays_again(payout, line.payout)
        nominal &= line.payout.scheduled_on == last
        if (income and line.quantity) or (nominal and line.redeemed):
            own = payout.lines.filter(account=line.account_id, status__in=UNSENT)
            payees.update(payout, _instructed(history.load(payout, own, day), line))


def _instructed(histories: list[History], old: PayoutLine) -> list[History]:
    story = history.story_of(old.events.all())
    for each in histories:
        each.take_instructions(story if each.line.part == old.part else replace(story, bank=None))
    return histories
