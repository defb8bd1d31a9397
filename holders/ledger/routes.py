"""What each kind of movement may do: from where, to where, and which rules it answers to."""

from dataclasses import dataclass
from datetime import date
from enum import Enum, auto

from holders.models import Encumbrance, Section, Transfer
from holders.models.journal import EARNING_SECTIONS, ISSUER_SECTIONS
from issues.models import Issue

Kind = Transfer.Kind


@dataclass(frozen=True, slots=True)
class Movement:
    """A request to move bonds. Accounts go by number; the issuer's side may be left empty."""

    issue: Issue
    kind: str
    date: date
    quantity: int
    reference: str
    from_account: str = ""
    to_account: str = ""
    from_section: str = ""  # by default, the first that the route allows
    to_section: str = ""
    ground: str = ""
    reverses: Transfer | None = None
    row: int | None = None  # in the file that it came from
    draws_on: Encumbrance | None = None  # the pledge, arrest or block that gives the bonds up
    any_day: bool = False  # part of the opening balances, which may be dated on a day off


def reversal_of(entry: Transfer, day: date, ground: str = "") -> Movement:
    return Movement(
        entry.issue,
        Kind.REVERSAL,
        day,
        entry.quantity,
        f"reversal:{entry.pk}",
        from_account=entry.to_account.number if entry.to_account else "",
        from_section=entry.to_section,
        to_account=entry.from_account.number if entry.from_account else "",
        to_section=entry.from_section,
        ground=ground,
        reverses=entry,
    )


class Stopped(Enum):
    NEVER = auto()
    BEFORE_REDEMPTION = auto()  # only by the stop that never ends
    ALWAYS = auto()


@dataclass(frozen=True)
class Route:
    sources: tuple[str, ...]
    targets: tuple[str, ...]
    stopped: Stopped = Stopped.NEVER
    checks_receiver: bool = False
    places: bool = False  # keeps to the placement window and to a suspension
    same_account: bool = False
    keeps_section: bool = False
    any_day: bool = False
    # It changes no holding, so a register of the same day does not refuse it.
    passes_same_day_seal: bool = False
    takes_reserved: bool = False  # once the free bonds run out
    correspondent: str = ""  # the side that must be a correspondent account


def _within_account(source: str, target: str, *, passes_seal: bool = False) -> Route:
    return Route((source,), (target,), same_account=True, passes_same_day_seal=passes_seal)


_FREE, _UNPLACED, _BOUGHT_BACK = (Section.FREE,), (Section.UNPLACED,), (Section.BOUGHT_BACK,)
_DELIVERABLE = (Section.FREE, Section.RESERVED)
_INHERITABLE = (Section.FREE, Section.AWAITING_RETURN)
_ARRESTABLE = (Section.FREE, Section.PLEDGED, Section.BLOCKED)
_OPENED = (*_ARRESTABLE, Section.ARRESTED, Section.BOUGHT_BACK, Section.REDEEMED)
_TRADE = Route(_FREE, _FREE, Stopped.ALWAYS, checks_receiver=True)
_BY_LAW = Route(_INHERITABLE, _INHERITABLE, keeps_section=True, takes_reserved=True)

ROUTES: dict[str, Route] = {
    Kind.REGISTRATION: Route((), _UNPLACED, any_day=True),
    # Holders who already own the bonds are not judged again: one may have inherited them.
    Kind.OPENING: Route(_UNPLACED, _OPENED, any_day=True),
    Kind.PLACEMENT: Route(_UNPLACED, _FREE, Stopped.ALWAYS, checks_receiver=True, places=True),
    Kind.SALE: _TRADE,
    Kind.GIFT: _TRADE,
    Kind.INHERITANCE: _BY_LAW,
    Kind.COURT_ORDER: _BY_LAW,
    Kind.BUYBACK: Route(_DELIVERABLE, _BOUGHT_BACK, Stopped.BEFORE_REDEMPTION),
    Kind.AGREED_BUYBACK: Route(_DELIVERABLE, _BOUGHT_BACK, Stopped.ALWAYS),
    Kind.RESALE: Route(_BOUGHT_BACK, _FREE, Stopped.ALWAYS, checks_receiver=True),
    Kind.TO_DEPOSITARY: Route(_FREE, _FREE, Stopped.BEFORE_REDEMPTION, correspondent="to_account"),
    Kind.FROM_DEPOSITARY: Route(
        _FREE, _FREE, Stopped.BEFORE_REDEMPTION, checks_receiver=True, correspondent="from_account"
    ),
    Kind.PLEDGE: _within_account(Section.FREE, Section.PLEDGED),
    Kind.PLEDGE_RELEASE: _within_account(Section.PLEDGED, Section.FREE),
    Kind.ENFORCEMENT: Route((Section.PLEDGED,), _FREE, checks_receiver=True),
    Kind.ARREST: Route(_ARRESTABLE, (Section.ARRESTED,), same_account=True, takes_reserved=True),
    Kind.ARREST_LIFTING: Route((Section.ARRESTED,), _ARRESTABLE, same_account=True),
    Kind.BLOCK: _within_account(Section.FREE, Section.BLOCKED),
    Kind.UNBLOCK: _within_account(Section.BLOCKED, Section.FREE),
    Kind.RESERVATION: _within_account(Section.FREE, Section.RESERVED, passes_seal=True),
    Kind.RESERVATION_END: _within_account(Section.RESERVED, Section.FREE, passes_seal=True),
    Kind.CONVERSION: Route(_UNPLACED, _FREE, checks_receiver=True, places=True),
    Kind.REDEMPTION: Route(EARNING_SECTIONS, (Section.AWAITING_RETURN,), same_account=True),
    Kind.RETURN: Route((Section.AWAITING_RETURN,), (Section.REDEEMED,)),
    Kind.ANNULMENT: Route(ISSUER_SECTIONS, ()),
    Kind.HANDOVER: Route(tuple(Section.values), (), any_day=True, passes_same_day_seal=True),
    # Its sides are those of the entry that it reverses, the other way round.
    Kind.REVERSAL: Route(("", *Section.values), ("", *Section.values)),
}
