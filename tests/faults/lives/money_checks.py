"""Compares each payee's account, amount and penalty with the model's."""

from collections import Counter, defaultdict
from fractions import Fraction

from payments.models import BondReturn, Difference, Payment, PayoutLine, Penalty
from tests.faults.lives.debts import PAID, UNSENT

HALF_A_KOPECK = Fraction(1, 200)


class Sums:
    """The product's amounts less the model's, by key."""

    def __init__(self, life):
        self.life, self.sides, self.slack = life, defaultdict(lambda: [0, 0]), Counter()

    def add_product(self, key, amount, roundings=0):
        self.sides[key][0] += Fraction(amount or 0)
        self.slack[key] += roundings * HALF_A_KOPECK

    def add_model(self, key, amount, debt=None):
        self.sides[key][1] += amount
        if debt and debt.offsets:
            self.slack[key] += _instalment_slack(self.life)

    def check(self, what):
        wrong = [
            f"{' '.join(map(str, key))}: {float(ours):.2f}, and by the model {float(model):.3f}"
            for key, (ours, model) in self.sides.items()
            if abs(ours - model) > self.slack[key]
        ]
        assert not wrong, "\n".join([what, *sorted(wrong)])


def _instalment_slack(life):
    """The rules do not say how an instalment is rounded between tax, currencies and heirs."""
    return Fraction(life.done["send_part"] + 1, 100) * (1 if life.tariff.currency == "BYN" else 3)


def lines_and_penalties():
    """The product's side of a disagreement."""
    lines = PayoutLine.objects.exclude(status="cancelled").values_list(
        *("id", "payout", "number", "part", "hold", "status", "quantity", "redeemed"),
        *("principal", "income", "pay_amount", "due_on"),
    )
    fines = Penalty.objects.values_list("late_line", "base", "due_on", "met_on", "amount")
    differences = Difference.objects.values_list("line", "principal", "income", "state")
    rows = [*(("line", *each) for each in lines), *(("penalty on line", *each) for each in fines)]
    rows += [("difference on line", *each) for each in differences]
    duties = BondReturn.objects.values_list("line", "quantity", "due_on", "returned_on")
    rows += [("bonds to return on line", *each) for each in duties]
    return [" ".join(map(str, row)) for row in rows]


def _name(sheet):
    return f"{sheet.kind}@{sheet.scheduled_on:%m-%d}"


def _add_payable(sums, debt):
    terms = sums.life.books.terms_of(debt)
    key = _name(debt.sheet), debt.account, *terms.bank, terms.due_on
    sums.add_model((*key, "gross"), terms.gross, debt)
    sums.add_model((*key, "tax"), terms.tax, debt)


def check_unsent(life):
    """On approved lists: what is held and why, and where, when and how much the rest will pay."""
    if life.has_crossings:
        return
    books, sums, lists = life.books, Sums(life), life.issue.payouts.exclude(state="computed")
    followed = {each.pk: (each, sheet) for each in lists if (sheet := life.sheet_of(each))}
    unsent = PayoutLine.objects.filter(payout__in=followed, status__in=["ready", "held"])
    for line in unsent if followed else ():
        payout, sheet = followed[line.payout_id]
        key = _name(sheet), line.number
        if line.hold:
            sums.add_product((*key, line.hold), line.due)
            continue
        key += line.pay_currency, line.iban, line.payee or line.name
        key += (line.due_on or payout.payment_date,)
        sums.add_product((*key, "gross"), line.gross)
        sums.add_product((*key, "tax"), line.tax, roundings=1)
    for _payout, sheet in followed.values():
        for debt in books.select(sheet=sheet, state=UNSENT):
            if debt.held_for:
                key = _name(sheet), debt.account, debt.held_for
                sums.add_model(key, books.amount(debt), debt)
            else:
                _add_payable(sums, debt)
    sums.check("unsent money")


