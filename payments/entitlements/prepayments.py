"""What a restructuring carries to later lists: money already paid, and people's instructions."""

from collections import defaultdict
from dataclasses import replace
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db.models import Max, Sum

from depository.core import sql
from depository.core.money import ZERO, round_half_up
from issues.models import Issue
from issues.pricing import schedule_of
from payments.entitlements import amounts, history, payees
from payments.entitlements.history import History, Kind
from payments.entitlements.totals import UNSENT
from payments.models import LineEvent, Payout, PayoutLine, Prepayment


def deduct(payout: Payout, day: date) -> bool:
    """Takes prepayments off the list's lines that have not had theirs, and says if any had not."""
    prepaid: dict[tuple[int, str], list[Prepayment]] = defaultdict(list)
    sources: dict[int, tuple[bool, bool]] = {}
    for row in payout.issue.prepayments.exclude(source=payout).select_related("source"):
        if row.source_id not in sources:
            sources[row.source_id] = _pays_again(payout, row.source)
        if sources[row.source_id][row.is_nominal]:
            prepaid[row.account_id, "principal" if row.is_nominal else "income"].append(row)
    has_changed = False
    for ids in sql.batches({account for account, _side in prepaid}, 1000):
        lines = payout.lines.filter(account__in=ids, status__in=UNSENT).order_by("part", "id")
        fresh = [
            each
            for each in history.load(payout, lines.exclude(quantity=0, redeemed=0), day)
            if not each.story.is_deducted
        ]
        used: dict[tuple[int, str], int] = {}
        for each in fresh:
            for side, bonds in amounts.BONDS.items():
                if rows := prepaid.get(key := (each.line.account_id, side)):
                    before = used[key] if key in used else _bonds_deducted(rows[0], side)
                    used[key] = before + getattr(each.line, bonds)
                    amounts.shift(each.line, side, _paid(rows, before) - _paid(rows, used[key]))
            each.add(Kind.DEDUCTED)
        payees.update(payout, fresh)
        has_changed |= bool(fresh)
    return has_changed


def forget_deducted(payout: Payout) -> None:
    """For a list that is rescheduled in its turn: its lines now say what was paid on them."""
    prepaid = payout.issue.prepayments
    for source in Payout.objects.filter(pk__in=prepaid.values("source")).exclude(pk=payout.pk):
        for is_nominal, is_deducted in zip((False, True), _pays_again(payout, source), strict=True):
            if is_deducted:
                prepaid.filter(source=source, is_nominal=is_nominal).delete()


def _pays_again(payout: Payout, source: Payout) -> tuple[bool, bool]:
    """Whether the list pays the income that `source` was to pay, and whether the nominal."""
    if payout.superseded_on or payout.scheduled_on < source.scheduled_on:
        return False, False
    through = payout.earns_through
    ends = [period.end for period in schedule_of(payout.issue)]
    is_same_period = through and not any(source.scheduled_on <= end < through for end in ends)
    return bool(is_same_period), bool(payout.principal_per_bond)


def _paid(rows: list[Prepayment], bonds: int) -> Decimal:
    """What was paid on that many of the account's bonds."""
    total = sum(each.bonds for each in rows)
    amount = sum((each.amount for each in rows), ZERO)
    return round_half_up(Fraction(amount) * min(bonds, total) / total)


def _bonds_deducted(prepaid: Prepayment, side: str) -> int:
    deducted = LineEvent.objects.filter(kind=Kind.DEDUCTED, line__account=prepaid.account_id)
    lines = PayoutLine.objects.filter(
        pk__in=deducted.values("line"),
        payout__issue=prepaid.issue_id,
        payout__scheduled_on__gte=prepaid.source.scheduled_on,
        payout__superseded_on=None,
        **{f"{side}_offset__lt": 0},
    ).exclude(status=PayoutLine.Status.CANCELLED)
    return lines.aggregate(bonds=Sum(amounts.BONDS[side], default=0))["bonds"]


def pass_on(issue: Issue, source: int, target: int, share: Fraction) -> None:
    """Bonds that change hands take along what was paid on them."""
    for each in issue.prepayments.filter(account=source):
        if not (bonds := int(round_half_up(each.bonds * share, 0))):
            continue
        amount = round_half_up(Fraction(each.amount) * bonds / each.bonds)
        issue.prepayments.create(
            source_id=each.source_id,
            account_id=target,
            is_nominal=each.is_nominal,
            bonds=bonds,
            amount=amount,
        )
        each.bonds, each.amount = each.bonds - bonds, each.amount - amount
        if each.bonds:
            each.save()
        else:
            each.delete()


def keep_instructions(payout: Payout, day: date) -> None:
    """A new list's lines take the hold by hand and the named account of rescheduled money."""
    events = LineEvent.objects.filter(kind=Kind.RESCHEDULED).values("line")
    rescheduled = PayoutLine.objects.filter(pk__in=events, payout__issue=payout.issue_id)
    # After a second restructuring, the lines of the first no longer say what is wanted.
    last = rescheduled.filter(redeemed__gt=0).aggregate(day=Max("payout__scheduled_on"))["day"]
    instructed = rescheduled.filter(events__kind__in=[Kind.HELD, Kind.RELEASED, Kind.DIRECTED])
    for line in instructed.select_related("payout").distinct().order_by("id"):
        income, nominal = _pays_again(payout, line.payout)
        nominal &= line.payout.scheduled_on == last
        if (income and line.quantity) or (nominal and line.redeemed):
            own = payout.lines.filter(account=line.account_id, status__in=UNSENT)
            payees.update(payout, _instructed(history.load(payout, own, day), line))


def _instructed(histories: list[History], old: PayoutLine) -> list[History]:
    story = history.story_of(old.events.all())
    for each in histories:
        each.take_instructions(story if each.line.part == old.part else replace(story, bank=None))
    return histories
