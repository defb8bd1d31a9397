"""Which pledge, arrest or block each encumbered bond belongs to."""

from collections.abc import Sequence
from itertools import accumulate

from django.db.models import Sum
from django.utils.translation import gettext as _

from depository.core.display import show
from depository.core.refusals import Refusal
from holders.models import Encumbrance, EncumbranceChange, Transfer
from holders.models.encumbrances import SECTIONS

_ENDING = (Transfer.Kind.REDEMPTION, Transfer.Kind.HANDOVER)


def change(encumbrance: Encumbrance, transfer: Transfer, quantity: int) -> None:
    """Books an entry to an encumbrance, which on no date may give up more than its own bonds."""
    if quantity < 0 and (available := _available(encumbrance, transfer)) < -quantity:
        message = _(
            "“%(encumbrance)s” can give up only %(available)s on %(day)s, and %(wanted)s are"
            " wanted; bonds under arrest stay until it is lifted"
        )
        facts = {"encumbrance": encumbrance, "available": show(available)}
        facts |= {"day": show(transfer.date), "wanted": show(-quantity)}
        raise Refusal("insufficient_bonds", message % facts, field="quantity")
    encumbrance.changes.create(transfer=transfer, quantity=quantity)


def draw(encumbrance: Encumbrance, transfer: Transfer) -> None:
    """Takes the entry's bonds from it. Those of an arrest go back to what it was laid over."""
    change(encumbrance, transfer, -transfer.quantity)
    if encumbrance.over:
        change(encumbrance.over, transfer, transfer.quantity)


def follow(transfers: Sequence[Transfer]) -> None:
    """Books the new entries that move encumbered bonds without naming an encumbrance."""
    sections = set(SECTIONS.values())
    for transfer in transfers:
        if transfer.reverses_id:
            for undone in EncumbranceChange.objects.filter(transfer=transfer.reverses_id):
                change(undone.encumbrance, transfer, -undone.quantity)
        elif transfer.kind in _ENDING and transfer.from_section in sections:
            _redeem(transfer)


def _redeem(transfer: Transfer) -> None:
    """The newest gives up its bonds first, so the senior claim keeps its own the longest."""
    left = transfer.quantity
    own = Encumbrance.objects.filter(issue=transfer.issue_id, account=transfer.from_account_id)
    for encumbrance in own.order_by("-date", "-id"):
        if encumbrance.section == transfer.from_section and (
            taken := min(left, _available(encumbrance, transfer))
        ):
            change(encumbrance, transfer, -taken)
            left -= taken


def _available(encumbrance: Encumbrance, transfer: Transfer) -> int:
    """Its lowest balance from the entry's date on."""
    by_day = dict(encumbrance.changes.values_list("transfer__date").annotate(Sum("quantity")))
    on_the_day = sum(quantity for day, quantity in by_day.items() if day <= transfer.date)
    later = [by_day[day] for day in sorted(by_day) if day > transfer.date]
    return min(accumulate(later, initial=on_the_day))
