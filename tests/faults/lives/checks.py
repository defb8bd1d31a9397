"""Compares the product with the model."""

from collections import Counter
from datetime import date

from django.db.models import Sum

from depository.desk.verification import verify
from holders.models import Transfer
from holders.models.journal import EARNING_SECTIONS
from payments.models import Application, Consent, Overpayment, Payment, PayoutLine
from payments.models.early import in_force
from tests.faults.lives.model import Dues, Exit, pooled


def note_exits(life):
    """Whether an event came off, and when it was posted, is taken from the product's records.

    What it must pay, and what the periods' lists must then pay, is the model's to say.
    """
    model, issue, formula = life.model, life.issue, life.formula

    def rise(day):
        """At maturity it is in the last coupon."""
        return formula.rise(day) if day < life.maturity else 0

    model.exits = []
    for sale in Application.objects.filter(buyback__issue=issue, state__in=Application.SOLD):
        through = min(model.following(sale.date), life.maturity) if life.price_moves else sale.date
        price = sale.agreed_price
        facts = sale.account.number, sale.quantity, sale.delivery.date, through
        added = 0 if price or sale.basis == "agreement" else rise(through)
        principal = price or formula.principal(through)
        model.exits.append(Exit(*facts, principal, not price, added, is_sale=True))
    for consent in Consent.objects.filter(state=Consent.State.CONVERTED):
        facts = consent.account.number, consent.quantity, consent.ended_on
        model.exits.append(Exit(*facts, consent.offer.conversion_date, 0, not formula.first_price))
    for redemption in in_force(issue).filter(state="done"):
        shares, taken = model.shares(redemption.record_date, redemption.wanted), Counter()
        own = issue.transfers.filter(reference__contains=f":{redemption.cause}:", reversal=None)
        principal = formula.principal(redemption.date)
        added = 0 if redemption.ground == "banned" else rise(redemption.date)
        for number, bonds in own.values_list("from_account__number", "quantity"):
            taken[number] += bonds
            dates = model.following(redemption.date), redemption.date
            model.exits.append(Exit(number, bonds, *dates, principal, rise=added))
        # In a quiet life any holder may be an heir, and `debts.py` works out the shares.
        moves = model.moves_between(redemption.record_date, model.following(redemption.date))
        assert pooled(taken, moves) == pooled(shares, moves) or not life.has_crossings


def check_bonds(life):
    note_exits(life)
    model, issue = life.model, life.issue
    for day in life.days:
        assert min(model.holdings(day).values(), default=0) >= 0
    annulled = issue.transfers.filter(kind="annulment").aggregate(all=Sum("quantity", default=0))
    assert sum(issue.balances.values_list("quantity", flat=True)) + annulled["all"] == 1000
    if not issue.transfers.filter(reference__contains=":redeemed:").exists():
        earning = issue.balances.filter(section__in=EARNING_SECTIONS, quantity__gt=0)
        held = dict(earning.values_list("account__number").annotate(Sum("quantity")))
        assert held == model.holdings(date.max)
        for register in issue.registers.filter(is_current=True):
            shown = Counter()
            for number, bonds in register.lines.values_list("number", "quantity"):
                shown[number.partition("/")[0]] += bonds
            assert shown == model.holdings(register.date)


def check_books(life):
    check_bonds(life)
    assert verify() == []
    _check_reserve(life)


def _check_reserve(life):
    """Each reserved bond belongs to one standing application or consent."""
    promised = Counter()
    for standing in (
        Application.objects.filter(state=Application.State.ACCEPTED),
        Consent.objects.filter(state__in=Consent.STANDING),
    ):
        for number, bonds in standing.values_list("account__number", "quantity"):
            promised[number] += bonds
    reserved = life.issue.balances.filter(section="reserved", quantity__gt=0)
    assert dict(reserved.values_list("account__number", "quantity")) == promised


def check_the_end(life):
    check_books(life)
    assert not life.issue.balances.filter(quantity__gt=0).exists()
    assert not PayoutLine.objects.exclude(status__in=["paid", "cancelled"]).exists()
    fixed = Counter()
    standing = life.issue.penalties.exclude(state="waived")
    for number, amount in standing.values_list("account__number", "amount"):
        fixed[number] += amount
    for line in PayoutLine.objects.filter(payout__kind="penalty", status="paid"):
        fixed[line.number] -= line.due
    assert not _nonzero(fixed), "each penalty is paid once"


def check_totals(life):
    """Each nominal and each day of income was paid once, to the kopeck, before tax and exchange."""
    paid = Dues(Counter(), Counter(), Counter())

    def count(record, payout, amount, sign):
        who = record.account.number.partition("/")[0]
        paid.money[who] += sign * amount
        paid.repaid[who] += sign * record.redeemed
        if payout.earns_through:
            paid.earning[who, payout.earns_through] += sign * record.quantity

    payments = Payment.objects.filter(state="paid").exclude(line__payout__kind="penalty")
    for payment in payments.select_related("line__payout"):
        count(payment.line, payment.line.payout, payment.line.due, 1)
    # Instalments may have paid all of a line that still has the bonds.
    for line in PayoutLine.objects.filter(status="paid").exclude(payments__state="paid"):
        assert not line.due
        count(line, line.payout, 0, 1)
    # Money that was sent before a correction is on record to be claimed back.
    for overpayment in Overpayment.objects.all():
        assert life.done["correct"] or life.done["undo_buyback"]
        count(overpayment, overpayment.payout, overpayment.amount, -1)
    life.traits += ["event_with_rise"] * any(gone.rise for gone in life.model.exits)
    model, due = life.model, life.model.dues(life.formula)
    unknown = model.moves_with_nominal()
    assert min(pooled(due.repaid, unknown).values(), default=0) >= 0
    assert pooled(paid.repaid, unknown) == pooled(due.repaid, unknown)
    for through in sorted({day for _account, day in (*paid.earning, *due.earning)}):
        moves = model.moves_with_income(through)
        ours, theirs = (
            pooled({who: bonds for (who, day), bonds in x.earning.items() if day == through}, moves)
            for x in (paid, due)
        )
        assert min(theirs.values(), default=0) >= 0
        assert ours == theirs, through
        unknown += moves
    assert pooled(paid.money, unknown) == pooled(due.money, unknown)
    credited = life.new_issue.transfers.filter(kind=Transfer.Kind.CONVERSION)
    converted = [(gone.account, gone.bonds) for gone in life.model.exits if not gone.principal]
    assert sorted(credited.values_list("to_account__number", "quantity")) == sorted(converted)


def _nonzero(counts):
    return {key: count for key, count in counts.items() if count}
