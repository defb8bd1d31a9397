"""What a restructuring carries to later lists: the money that was already paid."""

from collections import Counter, defaultdict
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db.models import F, Q, Sum

from depository.core import sql
from depository.core.money import ZERO, round_half_up
from depository.core.packing import unpack
from holders.models.journal import EARNING_SECTIONS
from issues.models import Issue
from issues.pricing import schedule_of
from payments.entitlements import amounts, history, payees
from payments.entitlements.claims import later_entries
from payments.entitlements.correspondents import correspondents_in
from payments.entitlements.history import Kind
from payments.entitlements.totals import UNSENT
from payments.models import LineEvent, Payout, PayoutLine, Prepayment

# Of claims on a superseded list: bonds whose income it has paid, and a later list pays again.
CAUSE = "prepaid"
_ByAccount = dict[int, dict[tuple[str, date], list[Prepayment]]]
_AT_MATURITY = (Payout.Kind.REDEMPTION, Payout.Kind.SUPPLEMENTARY)


class Prepaid:
    """Counts what was paid on the bonds that a rescheduling takes off a list.

    Make it before the list's lines change, and record it afterwards.
    """

    def __init__(self, payout: Payout) -> None:
        self.payout, self.correspondents = payout, correspondents_in(payout.issue)
        self.bonds: Counter[tuple[int, str]] = Counter()
        self.amounts: dict[tuple[int, str], Decimal] = defaultdict(Decimal)
        self._count(+1)

    def add(self, account: int, side: str, bonds: int, amount: Decimal) -> None:
        # The owners behind a correspondent account can change with no entry of ours.
        key = self.correspondents.get(account, account), side
        self.bonds[key] += bonds
        self.amounts[key] += amount

    def record(self) -> None:
        self._count(-1)
        Prepayment.objects.bulk_create(
            Prepayment(
                issue=self.payout.issue,
                source=self.payout,
                account_id=account,
                is_nominal=side == "principal",
                bonds=bonds,
                amount=self.amounts[account, side],
            )
            for (account, side), bonds in (+self.bonds).items()
            if self.amounts[account, side] > 0
        )
        self._follow_heirs()

    def _count(self, sign: int) -> None:
        for line in self.payout.lines.filter(amounts.HAS_OFFSETS, status__in=UNSENT).iterator():
            for side, name in amounts.BONDS.items():
                bonds, offset = getattr(line, name), getattr(line, f"{side}_offset")
                if bonds and offset:
                    self.add(line.account_id, side, sign * bonds, -sign * offset)

    def _follow_heirs(self) -> None:
        """Income stays with the register's holder, whose bonds may have passed on since."""
        payout, issue = self.payout, self.payout.issue
        rows = issue.prepayments.filter(source=payout, is_nominal=False)
        passed = later_entries(payout).exclude(from_account=F("to_account"))
        for entry in passed.filter(reversal=None, reverses=None).order_by("date", "id"):
            giver = entry.from_account_id or 0
            held = issue.balances.filter(account=giver, section__in=EARNING_SECTIONS)
            for row in rows.filter(account=giver):
                excess = row.bonds - sum(held.values_list("quantity", flat=True))
                _move(row, entry.to_account_id or 0, min(excess, entry.quantity))


def deduct(payout: Payout, day: date, through: date = date.max) -> bool:
    """Takes prepayments off the list's lines that have not had theirs, and says if any had not.

    The lines do not yet follow the entries dated after `through`.
    """
    prepaid = _applicable(payout)
    if not prepaid:
        return False
    if payout.period:
        _trace_back(payout, prepaid, through)
    correspondents, has_changed = correspondents_in(payout.issue), False
    owners = defaultdict(list)
    for owner, correspondent in correspondents.items():
        owners[correspondent].append(owner)
    for ids in sql.batches(prepaid, 1000):
        accounts = [*ids, *(owner for pk in ids for owner in owners[pk])]
        lines = payout.lines.filter(~amounts.WITHOUT_BONDS, account__in=accounts, status__in=UNSENT)
        histories = history.load(payout, lines.order_by("part", "id"), day)
        fresh = [each for each in histories if not each.story.is_deducted]
        used: dict[tuple[int, str, date], int] = {}
        for each in fresh:
            account = correspondents.get(each.line.account_id, each.line.account_id)
            for (side, since), rows in prepaid[account].items():
                if (key := (account, side, since)) not in used:
                    used[key] = _bonds_deducted(payout, [account, *owners[account]], side, since)
                before = _paid(rows, used[key])
                used[key] += getattr(each.line, amounts.BONDS[side])
                amounts.shift(each.line, side, before - _paid(rows, used[key]))
            each.add(Kind.DEDUCTED)
        payees.update(payout, fresh)
        has_changed |= bool(fresh)
    return has_changed


