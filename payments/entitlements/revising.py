"""Brings an approved list into line with its claims. Money that was sent is never touched."""

from collections import defaultdict
from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from depository.core import sql
from depository.core.refusals import Refusal
from holders.models import Account
from payments.entitlements import lines
from payments.entitlements.claims import unmatched_claims
from payments.entitlements.totals import GONE, live_lines
from payments.models import Hold, Overpayment, Payout, PayoutLine

Status = PayoutLine.Status
Bonds = tuple[int, int]  # those whose income is paid, and those whose nominal is


@dataclass
class _Changes:
    cancelled: list[int] = field(default_factory=list)
    added: list[tuple[int, str, int, int]] = field(default_factory=list)
    overpaid: dict[int, Bonds] = field(default_factory=dict)


def revise(payout: Payout, *, is_correction: bool) -> bool:
    """Cancels and adds lines for the accounts whose claims changed, and says if any did.

    A change that contradicts money already sent is refused, unless it is a correction. Then the
    overpayment is put on record, and what others are now owed is held until a clerk releases it.
    """
    changes = _Changes()
    unmatched = _unmatched(payout)
    for ids in sql.batches(unmatched):
        by_account = defaultdict(list)
        for line in live_lines(payout).filter(account__in=ids):
            by_account[line.account_id].append(line)
        for account_id in ids:
            _revise_account(
                payout, account_id, unmatched[account_id], by_account[account_id], changes
            )

    before = {each.account_id: (each.quantity, each.redeemed) for each in payout.overpayments.all()}
    grown = [
        pk for pk, bonds in changes.overpaid.items() if _exceeds(bonds, before.get(pk, (0, 0)))
    ]
    if grown and not is_correction:
        message = _(
            "the money for these bonds has already been sent to %(account)s under “%(list)s”"
        )
        facts = {"account": Account.objects.get(pk=grown[0]), "list": payout}
        raise Refusal("already_paid", message % facts)
    payout.overpayments.all().delete()
    Overpayment.objects.bulk_create(
        Overpayment(payout=payout, account_id=pk, quantity=bonds[0], redeemed=bonds[1])
        for pk, bonds in changes.overpaid.items()
    )
    for ids in sql.batches(changes.cancelled):
        PayoutLine.objects.filter(pk__in=ids).update(status=Status.CANCELLED)
    for batch in sql.batches(changes.added, 500):
        rows = ", ".join(
            f"({pk:d}, '{Hold(part) if part else ''}', {q:d}, {r:d})" for pk, part, q, r in batch
        )
        claims = (
            "SELECT column1 AS account_id, column2 AS part, column3 AS quantity,"
            " column4 AS redeemed"
            f" FROM (VALUES {rows}) added"
        )
        added = lines.insert(payout, claims, {})
        if changes.overpaid:
            added.filter(part="").update(**held_for(Hold.CORRECTION))
    return bool(changes.cancelled or changes.added or changes.overpaid != before)


def held_for(reason: str) -> dict[str, object]:
    """The values of a line that is held."""
    empty = {"pay_currency": "", "payee": "", "iban": "", "bic": ""}
    unset = dict.fromkeys(["pay_amount", "tax", "tax_rule", "due_on", "carried_by"])
    return {"status": Status.HELD, "hold": reason, **empty, **unset}


def _unmatched(payout: Payout) -> dict[int, dict[str, Bonds]]:
    query, parameters = unmatched_claims(payout)
    found: dict[int, dict[str, Bonds]] = defaultdict(dict)
    for row in sql.select(
        f"""
        SELECT account_id, part, SUM(quantity) AS quantity, SUM(redeemed) AS redeemed
        FROM ({query}) unmatched GROUP BY account_id, part
        HAVING SUM(quantity) <> 0 OR SUM(redeemed) <> 0
        """,
        parameters,
    ):
        found[row["account_id"]][row["part"]] = (int(row["quantity"]), int(row["redeemed"]))
    return found


def _revise_account(
    payout: Payout,
    account_id: int,
    unmatched: dict[str, Bonds],
    own: list[PayoutLine],
    changes: _Changes,
) -> None:
    unsent: dict[str, list[PayoutLine]] = defaultdict(list)
    for line in own:
        if line.status not in GONE:
            unsent[line.part].append(line)
    # What each part is still owed. It is negative where more was sent than the part now claims.
    parts = sorted({*unmatched, *unsent})
    owed = {part: _plus(unmatched.get(part, (0, 0)), _bonds(unsent[part])) for part in parts}
    for part in parts:
        if min(_plus(unmatched.get(part, (0, 0)), _bonds([x for x in own if x.part == part]))) < 0:
            raise lines.more_than_held(payout)
    # A bond paid for under one part is not paid for again under another.
    excess = [-sum(min(bonds[side], 0) for bonds in owed.values()) for side in (0, 1)]
    for part in parts:
        left = [max(count, 0) for count in owed[part]]
        for side in (0, 1):
            offset = min(left[side], excess[side])
            left[side] -= offset
            excess[side] -= offset
        if tuple(left) != _bonds(unsent[part]):
            changes.cancelled += [line.pk for line in unsent[part]]
            if any(left):
                changes.added.append((account_id, part, left[0], left[1]))
    if any(excess):
        changes.overpaid[account_id] = (excess[0], excess[1])


def _bonds(some: list[PayoutLine]) -> Bonds:
    return sum(line.quantity for line in some), sum(line.redeemed for line in some)


def _plus(one: Bonds, other: Bonds) -> Bonds:
    return one[0] + other[0], one[1] + other[1]


def _exceeds(one: Bonds, other: Bonds) -> bool:
    return one[0] > other[0] or one[1] > other[1]
