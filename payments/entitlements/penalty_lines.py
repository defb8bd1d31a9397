"""The lines that pay penalties, when a penalty changes or goes before its money is sent."""

from collections.abc import Sequence

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext_lazy as _

from depository.core import approvals, sql
from depository.core.actors import Actor
from payments.entitlements import history, payees
from payments.entitlements.lists import note_change
from payments.entitlements.totals import UNSENT, live_lines, sum_up, sum_up_lists_of
from payments.models import Payment, Payout, PayoutLine, Penalty

# Owed, and no money for it is on its way.
UNSENT_PENALTY = Q(state=Penalty.State.DUE) | Q(state=Penalty.State.LISTED, line__status__in=UNSENT)


def never_sent(penalties: QuerySet[Penalty]) -> QuerySet[Penalty]:
    """A penalty that was sent and came back keeps its amount, since the return may be undone."""
    returned = Payment.objects.filter(line=OuterRef("line"), state=Payment.State.RETURNED)
    return penalties.filter(UNSENT_PENALTY, ~Exists(returned))


def cancel(actor: Actor, penalties: Sequence[Penalty]) -> None:
    """Takes these penalties off their lists. A list that is left empty is closed."""
    for ids in sql.batches([each.line_id for each in penalties if each.line_id]):
        lines = PayoutLine.objects.filter(pk__in=ids)
        lines.update(status=PayoutLine.Status.CANCELLED)
        sum_up_lists_of(lines)
        for payout in Payout.objects.filter(pk__in=lines.values("payout")):
            payout.revision += 1
            if not live_lines(payout).exists():
                approvals.lapse(actor, approvals.waiting(payout).filter(kind="payout.approve"))
                payout.superseded_on, payout.is_frozen = actor.today, True
            sum_up(payout)


def follow_amounts(actor: Actor, penalties: Sequence[Penalty]) -> None:
    """The lines take their penalties' new amounts, and their lists need approving again."""
    amounts = {each.line_id: each.amount for each in penalties if each.line_id}
    for ids in sql.batches(amounts):
        lines = PayoutLine.objects.filter(pk__in=ids)
        for payout in Payout.objects.filter(pk__in=lines.values("payout")):
            histories = history.load(payout, lines.filter(payout=payout), actor.today)
            for each in histories:
                each.line.income = amounts[each.line.pk]
            payees.update(payout, histories)
            note_change(actor, payout, _("List recomputed"))
