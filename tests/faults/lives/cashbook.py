"""What is sent for the debts, what funds it, and the penalty. It imports no product code."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from tests.faults.lives.debts import FREE, PAID, SENT, UNSENT, Debts, Unclear
from tests.faults.lives.funds import Cut, Funds, Morning, Wish
from tests.faults.lives.model import DAY, rounded
from tests.faults.lives.tariff import INCOME, PRINCIPAL, Bank, Sheet


class Terms(NamedTuple):
    """How a debt is paid. It is fixed when the money is sent."""

    bank: Bank
    due_on: date
    gross: Fraction
    tax: Fraction
    base: Fraction  # in the currency

    @property
    def net(self):
        return self.gross - self.tax


@dataclass(eq=False)
class Transfer:
    batch: int
    sent_on: date
    sheet: Sheet  # the one whose funds it draws on
    terms: Terms
    bonds: int
    returned_on: date = date.max
    is_corrected: bool = False  # a rate has been corrected since

    @property
    def came_back(self):
        return self.returned_on != date.max


@dataclass
class Cashbook(Debts):
    depositary_pays: bool = False
    funds: Funds = field(default_factory=Funds)
    penalties: Counter = field(default_factory=Counter)  # by list and account, unrounded
    has_settled_differences: bool = False
    undoable: dict = field(default_factory=dict)

    def terms_of(self, debt):
        if debt.transfer:
            return debt.transfer.terms
        bank, due_on = self.bank_of(debt), self.due_on(debt)
        bank = bank._replace(payee=bank.payee or self.tariff.holders[debt.account].name)
        gross = self.amount(debt, bank.currency)
        tax = gross * self.tariff.tax_rate(debt.account, due_on) * (debt.side == INCOME)
        return Terms(bank, due_on, gross, tax, self.amount(debt))

    def ready(self, sheet, currency=None):
        debts = self.select(paid_with=sheet, state=UNSENT, is_stopped=False)
        return [each for each in debts if currency in (None, self.bank_of(each).currency)]

    # Sending

    def send(self, debts, batch):
        for debt in debts:
            debt.transfer = Transfer(
                batch, self.today, debt.paid_with, self.terms_of(debt), debt.bonds
            )
            debt.state = SENT
            self.funds.transfers.append(debt.transfer)

    def send_part(self, sheet, currency, amount, batch):
        """Shares it in proportion to the lines' sums, rounded down, and income before nominal."""
        lines = defaultdict(list)
        for debt in self.ready(sheet, currency):
            terms = self.terms_of(debt)
            line = debt.sheet, debt.account, debt.encumbrance, debt.instalment
            lines[*line, terms.bank, terms.due_on].append(debt)
        sums = {key: rounded(sum(self.terms_of(x).net for x in lines[key])) for key in lines}
        for key, debts in lines.items():
            left = Fraction(int(Fraction(amount * sums[key] * 100) / Fraction(sum(sums.values()))))
            left /= 100
            if left and self.depositary_pays and self.today > key[-1]:
                cut = Cut(batch, self.today, left, Fraction(sums[key]))
                for debt in debts:
                    debt.cuts += (cut,)
            for side in (INCOME, PRINCIPAL):
                own = [each for each in debts if each.side == side]
                if (net := sum(self.terms_of(each).net for each in own)) and left:
                    share = min(left / net, 1)
                    left -= share * net
                    self.send([self._split_off(x, share, batch) for x in own], batch)

    def _split_off(self, debt, share, batch):
        currencies = {self.tariff.currency, "BYN"}
        part = {code: self.amount(debt, code) * share / debt.bonds for code in currencies}
        if self.bank_of(debt).currency != "BYN":
            rate = self.tariff.exchange_rate(debt.sheet)
            part["BYN"] = part[self.tariff.currency] * Fraction(rate)
        came_back = debt.came_back * share
        self.debts.append(replace(debt, instalment=batch, offsets=part, came_back=came_back))
        debt.came_back -= came_back
        debt.offsets = {code: debt.offsets.get(code, 0) - part[code] for code in currencies}
        return self.debts[-1]

    def in_batch(self, batch, account=None, states=(SENT,)):
        return [
            each
            for each in self.debts
            if each.state in states
            and each.transfer.batch == batch
            and account in (None, each.account)
        ]

    def confirm(self, debts, day):
        self.stop_penalty(debts, day)
        for debt in debts:
            debt.state = PAID
            if debt.sheet.kind == "redemption" and not debt.instalment and not debt.is_withdrawn:
                debt.is_withdrawn = True
                if debt.side == PRINCIPAL:
                    self._withdraw_paid(debt)

    def _withdraw_paid(self, debt):
        section = debt.encumbrance or FREE
        taken = self.withdraw(debt.account, debt.bonds, section)
        taken[section] -= debt.bonds
        self.withdrawn_otherwise += [
            (debt.transfer, debt.sheet, debt.account, *each) for each in taken.items()
        ]

    def cancel(self, debts):
        """It counts as never sent."""
        self._check_traceable(debts)
        for debt in debts:
            transfer, debt.state = debt.transfer, UNSENT
            self.funds.transfers.remove(transfer)
            for count in range((self.today - transfer.sent_on).days * self.depositary_pays):
                self._note_morning(debt, self.today - count * DAY, transfer.terms)
            debt.transfer = None
            for cut in (each for each in debt.cuts if each.batch == transfer.batch):
                self._uncut(cut)
            if debt.instalment:
                self._merge_back(debt)
        self.fit_holds(*sorted({each.account for each in debts}), was_away=True)

    def _uncut(self, cut):
        own = [each for each in self.debts if cut in each.cuts]
        for later in {x for each in own for x in each.cuts if x.batch > cut.batch}:
            later.line += cut.net
        for debt in own:
            debt.cuts = tuple(each for each in debt.cuts if each is not cut)

    def _merge_back(self, instalment):
        def standing(debt):
            return debt.held_for, debt.encumbrance, debt.named, debt.refused, self.due_on(debt)

        own = {"sheet": instalment.sheet, "account": instalment.account, "side": instalment.side}
        rest = self.select(state=UNSENT, instalment=0, **own)
        rest = [each for each in rest if standing(each) == standing(instalment)]
        if sum(each.bonds for each in rest) == instalment.bonds:
            self.debts.remove(instalment)
            for each in rest:
                offsets = instalment.offsets.items()
                each.came_back += instalment.came_back
                each.offsets = {code: each.offsets[code] + part for code, part in offsets}

    def _check_traceable(self, debts):
        """The model follows neither a shortfall's line, nor a sent instalment's heirs."""
        for debt in (each for each in debts if each.instalment):
            rest = self.select(sheet=debt.sheet, account=debt.account, side=debt.side, instalment=0)
            if sum(each.bonds for each in rest if not each.heir) != debt.bonds:
                raise Unclear
        if self.has_settled_differences and any(each.transfer.is_corrected for each in debts):
            raise Unclear

    def is_overdue_and_funded(self):
        """If such a sum changes, the rules do not say which of the two the past days lacked."""
        unpaid = [each for each in self.debts if each.state != PAID]
        if any(self.funds.covered(x, day) for each in unpaid for day, x in each.mornings.items()):
            return True
        return self.depositary_pays and any(
            each.transfer and max(each.transfer.sent_on, each.transfer.terms.due_on) < self.today
            for each in unpaid
        )

    def correct_rate(self):
        """Either the rest of a line or a shortfall may take up an instalment's difference."""
        if (
            self.is_overdue_and_funded()
            or +self.prepaid
            or any(each.offsets for each in self.debts)
        ):
            raise Unclear
        for each in self.funds.transfers:
            each.is_corrected = True

    def come_back(self, debts, key):
        self._check_traceable(debts)
        before, penalties = [(each, dict(vars(each))) for each in debts], self.penalties.copy()
        self.stop_penalty([each for each in debts if each.state == SENT], self.today)
        for debt in debts:
            transfer, debt.transfer = debt.transfer, None
            transfer.returned_on = self.today
            debt.returned, debt.came_back = transfer, transfer.terms.net / transfer.bonds
            debt.state, debt.is_stopped, debt.carrier = UNSENT, True, None
            debt.refused |= {transfer.terms.bank.iban}
            debt.hold = "returned"
            debt.is_released, debt.named, debt.currency = False, None, ""
            if debt.heir and debt.heir != debt.account:
                if debt.encumbrance:
                    raise Unclear
                debt.account, debt.heir, debt.hold, debt.refused = debt.heir, "", "", frozenset()
        self.fit_holds(*sorted({each.account for each in debts}))
        for debt, old in before:
            if debt.encumbrance and old["encumbrance"]:
                debt.hold = ""  # it is held under its arrest or pledge, and ends with that
        after = [dict(vars(each)) for each in debts]
        self.undoable[key] = before, after, self.penalties - penalties

    def undo_return(self, key):
        before, after, penalties = self.undoable.pop(key)
        for (debt, old), new in zip(before, after, strict=True):
            if vars(debt) != new or debt.bonds != old["bonds"] or debt not in self.debts:
                raise Unclear
            vars(debt).update(old)
            debt.transfer.returned_on = date.max
            self.funds.forget(debt.transfer)
        self.penalties -= penalties

    # The issuer's money, and the penalty

    def receive(self, sheet, currency, amount):
        self.funds.receipts[sheet, currency, self.today] += amount

    def shortfall(self, sheet, currency):
        ready = map(self.terms_of, self.ready(sheet, currency))
        return sum(each.net for each in ready) - self.funds.remainder(sheet, currency)

    def review(self, since=None):
        """Where we pay, overdue money in a new currency must be funded anew from that day."""
        for debt in self.select(state=UNSENT):
            bank = not debt.held_for and self.bank_of(debt)
            was, debt.currency = debt.currency, bank.currency if bank else ""
            is_overdue = self.depositary_pays and self.today > self.due_on(debt)
            if is_overdue and was and debt.currency not in ("", was):
                self.stop_penalty([debt], self.today)
                debt.asked_anew_on = self.today
        super().review(since)

    def approve(self, sheet):
        """Money that we hold for a line goes with it when a redemption picks it up."""
        held = self.select(state=UNSENT, is_stopped=True)
        super().approve(sheet)
        for debt in held if self.depositary_pays else ():
            if debt.carrier is sheet:
                terms = self.terms_of(debt)
                currency = terms.bank.currency
                moved = max(min(terms.net, -self.shortfall(debt.sheet, currency)), 0)
                self.receive(debt.sheet, currency, -moved)
                self.receive(sheet, currency, moved)

    def open_day(self, today):
        super().open_day(today)
        for debt in self.select(state=UNSENT) if self.depositary_pays else ():
            self._note_morning(debt, today, not debt.is_stopped and self.terms_of(debt))

    def _note_morning(self, debt, day, terms):
        """`terms` are those of a debt that is not held."""
        sheet, own = debt.paid_with, 0
        if debt.returned:
            currency, kept = debt.returned.terms.bank.currency, debt.came_back * debt.bonds
            self.funds.wishes[sheet, currency, day].append(Wish(day, 0, 0, kept, debt.returned))
            own = (
                min(kept / terms.net, 1)
                if terms and terms.net and terms.bank.currency == currency
                else 0
            )
        if terms and terms.due_on < day:
            debt.mornings = debt.mornings | {
                day: Morning(sheet, terms.bank.currency, terms.due_on, own)
            }
            self._ask(debt, day, terms.net)

    def _ask(self, debt, day, net):
        sheet, currency, due_on, own = debt.mornings[day]
        wish = Wish(due_on, net, own * net, 0, debt.returned)
        self.funds.wishes[sheet, currency, day].append(wish)

    def stop_penalty(self, debts, day):
        """Books what has run through `day`, each day on the sum that the issuer had not paid."""
        for debt in debts:
            sent = debt.transfer and debt.transfer.terms
            due_on, base = (
                (sent.due_on, sent.base) if sent else (self.due_on(debt), self.amount(debt))
            )
            late = [due_on + count * DAY for count in range(1, (day - due_on).days + 1)]
            days = sum(1 - self._funded(debt, each) for each in late)
            percent = Fraction(self.tariff.penalty) * days
            self.penalties[debt.sheet, debt.account] += base * percent / 100
        for debt in debts:
            # It turns out to have been held on the later days.
            for later in (x for x in debt.mornings if x > day and not debt.transfer):
                currency = debt.mornings[later].currency
                tax = self.tariff.tax_rate(debt.account, self.due_on(debt)) * (debt.side == INCOME)
                self._ask(debt, later, -self.amount(debt, currency) * (1 - tax))
            debt.mornings, debt.cuts = {}, ()

    def _funded(self, debt, day):
        return self.funds.funded(debt, day) if self.depositary_pays else 0
