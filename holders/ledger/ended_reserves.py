"""Reservations that have ended. A back-dated entry may take the bonds that they held.

The journal cannot be edited, so such a reservation is ended earlier by a pair of entries: one
frees the bonds on the day they are needed, and the other cancels out the end that is on record.
"""

from collections import Counter
from dataclasses import dataclass
from datetime import date

from holders.models import Transfer
from holders.references import reserver_of
from issues.models import Issue

Kind = Transfer.Kind


@dataclass
class EndedReserve:
    reserver: str  # the start of its entries' references
    began: date
    ended: date
    bonds: int


def ended_after(issue: Issue, account_id: int, day: date) -> list[EndedReserve]:
    entries = issue.transfers.filter(
        from_account=account_id, kind__in=[Kind.RESERVATION, Kind.RESERVATION_END]
    )
    began: dict[str, date] = {}
    freed = Counter[tuple[str, date]]()
    for entry in entries.order_by("date", "id"):
        if reserver := reserver_of(entry.reference):
            began.setdefault(reserver, entry.date)
            sign = 1 if entry.kind == Kind.RESERVATION_END else -1
            freed[reserver, entry.date] += sign * entry.quantity
    return [
        EndedReserve(reserver, began[reserver], ended, bonds)
        for (reserver, ended), bonds in (+freed).items()
        if ended > day
    ]
