"""Who is owed what on each list, and whether it is held. It imports no product code.

It is told what the clerks did, and never what the product made of it.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from datetime import date
from fractions import Fraction

from tests.faults.lives.model import DAY
from tests.faults.lives.tariff import INCOME, PRINCIPAL, Bank, Sheet, Tariff

FREE, PLEDGE, ARREST, WITHDRAWN = "free", "pledge", "arrest", "withdrawn"
HELD_FOR = {INCOME: (ARREST,), PRINCIPAL: (ARREST, PLEDGE)}
UNSENT, SENT, PAID = "unsent", "sent", "paid"


class Unclear(Exception):
    """The rules allow more than one outcome, so the life does something else."""


@dataclass(eq=False)
class Debt:
    """The income or the nominal of some like bonds, on one list."""

    sheet: Sheet
    account: str
    side: str
    bonds: int
    state: str = UNSENT
    encumbrance: str = ""
    is_released: bool = False  # a clerk has recorded where the encumbered money must go
    hold: str = ""  # any other hold
    is_stopped: bool = False  # held for either reason when it was last reviewed
    freed_on: date = date.min
    currency: str = ""  # that of its payment, when it was last reviewed
    asked_anew_on: date = date.min
    named: Bank | None = None
    refused: frozenset[str] = frozenset()  # the accounts from which it came back
    had_payee: bool = False  # it was once directed to somebody other than the holder
    carrier: Sheet | None = None
    picked_up_from: str = ""  # the hold that its carrier's approval ended
    instalment: int = 0  # the number of the part payment that split it off
    offsets: dict[str, Fraction] = field(default_factory=dict)  # on one bond, by currency
    is_withdrawn: bool = False
    is_given_back: bool = False
    heir: str = ""  # who has inherited its bonds since it was paid
    transfer: object = None
    returned: object = None  # its last transfer that came back
    came_back: Fraction = Fraction(0)  # of that transfer, on one bond
    mornings: dict = field(default_factory=dict)  # where we pay: how it stood as each day began
    cuts: tuple = ()  # the part payments that its line has had

    @property
    def held_for(self):
        is_encumbered = self.encumbrance and not self.is_released
        return self.encumbrance if is_encumbered and self.hold != "by_hand" else self.hold

    @property
    def paid_with(self):
        return self.carrier or self.sheet

    def likeness(self):
        return [value for name, value in vars(self).items() if name != "bonds"]


@dataclass
class Redemption:
    """An early one."""

    date: date
    notice: int
    wanted: int
    sheet: Sheet | None = None
    taken: Counter = field(default_factory=Counter)


@dataclass
class Debts:
    tariff: Tariff
    today: date
    sheets: dict[object, Sheet] = field(default_factory=dict)
    debts: list[Debt] = field(default_factory=list)
    bonds: Counter = field(default_factory=Counter)  # by account and section
    # By list, account and section: the dates on which its encumbered bonds became so.
    encumbered: dict = field(default_factory=lambda: defaultdict(list))
    # Bonds that were withdrawn from another section than they were paid under: the transfer, the
    # list, account and section, and how many more left that section.
    withdrawn_otherwise: list = field(default_factory=list)
    passed_withdrawn: set = field(default_factory=set)  # who gave or inherited redeemed bonds
    coming: Redemption | None = None
    has_news: bool = False  # the scheduler has a list to make, or bonds to withdraw
    prepaid: Counter = field(default_factory=Counter)  # by account and side, before a rescheduling

    @property
    def model(self):
        return self.tariff.model

    def select(self, **wanted):
        items = wanted.items()
        return [each for each in self.debts if all(getattr(each, k) == v for k, v in items)]

    def amount(self, debt, currency=None):
        currency = currency or self.tariff.currency
        whole = 0 if debt.instalment else self.tariff.per_bond(debt.sheet, debt.side, currency)
        return debt.bonds * (whole + debt.offsets.get(currency, 0))

    def payment_day(self, sheet):
        return self.model.following(sheet.scheduled_on)

    def due_on(self, debt):
        after_hold = self.model.following(max(debt.freed_on + DAY, debt.sheet.scheduled_on))
        return max(after_hold, self.payment_day(debt.paid_with), debt.asked_anew_on)

    def bank_of(self, debt):
        bank = debt.named or self.tariff.bank_of(debt.account)
        return bank if bank and bank.currency in self.tariff.currencies else None

    def holding(self, account):
        return sum(self.bonds[account, section] for section in (FREE, PLEDGE, ARREST))

    def stop_penalty(self, debts, day):
        raise NotImplementedError

    def review(self, since=None):
        """Stops the penalty on money that has become held, and restarts it on the freed."""
        stopping = defaultdict(list)
        for debt in self.select(state=UNSENT):
            if not debt.held_for and not self.bank_of(debt):
                debt.hold = "no_account"
            if debt.held_for and not debt.is_stopped:
                stopping[(since or {}).get(debt, self.today)].append(debt)
            elif debt.is_stopped and not debt.held_for:
                debt.is_stopped, debt.freed_on = False, self.today
        for day, debts in stopping.items():
            self.stop_penalty(debts, day)
            for debt in debts:
                debt.is_stopped, debt.carrier = True, None

    def take(self, debts, bonds):
        """Splits that many bonds off the debts, if it does not matter from which."""
        if bonds <= 0 or bonds >= sum(each.bonds for each in debts):
            return debts if bonds > 0 else []
        first, *others = debts
        if any(each.likeness() != first.likeness() for each in others):
            raise Unclear
        for each in others:
            first.bonds += each.bonds
            self.debts.remove(each)
        first.bonds -= bonds
        self.debts.append(replace(first, bonds=bonds))
        return self.debts[-1:]

    # The lists

    def open_day(self, today):
        self.today, early = today, self.coming
        if early and early.sheet and self.model.following(early.date) <= today:
            self.has_news = True
            for account, bonds in early.taken.items():
                self.withdraw(account, bonds)
            for debt in self.select(sheet=early.sheet):
                debt.is_withdrawn = True
            self.coming = None

    def close_day(self):
        model, early = self.model, self.coming
        accounts = [each for each in self.tariff.holders if self.holding(each)]
        for number, period in enumerate(model.periods, 1):
            if number not in self.sheets and model.record_date(period) <= self.today:
                is_last = period == model.periods[-1]
                sheet = Sheet("redemption" if is_last else "coupon", period.end)
                self._open(number, sheet, {each: self.holding(each) for each in accounts})
        if early and model.working_days_before(early.date, early.notice) == self.today:
            total = sum(map(self.holding, accounts))
            for each in accounts:
                share = Fraction(self.holding(each) * min(early.wanted, total), total)
                early.taken[each] = _half_up(share)
            early.sheet = Sheet("early_redemption", early.date)
            self._open((early.sheet.kind, early.date), early.sheet, +early.taken)

    def buy_back(self, account, bonds, price):
        sheet = Sheet("buyback", self.today, price)
        self.bonds[account, FREE] -= bonds
        self.sheets[sheet.kind, self.today] = sheet
        self.debts += [Debt(sheet, account, side, bonds) for side in HELD_FOR]
        self.review()

    def _open(self, key, sheet, holdings):
        self.sheets[key], self.has_news = sheet, True
        for account, bonds in holdings.items():
            for side in [INCOME] if sheet.kind == "coupon" else HELD_FOR:
                offset = -Fraction(self.prepaid.pop((account, side), 0)) / bonds
                rate = Fraction(self.tariff.exchange_rate(sheet))
                offsets = {"BYN": offset * rate, self.tariff.currency: offset} if offset else {}
                self.debts.append(Debt(sheet, account, side, bonds, offsets=offsets))
            for section in (PLEDGE, ARREST):
                self.encumbered[sheet, account, section] = [self.today] * self.bonds[
                    account, section
                ]
            self.fit_holds(account)

    # The ledger

    def withdraw(self, account, bonds, first=FREE):
        taken = Counter()
        for section in (first, FREE, PLEDGE, ARREST):
            some = min(bonds, self.bonds[account, section])
            self.bonds[account, section] -= some
            self.bonds[account, WITHDRAWN] += some
            taken[section] += some
            bonds -= some
        return taken

    def move(self, source, target, bonds, *, by_law=False):
        """An empty side is the issuer's."""
        early = self.coming
        if by_law and early and early.sheet:
            free = self.bonds[source, FREE]
            passing = _half_up(Fraction(min(early.taken[source], free) * bonds, free))
            early.taken.update({source: -passing, target: passing})
            self._pass_claim(early.sheet, source, target, passing)
        for sheet in self.sheets.values():
            if by_law and sheet.kind == "redemption":
                self._pass_claim(sheet, source, target, bonds)
        for side in HELD_FOR if source else ():
            passing = self.prepaid[source, side] * Fraction(bonds, self.holding(source))
            self.prepaid.update({(source, side): -passing, (target, side): passing})
        self.bonds.update({(source, FREE): -bonds, (target, FREE): bonds})
        self.fit_holds(source, target)

    def move_withdrawn(self, source, target, bonds):
        """Each list's unpaid claim goes to the heir in the share of the bonds inherited."""
        share, left = Fraction(bonds, self.bonds[source, WITHDRAWN]), bonds
        own = self.select(account=source, is_withdrawn=True, is_given_back=True)
        if any(each.state != PAID for each in own):
            raise Unclear
        for sheet in self.sheets.values():
            unpaid = self.select(sheet=sheet, account=source, side=PRINCIPAL, is_withdrawn=True)
            unpaid = [each for each in unpaid if each.state != PAID]
            if any(each.encumbrance or each.state == SENT for each in unpaid):
                raise Unclear
            passing = _half_up(share * sum(each.bonds for each in unpaid))
            self._pass_claim(sheet, source, target, passing, is_withdrawn=True)
            left -= passing
        paid = self.select(state=PAID, is_withdrawn=True, is_given_back=False, instalment=0)
        paid = [each for each in paid if (each.heir or each.account) == source]
        for side in HELD_FOR:
            for debt in self.take([each for each in paid if each.side == side], left):
                debt.heir = target
        self.passed_withdrawn |= {source, target}
        self.bonds.update({(source, WITHDRAWN): -bonds, (target, WITHDRAWN): bonds})
        self.review()

    def give_back(self):
        for debt in self.select(state=PAID, is_withdrawn=True, is_given_back=False, instalment=0):
            debt.is_given_back = True
            if debt.side == PRINCIPAL:
                self.bonds[debt.heir or debt.account, WITHDRAWN] -= debt.bonds

    def _pass_claim(self, sheet, source, target, bonds, is_withdrawn=False):
        own = self.select(sheet=sheet, account=source, state=UNSENT, encumbrance="")
        if any(each.instalment for each in own):
            raise Unclear
        for side in HELD_FOR:
            debts = [x for x in own if (x.side, x.is_withdrawn) == (side, is_withdrawn)]
            if side == PRINCIPAL and sum(each.bonds for each in debts) < bonds:
                raise Unclear
            for debt in self.take(debts, bonds):
                if debt.hold == "by_hand":
                    raise Unclear
                debt.account, debt.hold, debt.named, debt.refused = target, "", None, frozenset()

    def encumber(self, account, source, target, bonds):
        """Moves bonds between the sections of one account."""
        self.bonds.update({(account, source): -bonds, (account, target): bonds})
        for sheet in self.sheets.values():
            if sheet.kind in ("coupon", "redemption"):
                del self.encumbered[sheet, account, source][-bonds:]
                self.encumbered[sheet, account, target] += [self.today] * bonds
        self.fit_holds(account)

    def fit_holds(self, *accounts, was_away=False):
        """All unsent money on arrested bonds is held, and the nominal of pledged ones.

        Money that was away when its bonds were encumbered is held as from then.
        """
        since = {}
        for account in filter(None, accounts):
            self._allot_early(account)
            layers = defaultdict(list)
            for debt in self.select(account=account):
                layers[debt.sheet, debt.side, debt.instalment].append(debt)
            for sheet, side, instalment in layers:
                layer = {"sheet": sheet, "side": side, "instalment": instalment}
                since |= self._fit(was_away, account=account, **layer)
        self.review(since)

    def _allot_early(self, account):
        """Free bonds go first."""
        early = self.coming
        if early and early.sheet:
            left = early.taken[account]
            for section in (FREE, PLEDGE, ARREST):
                some = min(left, self.bonds[account, section])
                dates = self.encumbered[early.sheet, account, section]
                dates[:] = (dates + [self.today] * some)[:some]
                left -= some

    def _fit(self, was_away, **layer):
        sheet, account, since = layer["sheet"], layer["account"], {}
        wanted = {each: self.encumbered[sheet, account, each] for each in HELD_FOR[layer["side"]]}

        def lacking(section):
            have = self.select(encumbrance=section, **layer)
            gone = sum(
                bonds
                for transfer, *key, bonds in self.withdrawn_otherwise
                if key == [sheet, account, section] and not transfer.came_back
            )
            return len(wanted[section]) - gone - sum(each.bonds for each in have)

        if layer["instalment"] and self.select(state=UNSENT, **layer):
            # An instalment stands on no bonds in particular, so only an arrest of all is clear.
            in_all = self.select(**layer | {"instalment": 0})
            arrested, pledged = (len(self.encumbered[sheet, account, x]) for x in (ARREST, PLEDGE))
            if pledged or 0 < arrested < sum(each.bonds for each in in_all):
                raise Unclear
        for section in wanted:
            held = self.select(encumbrance=section, state=UNSENT, **layer)
            for debt in self.take(held, -lacking(section)):
                debt.encumbrance, debt.is_released = "", False
        for section, dates in wanted.items():
            plain, bonds = self.select(encumbrance="", state=UNSENT, **layer), lacking(section)
            for debt in self.take(plain, bonds):
                debt.encumbrance, since[debt] = section, dates[-1] if was_away else self.today
                if was_away and len(set(dates[-bonds:])) > 1 and not debt.is_stopped:
                    raise Unclear
        return since

    # What clerks do about unsent money

    def release(self, debts, bank):
        for debt in debts:
            debt.hold, debt.is_released, debt.named = "", bool(debt.encumbrance), bank
            debt.had_payee |= bool(bank.payee)
        self.review()

    def set_hold(self, debts, hold):
        for debt in debts:
            debt.hold = hold
        self.review()

    def approve(self, sheet):
        """A redemption picks up earlier held money whose holder has a usable account by now."""
        for debt in self.select(state=UNSENT, encumbrance=""):
            bank, own = self.tariff.bank_of(debt.account), debt.sheet
            if (
                sheet.kind.endswith("redemption")
                and own is not sheet
                and own.was_approved
                and self.payment_day(own) <= self.payment_day(sheet)
                and debt.hold in ("no_account", "returned")
                and bank
                and bank.iban not in debt.refused
                and not debt.had_payee
            ):
                debt.picked_up_from = debt.hold
                debt.hold, debt.carrier, debt.named = "", sheet, None
        sheet.was_approved = True
        self.review()

    def learn_last_income(self, sheet):
        """Income with no nominal beside it could not be paid before, so it falls due anew."""
        for debt in self.select(sheet=sheet, side=INCOME, encumbrance="", instalment=0):
            beside = self.select(sheet=sheet, side=PRINCIPAL, encumbrance="", account=debt.account)
            if sheet.was_approved and not beside:
                debt.state, debt.transfer, debt.freed_on = UNSENT, None, self.today
                debt.hold, debt.named = "", None
        self.review()

    def take_approval_back(self, sheet):
        for debt in self.select(carrier=sheet, state=UNSENT):
            if debt.named:
                raise Unclear
            debt.hold = debt.picked_up_from
        sheet.was_approved = False
        self.review()

    def reschedule(self, number, *, keeps_coupon):
        """Maturity moves on: by a new period, or else by making the last one longer."""
        sheet = self.sheets[number]
        own = self.select(sheet=sheet)
        moving = [
            each
            for each in own
            if each.state == UNSENT and (each.side == PRINCIPAL or not keeps_coupon)
        ]
        if any(x.instalment or x.is_withdrawn or x.named or x.hold == "by_hand" for x in moving):
            raise Unclear
        if self.select(carrier=sheet, state=UNSENT):
            raise Unclear
        self.stop_penalty([each for each in moving if not each.is_stopped], self.today)
        for debt in moving:
            whole = self.tariff.per_bond(sheet, debt.side, self.tariff.currency) * debt.bonds
            self.prepaid[debt.account, debt.side] += whole - self.amount(debt)
            self.debts.remove(debt)
        if keeps_coupon:
            sheet.kind = "coupon"
            return
        paid = self.select(sheet=sheet, state=PAID, side=INCOME, instalment=0)
        if any(self.holding(each.account) for each in paid):
            raise Unclear
        sheet.kind = "superseded"
        self.sheets["superseded", sheet.scheduled_on] = self.sheets.pop(number)


def _half_up(share):
    return int(share + Fraction(1, 2))
