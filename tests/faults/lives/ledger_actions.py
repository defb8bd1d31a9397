"""Orders, reversals and corrections. What the product accepts goes into the model."""

from holders.accounts import find_account
from holders.corrections import correct as make_correction
from holders.corrections import reverse_entry
from holders.imports.disclosures import DisclosureResource
from holders.ledger.posting import post_one
from holders.ledger.routes import Movement
from holders.models import Register
from holders.orders.entering import enter_order
from tests.builders import made_up_iban
from tests.faults.lives.debts import ARREST, FREE, PLEDGE
from tests.faults.lives.life import HOLDERS, START, NothingToDo
from tests.faults.lives.model import CORRESPONDENT, DAY, KIN, Move
from tests.importing import imported

BY_LAW = ("inheritance", "court_order")
ENDINGS = {"pledge": "pledge_release", "arrest": "arrest_lifting", "block": "unblock"}


def _order(life, kind, on, quantity, source="", target="", **more):
    sides = {"from_account": source, "to_account": target}
    more |= {side: find_account(number) for side, number in sides.items() if number}
    more |= {"issue": life.issue, "kind": kind, "date": on, "quantity": quantity}
    if not life.has_crossings:
        if not life.model.is_worked(on):
            raise NothingToDo
        return life.do(enter_order, ground="Договор", **more).transfer
    sealed = list(life.issue.registers.values_list("date", flat=True))
    order = life.do(enter_order, ground="Договор", **more)
    assert all(on > each for each in sealed)
    assert enter_order(life.actor, ground="Договор", number=order.number, **more) == order
    return order.transfer


def _book(life, entry, *move):
    life.entries[entry.pk] = Move(*move)
    life.model.moves.append(Move(*move))


def _sides(life, kind):
    if kind in ("placement", "resale"):
        return "", life.pick(HOLDERS)
    if kind == "buyback":
        return life.pick(HOLDERS), ""
    if kind.endswith("depositary"):
        return (life.pick(KIN), CORRESPONDENT)[:: 1 if kind == "to_depositary" else -1]
    if not life.has_crossings:
        source = life.holder_with()
        return source, life.pick([each for each in HOLDERS if each != source])
    return life.chance.sample(HOLDERS if kind in ("sale", "gift") else KIN, 2)


def _transfer(life, kind):
    (source, target), on = _sides(life, kind), life.recently()
    quantity = life.some_of(source) if source else life.chance.randint(1, 5)
    entry, by_law = _order(life, kind, on, quantity, source, target), kind in BY_LAW
    _book(life, entry, on, source, target, quantity, by_law)
    if not life.has_crossings:
        life.books.move(source, target, quantity, by_law=by_law)
    return on


def trade(life):
    on = _transfer(life, life.pick(["placement", "sale", "sale", "gift", "resale"]))
    assert not life.model.is_stopped(on)


def inherit(life):
    _transfer(life, life.pick(BY_LAW))


def inherit_redeemed(life):
    source = life.holder_with("awaiting_return")
    heirs = KIN if life.has_crossings else HOLDERS
    target = life.pick([each for each in heirs if each != source and source in heirs])
    quantity = life.some_of(source, "awaiting_return")
    _order(life, "inheritance", life.today, quantity, source, target, section="awaiting_return")
    life.model.passed_redeemed.append(Move(life.today, source, target, quantity))
    if not life.has_crossings:
        life.books.move_withdrawn(source, target, quantity)


def change_depositary(life):
    _transfer(life, life.pick(["to_depositary", "to_depositary", "from_depositary"]))


def import_buyback(life):
    """It moves bonds, and the issuer settles with the holder outside our lists."""
    source, on = life.pick(HOLDERS), life.recently()
    quantity, reference = life.some_of(source), f"file/{life.issue.transfers.count()}"
    life.note(f"imported buyback of {quantity} from {source} on {on}")
    movement = Movement(life.issue, "buyback", on, quantity, reference, source)
    entry = post_one(life.actor, movement)
    assert post_one(life.actor, movement) == entry
    _book(life, entry, on, source, "", quantity)


