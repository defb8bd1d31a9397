"""The list that pays what a wrong or unknown rate left unpaid. Its lines have no bonds."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from copy import copy
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.figures import Figure
from depository.core.money import ZERO, round_half_up
from issues.decrees import current_calendar
from payments.corrections import adjustments
from payments.entitlements import events, history, lateness, payees
from payments.entitlements.lists import note_change
from payments.entitlements.revising import revise
from payments.entitlements.totals import GONE, UNSENT, has_money_left, live_lines, sum_up
from payments.models import Difference, Hold, LineEvent, Payment, Payout, PayoutLine, Penalty

Status = PayoutLine.Status


class ShortfallList:
    """Gathers the changes to one list's shortfalls. `finish` sums up the lists that they touch."""

    def __init__(self, actor: Actor, source: Payout, kind: str = Payout.Kind.SHORTFALL) -> None:
        self.actor, self.source, self.kind = actor, source, kind
        self.targets: dict[str, Payout] = {}  # by kind
        self.touched: dict[int, Payout] = {}
        self.carriers: set[int] = set()
        # By the underpaid line and the account: the withdrawn shortfall, whose hold and payee
        # pass to the next.
        self.withdrawn: dict[int, dict[int, PayoutLine]] = defaultdict(dict)
        # By the withdrawn line of later income: the penalty that has run on it.
        self.stopped: dict[int, Penalty | None] = {}

    def withdraw(self, records: Iterable[Difference]) -> set[int]:
        """Removes those shortfalls of which nothing has been sent, and returns their ids."""
        listed = {each.paid_by_id: each for each in records if each.paid_by_id}
        lines = PayoutLine.objects.filter(pk__in=listed, status__in=UNSENT)
        lines = lines.exclude(payments__state__in=[*GONE, Payment.State.RETURNED])
        unsent = list(lines.exclude(events__kind=LineEvent.Kind.PART_PAID).select_related("payout"))
        for line in unsent:
            own = self.withdrawn[listed[line.pk].line_id]
            if line.payout.earns_penalty or line.account_id not in own:
                own[line.account_id] = line
            self.touched.setdefault(line.payout_id, line.payout)
        self._stop_penalties(unsent, listed)
        self.carriers |= {line.carried_by_id for line in unsent if line.carried_by_id}
        PayoutLine.objects.filter(pk__in=[x.pk for x in unsent]).update(status=Status.CANCELLED)
        ids = {listed[line.pk].pk for line in unsent}
        Difference.objects.filter(pk__in=ids).delete()
        return ids

    def _stop_penalties(self, lines: list[PayoutLine], listed: dict[int, Difference]) -> None:
        """Income that goes back to a payable line earns its penalty there, for the same days."""
        fined = [x for x in lines if x.payout.earns_penalty and x.status != Status.HELD]
        late = lateness.Lateness(self.source.issue)
        sources = self.source.lines.filter(pk__in=[listed[x.pk].line_id for x in fined])
        sources = sources.filter(status__in=[Status.READY, Status.WAITING_RATE])
        payable = set(sources.values_list("id", flat=True))
        for line in fined:
            if listed[line.pk].line_id not in payable:
                self.stopped[line.pk] = late.stop(line, self.actor.today)

    def apart(self, shortfalls: list[Difference]) -> Iterator[Difference]:
        """Later income earns a penalty, so a nominal that was paid short is kept apart from it."""
        for each in shortfalls:
            if each.principal and each.income and self._is_later_income(each):
                nominal = copy(each)
                nominal.pk, nominal.income, each.principal = None, ZERO, ZERO
                yield nominal
            yield each

    def add(self, shortfalls: list[Difference]) -> None:
        """Gives each a line. The caller saves them."""
        by_target = defaultdict(list)
        for each in shortfalls:
            by_target[self._target_of(each)].append(each)
        for target, own in by_target.items():
            self._add_to(target, own)

    def _target_of(self, shortfall: Difference) -> Payout:
        """Later income that is not yet sent stays on its list, where it earns a penalty."""
        kind = Payout.Kind.SHORTFALL
        if self._is_later_income(shortfall):
            kind = Payout.Kind.LATER_INCOME
            if old := self._later_line(shortfall):
                return self.touched[old.payout_id]
        if kind not in self.targets:
            self.targets[kind] = self._open(kind)
        return self.targets[kind]

    def _is_later_income(self, shortfall: Difference) -> bool:
        is_new = self.kind == Payout.Kind.LATER_INCOME
        return bool(shortfall.income and (is_new or self._later_line(shortfall)))

    def _later_line(self, shortfall: Difference) -> PayoutLine | None:
        """The withdrawn line of later income that it replaces: the same account's, if any."""
        withdrawn = self.withdrawn[shortfall.line_id]
        lines = [withdrawn.get(shortfall.account_id), *withdrawn.values()]
        return next((each for each in lines if each and each.payout.earns_penalty), None)

    def _add_to(self, target: Payout, shortfalls: list[Difference]) -> None:
        models = [self._model(each) for each in shortfalls]
        parts = Counter(each.line_id for each in shortfalls)
        new = []
        for shortfall, model in zip(
            shortfalls, history.load(self.source, models, target.eve), strict=True
        ):
            line = PayoutLine(payout=target, quantity=0, redeemed=0, principal=ZERO, income=ZERO)
            sums = adjustments.Sums(shortfall.principal, shortfall.income)
            adjustments.add(line, sums, shortfall.currency)
            if target.kind == Payout.Kind.LATER_INCOME:
                line.income_offset = self._exact_income(shortfall) or line.income_offset
                line.due_on = self._due_on(shortfall, is_whole=parts[shortfall.line_id] == 1)
            is_heir = shortfall.account_id != model.line.account_id
            new.append(model.instruct(line, target.eve, shortfall.account_id if is_heir else None))
            shortfall.state, shortfall.paid_by = Difference.State.LISTED, line
        payees.update(target, new)

    def _exact_income(self, shortfall: Difference) -> Decimal | None:
        """In the issue's currency. Converting back would multiply one bond's rounding."""
        paid = self.source.per_bond(shortfall.currency)
        if not (paid and paid[1]):
            return None
        bonds = Fraction(shortfall.income) / Fraction(paid[1])
        return round_half_up(bonds * Fraction(self.source.income_per_bond))

    def _due_on(self, shortfall: Difference, *, is_whole: bool) -> date | None:
        """The due day of later income, if it replaces a withdrawn line."""
        withdrawn, today = self.withdrawn[shortfall.line_id], self.actor.today
        if (old := self._later_line(shortfall)) is None:
            return None
        if old.status == Status.HELD:
            return max(current_calendar().working_days_after(today, 1), old.payout.payment_date)
        if is_whole and list(withdrawn) == [shortfall.account_id]:
            self.stopped.pop(old.pk, None)  # its penalty runs on, on the corrected sum
            return old.due_on
        return max(today, lateness.due_on(old))

    def _model(self, shortfall: Difference) -> PayoutLine:
        """The line whose hold and payee the shortfall takes."""
        withdrawn = self.withdrawn[shortfall.line_id]
        frozen = (each for each in withdrawn.values() if each.hold == Hold.BY_HAND)
        return withdrawn.get(shortfall.account_id) or next(frozen, shortfall.line)

    def finish(self) -> None:
        lateness.fix(self.stopped.values())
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

    def _open(self, kind: str) -> Payout:
        for payout in self.touched.values():
            if payout.kind == kind and not has_money_left(payout):
                return payout
        source = self.source
        is_refund = source.kind == Payout.Kind.REFUND  # it may have a currency of its own
        due_on = current_calendar().following(self.actor.today)
        if kind == Payout.Kind.LATER_INCOME:
            due_on = current_calendar().working_days_after(self.actor.today, 1)
        payout = Payout.objects.create(
            issue=source.issue,
            kind=kind,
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
