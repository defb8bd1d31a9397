"""Whose bonds a list pays for, as SQL rows of (account_id, part, quantity, redeemed).

`quantity` counts bonds whose income is paid, and `redeemed` those whose nominal is. `part` is
empty, or says why that money must be held.
"""

from collections.abc import Collection
from datetime import date
from typing import Any

from django.db.models import Q, QuerySet

from depository.core import sql
from holders.ledger.planning import Entry
from holders.ledger.routes import Kind
from holders.models import Register, Transfer
from holders.models.journal import EARNING_SECTIONS
from payments.entitlements import holds
from payments.entitlements.correspondents import owners_behind, with_holds_on_owners
from payments.entitlements.totals import has_lines
from payments.models import Hold, Invitation, Payout, PayoutLine

# Entries after a redemption register that take the claim with them, or hold it up.
CLAIM_MOVING = (
    *(Kind.INHERITANCE, Kind.COURT_ORDER, Kind.ENFORCEMENT),
    *(Kind.PLEDGE, Kind.PLEDGE_RELEASE, Kind.ARREST, Kind.ARREST_LIFTING),
)

_REGISTER = f"""
    SELECT account_id, is_undisclosed, quantity, {", ".join(holds.HOLDS)}
    FROM holders_registerline WHERE register_id = %(register)s
"""


def _later_entries(side: str, sign: str) -> str:
    kinds = ", ".join(f"'{kind}'" for kind in CLAIM_MOVING)
    sections = ", ".join(f"'{section}'" for section in EARNING_SECTIONS)
    bonds = f"{sign}entry.quantity"
    encumbered = ", ".join(
        f"CASE WHEN entry.{side}_section = '{section}' THEN {bonds} ELSE 0 END"
        for section in holds.HOLDS
    )
    return f"""
        SELECT account.id, account.kind = 'correspondent', {bonds}, {encumbered}
        FROM holders_transfer entry
        JOIN holders_account account ON account.id = entry.{side}_account_id
        LEFT JOIN holders_transfer reversed ON reversed.id = entry.reverses_id
        WHERE entry.issue_id = %(issue)s AND entry.date > %(record_date)s
            AND entry.date <= %(through)s
            AND COALESCE(reversed.kind, entry.kind) IN ({kinds})
            AND entry.{side}_section IN ({sections})
    """


def moves_claim(redemption: Payout, entry: Entry) -> bool:
    """Whether a posted entry is one of the later ones that the redemption list follows."""
    assert redemption.register
    sections = {entry.from_section, entry.to_section}
    if entry.date <= redemption.register.date or not sections <= set(EARNING_SECTIONS):
        return False
    undoes_one = Transfer.objects.filter(**entry._asdict(), reverses__kind__in=CLAIM_MOVING)
    return entry.kind in CLAIM_MOVING or undoes_one.exists()


def later_entries(payout: Payout) -> QuerySet[Transfer]:
    """The entries since its register that may move a period's money or hold it."""
    assert payout.register
    return entries_after(payout.register)


def entries_after(register: Register) -> QuerySet[Transfer]:
    kinds = Q(kind__in=CLAIM_MOVING) | Q(reverses__kind__in=CLAIM_MOVING)
    return Transfer.objects.filter(kinds, issue=register.issue_id, date__gt=register.date)


def claims_of(payout: Payout, through: date = date.max) -> tuple[str, dict[str, Any]]:
    """The rows may repeat an account and be negative: they are to be summed.

    Entries dated after `through` are left out.
    """
    events = """
        SELECT account_id, part, quantity, redeemed FROM payments_claim claim WHERE (
            payment_id IS NULL
            OR (SELECT state FROM payments_payment WHERE id = claim.payment_id) = 'paid'
        )
    """
    if payout.period is None:
        return f"{events} AND payout_id = %(payout)s", {"payout": payout.pk}
    assert payout.register
    redeems = payout.kind == Payout.Kind.REDEMPTION
    sources = [_REGISTER]
    if redeems:
        sources += [_later_entries("from", "-"), _later_entries("to", "")]
    held = " UNION ALL ".join(sources)
    query = f"""
        {holds.parts_sql(held, redeems=redeems)}
        UNION ALL
        {events} AND issue_id = %(issue)s AND period = %(period)s
    """
    if redeems:
        query = _holding_for_consent(payout, query)
    else:
        for section, hold in holds.HOLDS.items():
            touching = Q(from_section=section) | Q(to_section=section)
            if hold.income and later_entries(payout).filter(touching).exists():
                query = _holding_income(query, section, hold.income)
    parameters = {
        "payout": payout.pk,
        "issue": payout.issue_id,
        "period": payout.period,
        "register": payout.register_id,
        "record_date": payout.register.date,
        "through": through,
    }
    later = later_entries(payout).filter(date__lte=through)
    return with_holds_on_owners(payout, later, query, parameters), parameters


