"""The list that pays what a wrong or unknown rate left unpaid. Its lines have no bonds."""

from collections import defaultdict
from collections.abc import Iterable

from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.figures import Figure
from depository.core.money import ZERO
from issues.decrees import current_calendar
from payments.corrections import adjustments
from payments.entitlements import events, history, payees
from payments.entitlements.lists import note_change
from payments.entitlements.revising import revise
from payments.entitlements.totals import GONE, UNSENT, has_money_left, live_lines, sum_up
from payments.models import Difference, Hold, LineEvent, Payment, Payout, PayoutLine

Status = PayoutLine.Status


class ShortfallList:
    """Gathers the changes to one list's shortfalls. `finish` sums up the lists that they touch."""

    def __init__(self, actor: Actor, source: Payout, kind: str = Payout.Kind.SHORTFALL) -> None:
        self.actor, self.source, self.kind = actor, source, kind
        self.target: Payout | None = None
        self.touched: dict[int, Payout] = {}
        self.carriers: set[int] = set()
        # By the underpaid line and the account: the withdrawn shortfall, whose hold and payee
        # pass to the next.
        self.withdrawn: dict[int, dict[int, PayoutLine]] = defaultdict(dict)

    def withdraw(self, records: Iterable[Difference]) -> set[int]:
        """Removes those shortfalls of which nothing has been sent, and returns their ids."""
        listed = {each.paid_by_id: each for each in records if each.paid_by_id}
        lines = PayoutLine.objects.filter(pk__in=listed, status__in=UNSENT)
        lines = lines.exclude(payments__state__in=[*GONE, Payment.State.RETURNED])
        unsent = list(lines.exclude(events__kind=LineEvent.Kind.PART_PAID).select_related("payout"))
        for line in unsent:
            self.withdrawn[listed[line.pk].line_id][line.account_id] = line
            self.touched.setdefault(line.payout_id, line.payout)
        self.carriers |= {line.carried_by_id for line in unsent if line.carried_by_id}
        PayoutLine.objects.filter(pk__in=[x.pk for x in unsent]).update(status=Status.CANCELLED)
        ids = {listed[line.pk].pk for line in unsent}
        Difference.objects.filter(pk__in=ids).delete()
        return ids

    def add(self, shortfalls: list[Difference]) -> None:
        """Gives each a line. The caller saves them."""
        if not shortfalls:
            return
        target = self.target = self.target or self._open()
        models = [self._model(each) for each in shortfalls]
        new = []
        for shortfall, model in zip(
            shortfalls, history.load(self.source, models, target.eve), strict=True
        ):
            line = PayoutLine(payout=target, quantity=0, redeemed=0, principal=ZERO, income=ZERO)
            sums = adjustments.Sums(shortfall.principal, shortfall.income)
            adjustments.add(line, sums, shortfall.currency)
            is_heir = shortfall.account_id != model.line.account_id
            new.append(model.instruct(line, target.eve, shortfall.account_id if is_heir else None))
            shortfall.state, shortfall.paid_by = Difference.State.LISTED, line
        payees.update(target, new)

    def _model(self, shortfall: Difference) -> PayoutLine:
        """The line whose hold and payee the shortfall takes."""
        withdrawn = self.withdrawn[shortfall.line_id]
        frozen = (each for each in withdrawn.values() if each.hold == Hold.BY_HAND)
        return withdrawn.get(shortfall.account_id) or next(frozen, shortfall.line)

    def finish(self) -> None:
        for payout in self.touched.values():
            is_empty = not live_lines(payout).exists()
            if is_empty and not payout.is_frozen:
                events.discard(self.actor, payout)
                continue
            if is_empty:
                payout.superseded_on = self.actor.today
            revise(payout, is_correction=False)  # an arrest holds a shortfall too
            event = _("List recomputed") if payout.revision else _("List computed")
            note_change(self.actor, payout, event, [Figure(_("payout list"), self.source)])
        for payout in Payout.objects.filter(pk__in=self.carriers):
            sum_up(payout)

    def _open(self) -> Payout:
        for payout in self.touched.values():
            if not has_money_left(payout):
                return payout
        source = self.source
        is_refund = source.kind == Payout.Kind.REFUND  # it may have a currency of its own
        due_on = current_calendar().following(self.actor.today)
        if self.kind == Payout.Kind.LATER_INCOME:
            due_on = current_calendar().working_days_after(self.actor.today, 1)
        payout = Payout.objects.create(
            issue=source.issue,
            kind=self.kind,
            scheduled_on=source.scheduled_on,
            payment_date=max(due_on, source.payment_date),
            currencies=source.currencies if is_refund else source.issue.currencies,
            principal_per_bond=ZERO,
            income_per_bond=ZERO,
            exchange_rate=source.exchange_rate,
            exchange_day=source.exchange_day,
            computed_at=self.actor.now,
        )
        return self.touched.setdefault(payout.pk, payout)
