"""What is still to be paid or recovered on each line, after all corrections and all repayments."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from django.db.models import QuerySet

from depository.core import sql
from depository.core.actors import Actor
from holders.ledger.planning import Entry
from issues.models import Issue
from payments.corrections import adjustments, heirs, shortfalls
from payments.corrections.adjustments import Sums, exchanged
from payments.entitlements.amounts import amounts_of
from payments.entitlements.tax import tax_on
from payments.entitlements.totals import GONE, UNSENT
from payments.models import Difference, Payment, Payout, PayoutLine

State = Difference.State


@dataclass
class _Balance:
    """One line's differences, in one currency."""

    line: PayoutLine
    currency: str
    payment_id: int | None
    error: Sums  # the right sums less those sent
    records: list[Difference]

    def sum_of(self, records: Iterable[Difference]) -> Sums:
        total = Sums()
        for each in records:
            sums = Sums(each.principal, each.income)
            total = total.plus(exchanged(sums, self.line.payout, each.currency, self.currency))
        return total

    @property
    def repaid(self) -> Sums:
        return self.sum_of(x for x in self.records if x.state in (State.LISTED, State.RECOVERED))

    @property
    def unsettled(self) -> Sums:
        """A write-off forgives an overpayment, but never makes the holder owed anything."""
        left = self.error.less(self.repaid)
        if left.total >= 0:
            return left.netted()
        forgiven = self.sum_of(
            each
            for each in self.records
            if each.state == State.WRITTEN_OFF and each.payment_id == self.payment_id
        )
        return left.less(forgiven).netted() if left.total < forgiven.total else Sums()


def open_overpayments() -> QuerySet[Difference]:
    return Difference.objects.filter(state=State.OPEN)


def settle(
    actor: Actor,
    payout: Payout,
    line_ids: Iterable[int],
    cause: str = "",
    *,
    afresh: bool = False,
    kind: str = Payout.Kind.SHORTFALL,
) -> None:
    """Brings these lines' differences up to date, and puts their shortfalls on a list of `kind`.

    With `afresh`, an unsent shortfall is replaced even if its sum is right.
    """
    on_list = shortfalls.ShortfallList(actor, payout, kind)
    overpaid = _paid_for_wrong_bonds(payout)
    for ids in sql.batches(sorted(set(line_ids)), 1000):
        balances = list(_balances(payout, ids, overpaid))
        # A shortfall that is not yet sent gives way to the net difference.
        withdrawn = on_list.withdraw(
            record for each in balances if afresh or each.unsettled.total for record in each.records
        )
        found, gone = [], []
        for each in balances:
            old = next((x for x in each.records if x.state == State.OPEN), None)
            causes = [cause, *(x.cause for x in each.records)]
            each.records = [x for x in each.records if x.pk not in withdrawn]
            if each.unsettled.total:
                found.append(new := _difference(each, next(filter(None, causes), "")))
                new.pk = old.pk if old else None
            elif old:
                gone.append(old.pk)
        Difference.objects.filter(pk__in=[*gone, *(x.pk for x in found if x.pk)]).delete()
        owed = list(on_list.apart(heirs.divided([each for each in found if each.amount > 0])))
        on_list.add(owed)
        Difference.objects.bulk_create([*owed, *(x for x in found if x.amount < 0)], batch_size=500)
    on_list.finish()


def follow_overpayments(actor: Actor, payout: Payout) -> None:
    """For a list whose register was corrected after its money had gone."""
    known = payout.differences.values_list("line", flat=True)
    adjusted = payout.lines.exclude(adjustment=None).values_list("id", flat=True)
    settle(actor, payout, [*known, *adjusted, *_paid_for_wrong_bonds(payout)])


def follow_heirs(actor: Actor, issue: Issue, entries: Sequence[Entry]) -> None:
    """For entries that passed redeemed bonds on: their unsent shortfalls are divided again."""
    unsent = Difference.objects.filter(
        payout__issue=issue, paid_by__status__in=UNSENT, line__redeemed__gt=0
    )
    line_ids = defaultdict(list)
    for givers in sql.batches({each.from_account_id for each in entries}):
        for payout_id, line_id in unsent.filter(account__in=givers).values_list("payout", "line"):
            line_ids[payout_id].append(line_id)
    for payout in issue.payouts.filter(pk__in=line_ids).order_by("id"):
        settle(actor, payout, line_ids[payout.pk], afresh=True)


def _paid_for_wrong_bonds(payout: Payout) -> dict[int, tuple[int, int]]:
    """The bonds of each `Overpayment`, nominal first, by the account's first line that has gone."""
    bonds = {x.account_id: (x.redeemed, x.quantity) for x in payout.overpayments.all()}
    lines = payout.lines.filter(account__in=payout.overpayments.values("account"), status__in=GONE)
    first = dict(lines.order_by("-id").values_list("account", "id")) if bonds else {}
    return {pk: bonds[account] for account, pk in first.items()}


def _balances(
    payout: Payout, ids: list[int], overpaid: dict[int, tuple[int, int]]
) -> Iterator[_Balance]:
    lines = list(payout.lines.filter(pk__in=ids).select_related("tax_rule").order_by("id"))
    adjusted, records = adjustments.adjustments_of(lines), defaultdict(list)
    for record in Difference.objects.filter(line__in=ids, is_deducted=False):
        records[record.line_id].append(record)
    standing = Payment.objects.filter(line__in=ids, state__in=GONE)
    payments = dict(standing.values_list("line", "id"))
    for line in lines:
        currency, error = line.pay_currency or payout.issue.currency, Sums()
        if adjustment := adjusted.get(line.pk):
            currency, error = adjustment.currency, adjustments.gain_of(adjustment)
        elif line.status not in GONE and records[line.pk]:
            currency = records[line.pk][0].currency
        if line.pk in overpaid:
            error = error.less(adjustments.for_bonds(payout, currency, *overpaid[line.pk]))
        yield _Balance(line, currency, payments.get(line.pk), error, records[line.pk])


def _difference(balance: _Balance, cause: str) -> Difference:
    line, sums = balance.line, balance.unsettled
    difference = Difference(
        payout=line.payout,
        account_id=line.account_id,
        line=line,
        payment_id=balance.payment_id,
        currency=balance.currency,
        cause=cause[:500],
        **sums._asdict(),
    )
    if sums.total < 0 and line.tax_rule:
        paid = amounts_of(line, balance.currency)[1] + balance.repaid.income
        rate = line.tax_rule.rate
        difference.tax = tax_on(paid + sums.income, rate) - tax_on(paid, rate)
    return difference
