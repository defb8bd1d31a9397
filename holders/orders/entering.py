"""Taking a depo order in."""

import uuid
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import count

from django.core.files import File
from django.db import IntegrityError, transaction
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.refusals import Problem, Refusal, refuse_if_any
from holders.ledger.planning import plan
from holders.models import Account, Encumbrance, Order
from holders.orders.execution import execute_order, movement_of, particulars
from holders.orders.kinds import PARTICULARS, SHAPES
from holders.orders.prices import quote
from holders.orders.scans import attaching, scan_problems
from issues.models import Issue

_CONTENT = ("kind", "issue", "date", "quantity", "ground", *PARTICULARS)


@transaction.atomic
def enter_order(
    actor: Actor,
    *,
    kind: str,
    issue: Issue,
    date: date,
    quantity: int,
    ground: str,
    number: str = "",
    from_account: Account | None = None,
    to_account: Account | None = None,
    section: str = "",
    encumbrance: Encumbrance | None = None,
    beneficiary: str = "",
    unpaid: bool = False,
    scans: Sequence[File] = (),
) -> Order:
    """Enters an order and sends it for approval, or executes it where nobody need approve.

    An order with no `number` is given one. The same order sent again under its number is
    not entered twice: the one on file is returned.
    """
    if kind not in SHAPES:
        message = _("write one of: %(options)s") % {"options": ", ".join(SHAPES)}
        raise Refusal("bad_value", message, field="kind")
    order = Order(
        number=" ".join(number.split()),
        date=date,
        kind=kind,
        issue=issue,
        from_account=from_account,
        to_account=to_account,
        section=section or next(iter(SHAPES[kind].sections), ""),
        quantity=quantity,
        ground=" ".join(ground.split()),
        encumbrance=encumbrance,
        beneficiary=" ".join(beneficiary.split()),
        unpaid=unpaid,
        entered_by=actor.name,
        entered_at=actor.now,
    )
    refuse_if_any([*_text_problems(order), *_shape_problems(order), *scan_problems(scans)])
    issue.lock()
    if earlier := _numbered(order.number):
        if all(getattr(earlier, name) == getattr(order, name) for name in _CONTENT):
            return earlier
        raise _number_taken(order)
    refuse_if_any(plan([movement_of(order)], actor.today).problems)
    _save(order)
    audit.record(actor, _("Order entered"), order, particulars(order))
    with attaching(order, scans):
        approval = execute_order.submit(actor, order=order)
        Order.objects.filter(pk=order.pk).update(approval=approval)
        order.refresh_from_db()
    return order


def _text_problems(order: Order) -> Iterator[Problem]:
    if not order.ground:
        yield Problem(
            "missing_value", str(_("name the document that is the ground")), field="ground"
        )
    for name in ("number", "ground", "beneficiary"):
        text, limit = getattr(order, name), getattr(Order, name).field.max_length
        if len(text) > limit or "\0" in text:
            message = _("write plain text of up to %(limit)s characters") % {"limit": limit}
            yield Problem("bad_value", message, field=name)


def _shape_problems(order: Order) -> Iterator[Problem]:
    shape = SHAPES[order.kind]
    for name in PARTICULARS:
        if name in shape.needs and not getattr(order, name):
            yield Problem("missing_value", str(_("this operation needs this field")), field=name)
        elif name not in shape.fields and getattr(order, name):
            message = _("this operation does not use this field; leave it empty")
            yield Problem("bad_value", str(message), field=name)
    if shape.sections and order.section not in shape.sections:
        options = {"options": ", ".join(shape.sections)}
        yield Problem("bad_value", _("write one of: %(options)s") % options, field="section")
    charge = order.encumbrance
    if (
        charge
        and shape.draws_on
        and (
            charge.kind not in shape.draws_on
            or (charge.issue, charge.account) != (order.issue, order.from_account)
        )
    ):
        message = _("this encumbrance is of another kind, account or issue")
        yield Problem("bad_value", str(message), field="encumbrance")


def _numbered(number: str) -> Order | None:
    return Order.objects.filter(number=number).exclude(state=Order.State.REJECTED).first()


def _number_taken(order: Order) -> Refusal:
    message = _("another order already has the number %(number)s")
    return Refusal("reference_reused", message % {"number": order.number}, field="number")


def _save(order: Order) -> None:
    for name, value in quote(order).items():
        setattr(order, name, value)
    is_numbered = bool(order.number)
    order.number = order.number or uuid.uuid4().hex
    try:
        order.save()
        if not is_numbered:
            # Its id is the one number that no order of another issue can be taking meanwhile.
            own = f"{order.date.year}-{order.pk:06}"
            options = (f"{own}/{suffix}" if suffix else own for suffix in count())
            order.number = next(option for option in options if not _numbered(option))
            order.save(update_fields=["number"])
    except IntegrityError as error:
        raise _number_taken(order) from error