def _trace_back(payout: Payout, prepaid: _ByAccount, through: date) -> None:
    """Prepayments have gone to heirs whom the lines do not show. This gives them back in memory."""
    passed = later_entries(payout).exclude(from_account=F("to_account"))
    if payout.kind == Payout.Kind.REDEMPTION:
        passed = passed.filter(date__gt=through)
    for entry in passed.filter(from_section__in=EARNING_SECTIONS).order_by("-date", "-id"):
        for key, rows in prepaid.get(entry.to_account_id or 0, {}).items():
            bonds = sum(each.bonds for each in rows)
            moved = min(bonds, entry.quantity)
            amount = _paid(rows, moved)
            rows[:] = [Prepayment(bonds=bonds - moved, amount=_paid(rows, bonds) - amount)]
            givers = prepaid.setdefault(entry.from_account_id or 0, {})
            givers.setdefault(key, []).append(Prepayment(bonds=moved, amount=amount))


def _applicable(payout: Payout) -> _ByAccount:
    """By account, then by side and old date: sums of different dates share the same bonds."""
    found: _ByAccount = {}
    sources: dict[int, tuple[bool, bool]] = {}
    for row in payout.issue.prepayments.exclude(source=payout).select_related("source"):
        if row.source_id not in sources:
            sources[row.source_id] = pays_again(payout, row.source)
        if sources[row.source_id][row.is_nominal]:
            key = "principal" if row.is_nominal else "income", row.source.scheduled_on
            found.setdefault(row.account_id, {}).setdefault(key, []).append(row)
    return found


def forget_deducted(payout: Payout) -> None:
    """For a list that is rescheduled in its turn: its lines now say what was paid on them."""
    if payout.lines.filter(events__kind=Kind.DEDUCTED).exists():
        deducted = Q(is_nominal=False, source__scheduled_on__gte=first_earning_day(payout))
        if payout.principal_per_bond:
            deducted |= Q(is_nominal=True)
        if payout.kind not in _AT_MATURITY:
            deducted &= Q(source__scheduled_on__lte=payout.scheduled_on)
        payout.issue.prepayments.filter(deducted).exclude(source=payout).delete()


def first_earning_day(payout: Payout) -> date:
    return min((stretch[0] for stretch in unpack(payout.stretches)), default=date.max)


def pays_again(payout: Payout, source: Payout) -> tuple[bool, bool]:
    """Whether the list pays the income that `source` was to pay, and whether the nominal."""
    if payout.superseded_on or payout.terms_version:
        return False, False
    if payout.scheduled_on < source.scheduled_on:
        # The maturity was brought forward. All that was paid for a later day counts against it.
        return (payout.kind in _AT_MATURITY,) * 2
    through = payout.earns_through
    ends = [period.end for period in schedule_of(payout.issue)]
    is_same_period = through and not any(source.scheduled_on <= end < through for end in ends)
    return bool(is_same_period), bool(payout.principal_per_bond)


def _paid(rows: list[Prepayment], bonds: int) -> Decimal:
    """What was paid on that many of the account's bonds."""
    total = sum(each.bonds for each in rows)
    amount = sum((each.amount for each in rows), ZERO)
    return round_half_up(Fraction(amount) * min(bonds, total) / (total or 1))


def _bonds_deducted(payout: Payout, accounts: list[int], side: str, since: date) -> int:
    deducted = LineEvent.objects.filter(kind=Kind.DEDUCTED, line__account__in=accounts)
    lines = PayoutLine.objects.filter(
        pk__in=deducted.values("line"),
        payout__issue=payout.issue_id,
        payout__scheduled_on__gte=min(since, payout.scheduled_on),
        payout__superseded_on=None,
        **{f"{side}_offset__lt": 0},
    ).exclude(status=PayoutLine.Status.CANCELLED)
    return lines.aggregate(bonds=Sum(amounts.BONDS[side], default=0))["bonds"]


def pass_on(issue: Issue, source: int, target: int, share: Fraction) -> None:
    """Bonds that change hands take along what was paid on them."""
    for row in issue.prepayments.filter(account=source):
        _move(row, target, int(round_half_up(row.bonds * share, 0)))


def _move(row: Prepayment, target: int, bonds: int) -> None:
    if bonds <= 0:
        return
    amount = round_half_up(Fraction(row.amount) * bonds / row.bonds)
    Prepayment.objects.create(
        issue_id=row.issue_id,
        source_id=row.source_id,
        account_id=target,
        is_nominal=row.is_nominal,
        bonds=bonds,
        amount=amount,
    )
    row.bonds, row.amount = row.bonds - bonds, row.amount - amount
    if row.bonds:
        row.save()
    else:
        row.delete()
