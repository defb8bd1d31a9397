"""What each kind of order needs, and what it does to the ledger and to encumbrances."""

from dataclasses import dataclass

from holders.models import Encumbrance, Order, Section, Transfer

Kind, Entry, Charge = Order.Kind, Transfer.Kind, Encumbrance.Kind

# The fields that only some kinds have.
PARTICULARS = ("from_account", "to_account", "section", "encumbrance", "beneficiary", "unpaid")


@dataclass(frozen=True)
class Shape:
    entry: Transfer.Kind
    needs: tuple[str, ...]
    may_have: tuple[str, ...] = ()
    sections: tuple[Section, ...] = ()  # those to choose from; the first is the usual one
    opens: Encumbrance.Kind | None = None
    draws_on: tuple[Encumbrance.Kind, ...] = ()  # what its `encumbrance` may be

    @property
    def fields(self) -> tuple[str, ...]:
        return (*self.needs, *self.may_have, *(("section",) if self.sections else ()))


_FROM, _TO = ("from_account",), ("to_account",)
_BOTH, _ENDING = (*_FROM, *_TO), (*_FROM, "encumbrance")
_INHERITABLE = (Section.FREE, Section.AWAITING_RETURN)

SHAPES: dict[str, Shape] = {
    Kind.PLACEMENT: Shape(Entry.PLACEMENT, _TO, may_have=("unpaid",)),
    Kind.SALE: Shape(Entry.SALE, _BOTH),
    Kind.GIFT: Shape(Entry.GIFT, _BOTH),
    Kind.INHERITANCE: Shape(Entry.INHERITANCE, _BOTH, sections=_INHERITABLE),
    Kind.COURT_ORDER: Shape(Entry.COURT_ORDER, _BOTH, sections=_INHERITABLE),
    Kind.RESALE: Shape(Entry.RESALE, _TO),
    Kind.TO_DEPOSITARY: Shape(Entry.TO_DEPOSITARY, _BOTH),
    Kind.FROM_DEPOSITARY: Shape(Entry.FROM_DEPOSITARY, _BOTH),
    Kind.PLEDGE: Shape(Entry.PLEDGE, (*_FROM, "beneficiary"), opens=Charge.PLEDGE),
    Kind.PLEDGE_RELEASE: Shape(Entry.PLEDGE_RELEASE, _ENDING, draws_on=(Charge.PLEDGE,)),
    Kind.ENFORCEMENT: Shape(Entry.ENFORCEMENT, (*_ENDING, *_TO), draws_on=(Charge.PLEDGE,)),
    Kind.ARREST: Shape(
        Entry.ARREST,
        (*_FROM, "beneficiary"),
        may_have=("encumbrance",),
        opens=Charge.ARREST,
        draws_on=(Charge.PLEDGE, Charge.BLOCK, Charge.UNPAID),
    ),
    Kind.ARREST_LIFTING: Shape(Entry.ARREST_LIFTING, _ENDING, draws_on=(Charge.ARREST,)),
    Kind.BLOCK: Shape(Entry.BLOCK, _FROM, opens=Charge.BLOCK),
    Kind.UNBLOCK: Shape(Entry.UNBLOCK, _ENDING, draws_on=(Charge.BLOCK,)),
    Kind.UNPAID: Shape(Entry.BLOCK, _FROM, opens=Charge.UNPAID),
    Kind.PAID: Shape(Entry.UNBLOCK, _ENDING, draws_on=(Charge.UNPAID,)),
    Kind.ANNULMENT: Shape(Entry.ANNULMENT, (), sections=(Section.UNPLACED, Section.BOUGHT_BACK)),
}