def check_batch(life, dispatch):
    if life.has_crossings:
        return
    sums = Sums(life)
    for payment in dispatch.payments.select_related("line__payout"):
        line = payment.line
        if sheet := life.sheet_of(line.payout):
            key = _name(sheet), line.number, payment.currency, payment.iban, payment.payee
            sums.add_product((*key, payment.due_on, "gross"), payment.amount + (line.tax or 0))
            sums.add_product((*key, payment.due_on, "tax"), line.tax, roundings=1)
        else:
            assert line.payout.kind in ("penalty", "shortfall", "later_income")
            newest = life.tariff.bank_of(line.number)
            assert payment.iban in {newest and newest.iban, *life.named_ibans[line.number]}
            assert not (line.tax and line.payout.kind == "penalty")
    for debt in life.books.in_batch(dispatch.pk):
        _add_payable(sums, debt)
    sums.check("the batch")


def check_all_is_paid(life):
    books = life.books
    assert books.select(state=PAID)
    assert not [each for each in books.debts if each.state != PAID and books.amount(each)]
    _check_penalties(life)
    _check_corrected_amounts(life)


def _check_penalties(life):
    sums = Sums(life)
    for penalty in life.issue.penalties.select_related("late_line__payout", "account"):
        key = _name(life.sheet_of(penalty.late_line.payout)), penalty.account.number
        sums.add_product(key, penalty.amount, roundings=max(len(penalty.delays), 1))
    for (sheet, account), amount in life.books.penalties.items():
        key = _name(sheet), account
        sums.add_model(key, amount)
        sums.slack[key] = max(sums.slack[key], HALF_A_KOPECK)
        if life.done["send_part"] or life.books.depositary_pays:
            sums.slack[key] += 2 * HALF_A_KOPECK
    sums.check("penalties")
    life.traits += ["penalty"] * any(life.books.penalties.values())


def _check_corrected_amounts(life):
    """With shortfalls paid and overpayments recovered, all has been paid at the right rates."""
    books, sums, currencies = life.books, Sums(life), defaultdict(set)
    differences = list(Difference.objects.select_related("payout", "account"))
    corrected = {each.paid_by.payout_id: each.payout for each in differences if each.paid_by}

    # The model does not know whose shortfall was sent before the winding up.
    passed = [x for x in books.select(state=PAID) if x.heir and x.transfer.is_corrected]
    early = passed if life.has_settled_early else ()
    entangled = {(x.sheet, account) for x in early for account in books.passed_withdrawn}

    def valued(sheet, account, currency, amount):
        account = "with heirs" if (sheet, account) in entangled else account
        currencies[_name(sheet), account].add(currency)
        rate = books.tariff.exchange_rate(sheet) if currency != "BYN" else 1
        return (_name(sheet), account), Fraction(amount) * Fraction(rate)

    paid = Payment.objects.filter(state="paid").exclude(line__payout__kind="penalty")
    for payment in paid.select_related("line__payout"):
        line = payment.line
        sheet = life.sheet_of(corrected.get(line.payout_id, line.payout))
        gross = payment.amount + (line.tax or 0)
        sums.add_product(*valued(sheet, line.number, payment.currency, gross))
    for each in differences:
        if each.state == "recovered":
            sheet = life.sheet_of(each.payout)
            sums.add_product(*valued(sheet, each.account.number, each.currency, each.amount))
    for debt in books.select(state=PAID):
        currency = debt.transfer.terms.bank.currency
        amount = books.amount(debt, currency)
        sent = debt.transfer.terms.gross * debt.bonds / debt.transfer.bonds
        if debt in passed and _is_underpaid(books, debt):
            sums.add_model(*valued(debt.sheet, debt.heir, currency, amount - sent), debt)
            amount = sent
        sums.add_model(*valued(debt.sheet, debt.account, currency, amount), debt)
    for key, used in currencies.items():
        sums.slack[key] *= 4 if used != {"BYN"} else 1
        if len(used) > 1 and differences:
            sums.slack[key] += 8 * HALF_A_KOPECK  # a shortfall may go in the other currency
    sums.check("all that was paid, in BYN")


def _is_underpaid(books, debt):
    """A shortfall goes to the heir, while an overpayment is recovered from whoever got it."""
    terms = debt.transfer.terms
    return books.amount(debt, terms.bank.currency) * debt.transfer.bonds > terms.gross * debt.bonds
