"""What becomes of an entered order: a second person has it executed, or rejects it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from django.db.models import Sum
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.display import show
from depository.core.figures import Figure, differences
from depository.core.refusals import Refusal
from holders.ledger import encumbrances
from holders.ledger.posting import post
from holders.ledger.routes import Kind, Movement
from holders.models import Encumbrance, EncumbranceChange, Order, Transfer
from holders.orders.kinds import SHAPES
from holders.orders.prices import price_figures, quote


def particulars(order: Order) -> list[Figure]:
    """What the order says."""
    names = ["number", "date", "kind", "issue", *SHAPES[order.kind].fields, "quantity", "ground"]
    figures = differences(Order(), {name: getattr(order, name) or None for name in names})
    if order.to_account_id:
        return figures
    # Within one account, nothing goes "from" it.
    from_account = Order._meta.get_field("from_account").verbose_name
    return [
        replace(each, label=_("depo account")) if each.label == from_account else each
        for each in figures
    ]


def movement_of(order: Order) -> Movement:
    charge = order.encumbrance
    returns_to = charge.over if charge and order.kind == Order.Kind.ARREST_LIFTING else None
    return Movement(
        order.issue,
        SHAPES[order.kind].entry,
        order.date,
        order.quantity,
        f"order:{order.number}",
        from_account=order.from_account.number if order.from_account else "",
        to_account=order.to_account.number if order.to_account else "",
        from_section=charge.section if charge else order.section,
        to_section=returns_to.section if returns_to else "",
        ground=order.ground,
        draws_on=charge,
    )


def _figures(order: Order) -> Iterator[Figure]:
    yield from particulars(order)
    yield from price_figures(order)
    yield from (Figure(_("scan"), scan.name) for scan in order.scans.all())


def _reject(actor: Actor, reason: str, order: Order) -> None:
    outcome = _outcome(actor, Order.State.REJECTED)
    audit.save(actor, _("Order rejected"), order, outcome | {"reason": reason})


@controlled("order.execute", _("Depo order"), figures=_figures, subject="order", on_refusal=_reject)
def execute_order(actor: Actor, *, order: Order) -> Order:
    order.issue.lock()
    order.refresh_from_db(fields=["state"])
    if order.state != Order.State.ENTERED:
        raise Refusal("already_decided", str(_("this request has already been decided")))
    movement = movement_of(order)
    transfer = _post(actor, movement)
    if opens := SHAPES[order.kind].opens:
        _open(opens, order, transfer)
    if order.unpaid:
        block = replace(
            movement,
            kind=Kind.BLOCK,
            reference=f"unpaid:{order.number}",
            from_account=movement.to_account,
        )
        _open(Encumbrance.Kind.UNPAID, order, _post(actor, block))
    # A rate that was missing when the order was entered may be on file by now.
    outcome = _outcome(actor, Order.State.EXECUTED) | quote(order) | {"transfer": transfer}
    audit.save(actor, _("Order executed"), order, outcome)
    return order


def _outcome(actor: Actor, state: Order.State) -> dict[str, Any]:
    return {"state": state, "decided_by": actor.name, "decided_at": actor.now}


def _post(actor: Actor, movement: Movement) -> Transfer:
    is_repeated = post(actor, [movement]).repeated
    entry = Transfer.objects.get(reference=movement.reference)
    if is_repeated:
        message = _("the journal already has the entry “%(entry)s”")
        raise Refusal("reference_reused", message % {"entry": entry}, field="number")
    return entry


def _open(kind: Encumbrance.Kind, order: Order, transfer: Transfer) -> None:
    assert transfer.to_account
    if kind == Encumbrance.Kind.UNPAID:
        _check_placed(transfer)
    opened = Encumbrance.objects.create(
        kind=kind,
        issue=order.issue,
        account=transfer.to_account,
        date=order.date,
        quantity=order.quantity,
        beneficiary=order.beneficiary,
        ground=order.ground,
        over=order.encumbrance,
    )
    encumbrances.change(opened, transfer, order.quantity)


def _check_placed(block: Transfer) -> None:
    """Only bonds that the account got from the issuer can be unpaid."""
    total = Sum("quantity", default=0)
    placed = block.issue.transfers.filter(
        kind__in=[Kind.PLACEMENT, Kind.OPENING], to_account=block.to_account, reversal=None
    )
    marked = EncumbranceChange.objects.filter(
        encumbrance__kind=Encumbrance.Kind.UNPAID,
        encumbrance__issue=block.issue,
        encumbrance__account=block.to_account,
    )
    most = placed.aggregate(total=total)["total"] - marked.aggregate(total=total)["total"]
    if block.quantity > most:
        message = _("only %(most)s were placed on this account and are not yet marked unpaid")
        raise Refusal("insufficient_bonds", message % {"most": show(most)}, field="quantity")