def _holding_income(claims: str, section: str, part: str) -> str:
    """A coupon stays with the register's holder, but follows arrests laid or lifted since."""
    later = f"""
        SELECT account_id, SUM({section}) AS bonds FROM (
            {_REGISTER} AND 1 = 0
            UNION ALL {_later_entries("from", "-")} UNION ALL {_later_entries("to", "")}
        ) entries GROUP BY account_id HAVING SUM({section}) <> 0
    """
    return f"""
        {claims}
        UNION ALL
        SELECT account_id, CASE WHEN sign = 1 THEN '{part}' ELSE main END, sign * CASE
            WHEN bonds > unheld THEN unheld WHEN -bonds > held THEN -held ELSE bonds END, 0
        FROM (
            SELECT later.account_id, later.bonds,
                COALESCE(MAX(CASE WHEN part <> '{part}' THEN part END), '') AS main,
                SUM(CASE WHEN part = '{part}' THEN 0 ELSE quantity END) AS unheld,
                SUM(CASE WHEN part = '{part}' THEN quantity ELSE 0 END) AS held
            FROM ({claims}) claims JOIN ({later}) later ON later.account_id = claims.account_id
            GROUP BY later.account_id, later.bonds
        ) accounts CROSS JOIN (SELECT 1 AS sign UNION ALL SELECT -1) sides
    """


def _holding_for_consent(payout: Payout, claims: str) -> str:
    """Sets apart the nominal of holders who may yet consent to conversion. Their income is paid."""
    awaited = Invitation.objects.filter(state=Invitation.State.WAITING)
    offer_id = awaited.filter(offer__issue=payout.issue_id).values_list("offer", flat=True)[:1]
    if not offer_id:
        return claims
    # Not a join: until PostgreSQL has counted a new offer's rows, it reads them all for each line.
    answer = (
        "SELECT state FROM payments_invitation"
        f" WHERE offer_id = {offer_id[0]:d} AND account_id = nominal.account_id"
    )
    return f"""
        SELECT account_id, part, quantity, 0 AS redeemed FROM ({claims}) income
        UNION ALL
        SELECT nominal.account_id,
            CASE WHEN part = '' AND ({answer}) = '{Invitation.State.WAITING}'
                THEN '{Hold.CONSENT}' ELSE part END,
            0, redeemed
        FROM ({claims}) nominal
    """


def unmatched_claims(payout: Payout, through: date = date.max) -> tuple[str, dict[str, Any]]:
    """The claims less the lines. Summed, they are nothing on a list that is up to date."""
    claims, parameters = claims_of(payout, through)
    lines = """
        SELECT account_id, part, -quantity, -redeemed FROM payments_payoutline
        WHERE payout_id = %(payout)s AND status <> 'cancelled'
    """
    return f"{claims} UNION ALL {lines}", parameters


def ready_under_arrest_sql(
    payout: Payout, accounts: Collection[int] = ()
) -> tuple[str, dict[str, Any]]:
    """Accounts with payable money that their claims put under an arrest."""
    unmatched, parameters = unmatched_claims(payout)
    among = f"AND account_id IN ({', '.join(f'{pk:d}' for pk in accounts)})" if accounts else ""
    query = f"""
        SELECT line.account_id FROM payments_payoutline line JOIN (
            SELECT account_id, SUM(quantity) AS quantity, SUM(redeemed) AS redeemed
            FROM ({unmatched}) unmatched WHERE part = '{Hold.ARREST}' {among}
            GROUP BY account_id
        ) arrested ON arrested.account_id = line.account_id
        WHERE line.payout_id = %(payout)s AND line.status IN ('ready', 'waiting_rate')
            AND line.part <> '{Hold.ARREST}' AND (
                line.quantity > 0 AND arrested.quantity > 0
                OR line.redeemed > 0 AND arrested.redeemed > 0
            )
    """
    return query, parameters


def ready_under_arrest(payout: Payout) -> bool:
    """An arrest recomputes its lists, so this finds only those made by an earlier version."""
    if not payout.period or not has_lines(payout, PayoutLine.Status.READY):
        return False
    arrests = later_entries(payout).filter(kind=Kind.ARREST)
    accounts = set(arrests.values_list("to_account", flat=True))
    accounts |= owners_behind(payout.issue, accounts)
    return bool(accounts and list(sql.select(*ready_under_arrest_sql(payout, accounts))))