def encumber(life):
    kind, number = life.pick(ENDINGS), life.pick(HOLDERS)
    more = {} if kind == "block" else {"beneficiary": "Банк"}
    _order(life, kind, life.recently(), life.some_of(number), number, **more)


def draw_on_encumbrance(life):
    charge = life.pick(life.issue.encumbrances)
    number, on, kind = charge.account.number, life.recently(), ENDINGS[charge.kind]
    quantity, luck = life.chance.randint(1, max(charge.remaining, 1)), life.chance.random()
    if charge.kind == "pledge" and number in KIN and luck < 0.4:
        target = life.pick([each for each in KIN if each != number])
        entry = _order(life, "enforcement", on, quantity, number, target, encumbrance=charge)
        _book(life, entry, on, number, target, quantity, True)
    elif charge.kind != "arrest" and luck > 0.8:
        _order(life, "arrest", on, quantity, number, encumbrance=charge, beneficiary="Суд")
    else:
        _order(life, kind, on, quantity, number, encumbrance=charge)


def arrest_or_pledge(life):
    kind, number = life.pick([ARREST, ARREST, PLEDGE]), life.holder_with()
    quantity = life.some_of(number)
    _order(life, kind, life.today, quantity, number, beneficiary="Банк")
    life.books.encumber(number, FREE, kind, quantity)


def lift(life):
    charge = life.pick([each for each in life.issue.encumbrances.order_by("id") if each.remaining])
    number = charge.account.number
    quantity = life.pick([charge.remaining, life.chance.randint(1, charge.remaining)])
    _order(life, ENDINGS[charge.kind], life.today, quantity, number, encumbrance=charge)
    life.books.encumber(number, charge.kind, FREE, quantity)


def _standing_entry(life):
    own = life.issue.transfers.filter(reversal=None, reference__regex="^(order|file|correction)")
    return life.pick(own)


def _unbook(life, entry, on):
    if move := life.entries.get(entry.pk):
        life.model.moves.append(Move(on, move.target, move.source, move.bonds, move.by_law))


def reverse(life):
    entry = _standing_entry(life)
    on = life.pick([entry.date, life.today])
    life.do(reverse_entry, entry=entry, day=on, ground=f"{entry.kind} of {entry.date}")
    _unbook(life, entry, on)


def correct(life):
    if not life.issue.registers.exists():
        raise NothingToDo
    wrong, right = _standing_entry(life) if life.chance.random() < 0.5 else None, None
    if not wrong or life.chance.random() < 0.4:
        kind = life.pick(["sale", "sale", "placement", "inheritance", "buyback", "to_depositary"])
        source, target = _sides(life, kind)
        right = {
            "kind": kind,
            "date": START + life.chance.randint(0, (life.today - START).days) * DAY,
            "quantity": life.chance.randint(1, 6),
            "from_account": find_account(source) if source else None,
            "to_account": find_account(target) if target else None,
        }
    ground = f"{wrong.kind} of {wrong.date}" if wrong else "Акт"
    entry = life.do(make_correction, issue=life.issue, wrong=wrong, right=right, ground=ground)
    if wrong:
        _unbook(life, wrong, wrong.date)
    if right:
        _book(life, entry, right["date"], source, target, right["quantity"], kind in BY_LAW)


def disclose(life):
    incomplete = Register.objects.filter(issue=life.issue, is_current=True, undisclosed__gt=0)
    register = life.pick(incomplete)
    first = life.chance.randint(1, register.undisclosed)
    owners = {"11": first, "12": register.undisclosed - first}
    life.note(f"disclosed {owners} as of {register.date}")
    rows = [["Счёт депо", "Наименование", "Вид владельца", "IBAN", "Количество"]]
    rows += [
        [number, f"Владелец {number}", "физ. лицо", made_up_iban(number), bonds]
        for number, bonds in owners.items()
        if bonds
    ]
    correspondent = find_account(CORRESPONDENT)
    imported(DisclosureResource, rows, life.actor, register=register, correspondent=correspondent)
