"""A fixed penalty follows an earlier fact that becomes known later, until it is sent or waived."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from depository.core import audit, sql
from depository.core.actors import Actor
from depository.core.figures import Figure
from depository.core.money import ZERO
from issues.models import Issue
from payments.entitlements import lateness, penalty_lines
from payments.entitlements.lateness import Delay, Lateness
from payments.models import Payment, Payout, Penalty, Receipt


def restatable(issue: Issue) -> QuerySet[Penalty]:
    issuers = issue.penalties.filter(late_line__isnull=False).order_by("id")
    related = ("late_line", "payment__dispatch__payout", "funded_with")
    return penalty_lines.never_sent(issuers).select_related(*related)


def follow_debit(actor: Actor, issue: Issue, payments: Sequence[Payment], day: date) -> None:
    """These payments left on `day`. Their return or a new percent may have fixed later days."""
    by_percent = Q(late_line__in=[each.line_id for each in payments], payment=None, stopped_on=None)
    found = list(restatable(issue).filter(Q(payment__in=payments) | by_percent, met_on__gt=day))
    for penalty in found:
        penalty.ran_through = day
    restate(actor, issue, [(each, _cut_at(day, each)) for each in found])


def _cut_at(day: date, penalty: Penalty) -> list[Delay]:
    cut = (each._replace(through=min(each.through, day)) for each in lateness.delays_of(penalty))
    return [each for each in cut if each.days]


def follow_receipt(actor: Actor, receipt: Receipt) -> None:
    """Money that came can only shorten a delay, and money that went back only lengthen it."""
    payout, late = receipt.payout, Lateness(receipt.payout.issue)
    carriers = Payout.objects.filter(
        pk__in=payout.lines.exclude(carried_by=None).values("carried_by")
    )
    funded = Q(funded_with=payout) | Q(funded_with__in=carriers)
    funded |= Q(payment__dispatch__payout=payout)
    changed = []
    for penalty in restatable(payout.issue).filter(funded):
        if receipt.date <= lateness.ran_through(penalty):
            delays = late.of_fixed(penalty)
            growth = _weight(delays) - _weight(lateness.delays_of(penalty))
            if growth * receipt.amount < 0:
                changed.append((penalty, delays))
    restate(actor, payout.issue, changed)


def _weight(delays: Iterable[Delay]) -> Decimal:
    return sum((each.base * each.days for each in delays), ZERO)


def restate(actor: Actor, issue: Issue, changed: Sequence[tuple[Penalty, list[Delay]]]) -> None:
    """Gives penalties their new delays. One that comes to nothing goes."""
    for batch in sql.batches(changed):
        for penalty, delays in batch:
            lateness.set_delays(penalty, delays)
            penalty.save()
        accounts = {penalty.account_id for penalty, _delays in batch}
        open_ones = list(restatable(issue).filter(account__in=accounts))
        was = {each.pk: each.amount for each in open_ones}
        debts = {lateness.debt_of(penalty) for penalty, _delays in batch}
        together = [each for each in open_ones if lateness.debt_of(each) in debts]
        lateness.round_together(together)
        differing = [each for each in together if each.amount != was[each.pk]]
        for each in differing:
            figures = [Figure(_("penalty"), each.amount, was[each.pk])]
            subject = each if each.amount else each.late_line
            audit.record(actor, _("Penalty recomputed"), subject, figures)
        Penalty.objects.bulk_update(differing, ["amount"])
        erase(actor, Penalty.objects.filter(pk__in=[x.pk for x in differing if not x.amount]))
        penalty_lines.follow_amounts(actor, [each for each in differing if each.amount])


def erase(actor: Actor, penalties: QuerySet[Penalty]) -> None:
    """Deletes those that are neither sent nor waived, and takes them off their lists."""
    gone = list(penalty_lines.never_sent(penalties))
    penalty_lines.cancel(actor, gone)
    Penalty.objects.filter(pk__in=[each.pk for each in gone]).delete()
