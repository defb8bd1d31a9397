"""Reserved bonds have owners. Each says what it holds, and gives that up on demand."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Generic, NamedTuple, TypeVar

from depository.core.actors import Actor
from holders.models import Section
from issues.models import Issue
from payments.models import Application, Consent, EarlyRedemption

Record = TypeVar("Record", Application, Consent)

# The accounts whose reserved bonds of %(issue)s are not just those that their owners hold.
UNOWNED_SQL = f"""
    SELECT account_id FROM (
        SELECT account_id, quantity FROM holders_balance
        WHERE issue_id = %(issue)s AND section = '{Section.RESERVED}'
        UNION ALL
        SELECT account_id, -quantity FROM payments_application
        WHERE state = '{Application.State.ACCEPTED}'
            AND buyback_id IN (SELECT id FROM payments_buyback WHERE issue_id = %(issue)s)
        UNION ALL
        SELECT account_id, -quantity FROM payments_consent
        WHERE state IN ({", ".join(f"'{state}'" for state in Consent.STANDING)})
            AND offer_id IN (SELECT id FROM payments_offer WHERE issue_id = %(issue)s)
    ) reserve GROUP BY account_id HAVING SUM(quantity) <> 0
"""


@dataclass(frozen=True)
class Demand:
    """Reserved bonds that must be free on a day."""

    issue: Issue
    day: date
    bonds: Mapping[int, int]  # by account
    # Without one it is the law's demand: an arrest, a court order or an inheritance.
    redemption: EarlyRedemption | None = None


class Owner(NamedTuple, Generic[Record]):
    """One kind of record that reserves bonds."""

    # The records that hold bonds on the demand's accounts, in the order in which they yield.
    holding: Callable[[Demand], Sequence[Record]]
    # Frees at least so many bonds of each record, and says how many it freed, by account.
    give_up: Callable[[Actor, Demand, Mapping[Record, int]], Counter[int]]


def meet(actor: Actor, demand: Demand, owners: Sequence[Owner[Any]]) -> None:
    """Frees the bonds. An owner loses only those that the owners before it cannot provide.

    The last one acts first, because it may have to free more than it is asked for, and that
    spares the others.
    """
    wanted = Counter(demand.bonds)
    records = [owner.holding(demand) for owner in owners]
    while records:
        own = records.pop()
        short = wanted - _bonds(each for earlier in records for each in earlier)
        losses = {}
        for record in own:
            if lost := min(short[record.account_id], record.quantity):
                short[record.account_id] -= lost
                losses[record] = lost
        if losses:
            wanted -= owners[len(records)].give_up(actor, demand, losses)


def _bonds(records: Iterable[Application | Consent]) -> Counter[int]:
    bonds = Counter[int]()
    for record in records:
        bonds[record.account_id] += record.quantity
    return bonds
