"""What is sent for the debts, what funds it, and the penalty. It imports no product code."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from tests.faults.lives.debts import FREE, PAID, SENT, UNSENT, Debts, Unclear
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
    came_back: bool = False
    is_corrected: bool = False  # a rate has been corrected since


@dataclass
class Cashbook(Debts):
    depositary_pays: bool = False
    receipts: Counter = field(default_factory=Counter)  # by list and currency
    transfers: list[Transfer] = field(default_factory=list)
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
            self.transfers.append(debt.transfer)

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
            rate = self.tariff.exchange_rates[debt.sheet.scheduled_on]
            part["BYN"] = part[self.tariff.currency] * Fraction(rate)
        self.debts.append(replace(debt, instalment=batch, offsets=part))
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
                    self.withdraw(debt.account, debt.bonds, debt.encumbrance or FREE)

    def cancel(self, debts):
        """It counts as never sent."""
        self._check_traceable(debts)
        if self.depositary_pays and any(
            x.instalment and x.transfer.sent_on < self.today for x in debts
        ):
            others = self.select(paid_with=debts[0].paid_with, is_stopped=False)
            is_in_part = len(debts) < sum(x.instalment == debts[0].instalment for x in others)
            if is_in_part or len({self.due_on(each) for each in others}) > 1:
                raise Unclear  # whose money it was while it was on its way
        for debt in debts:
            self.transfers.remove(debt.transfer)
            debt.state, debt.transfer = UNSENT, None
            if debt.instalment:
                self._merge_back(debt)
        self.fit_holds(*sorted({each.account for each in debts}))

    def _merge_back(self, instalment):
        def standing(debt):
            return debt.held_for, debt.encumbrance, debt.named, debt.refused, self.due_on(debt)

        own = {"sheet": instalment.sheet, "account": instalment.account, "side": instalment.side}
        rest = self.select(state=UNSENT, instalment=0, **own)
        rest = [each for each in rest if standing(each) == standing(instalment)]
        if sum(each.bonds for each in rest) == instalment.bonds:
            self.debts.remove(instalment)
            for each in rest:
                offsets, mine = instalment.offsets.items(), self.amount(each)
                part = self.amount(instalment) * each.bonds / instalment.bonds
                each.funded = {
                    day: (each.funded.get(day, 0) * mine + instalment.funded.get(day, 0) * part)
                    / (mine + part)
                    for day in each.funded | instalment.funded
                }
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
        return any(each.funded for each in self.debts if each.state != PAID)

    def correct_rate(self):
        """Either the rest of a line or a shortfall may take up an instalment's difference."""
        if (
            self.is_overdue_and_funded()
            or +self.prepaid
            or any(each.offsets for each in self.debts)
        ):
            raise Unclear
        for each in self.transfers:
            each.is_corrected = True

    def come_back(self, debts, key):
        self._check_traceable(debts)
        before, penalties = [(each, dict(vars(each))) for each in debts], self.penalties.copy()
        self.stop_penalty([each for each in debts if each.state == SENT], self.today)
        for debt in debts:
            transfer, debt.transfer = debt.transfer, None
            transfer.came_back, sent = True, transfer.terms
            debt.came_back = {sent.bank.currency: sent.net / transfer.bonds}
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
            debt.transfer.came_back = False
            if self.depositary_pays:
                days = range((self.today - debt.transfer.sent_on).days)
                debt.funded = debt.funded | {self.today - count * DAY: 1 for count in days}
        self.penalties -= penalties

    # The issuer's money, and the penalty

    def remainder(self, sheet, currency):
        spent = (each for each in self.transfers if each.sheet is sheet and not each.came_back)
        net = sum(each.terms.net for each in spent if each.terms.bank.currency == currency)
        return self.receipts[sheet, currency] - net

    def shortfall(self, sheet, currency):
        ready = map(self.terms_of, self.ready(sheet, currency))
        return sum(each.net for each in ready) - self.remainder(sheet, currency)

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
                self.receipts.update({(debt.sheet, currency): -moved, (sheet, currency): moved})

    def open_day(self, today):
        """Notes how much of each debt we had the money for as the day began."""
        super().open_day(today)
        for debt in self.select(state=SENT) if self.depositary_pays else ():
            debt.funded = debt.funded | {today: 1}
        for sheet, currency in list(self.receipts):
            self._share_remainder(sheet, currency)

    def _share_remainder(self, sheet, currency):
        """Money that came back is for its own debt. The rest goes by due date, in proportion."""
        left, own, by_due_date = self.remainder(sheet, currency), Counter(), defaultdict(list)
        for debt in self.select(paid_with=sheet, state=UNSENT):
            own[debt] = max(min(debt.came_back.get(currency, 0) * debt.bonds, left), 0)
            left -= own[debt]
        for debt in self.ready(sheet, currency):
            by_due_date[self.due_on(debt)].append(debt)
        for due_on, debts in sorted(by_due_date.items()):
            nets = {each: self.terms_of(each).net for each in debts}
            lacking = sum(max(net - own[each], 0) for each, net in nets.items())
            share = min(max(left, 0) / lacking, 1) if lacking else 1
            for debt, net in nets.items():
                covered = min(own[debt] / net, 1) if net else 0
                if (covered or share) and due_on < self.today:
                    debt.funded = debt.funded | {self.today: covered + (1 - covered) * share}
            left -= lacking

    def stop_penalty(self, debts, day):
        """Books what has run through `day`, each day on the sum that the issuer had not paid."""
        for debt in debts:
            sent = debt.transfer and debt.transfer.terms
            due_on, base = (
                (sent.due_on, sent.base) if sent else (self.due_on(debt), self.amount(debt))
            )
            late = [due_on + count * DAY for count in range(1, (day - due_on).days + 1)]
            days = sum(1 - debt.funded.get(each, 0) for each in late)
            percent = Fraction(self.tariff.penalty) * days
            self.penalties[debt.sheet, debt.account] += base * percent / 100
