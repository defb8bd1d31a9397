"""A table of the money that the previous depositary had not yet paid."""

import datetime
import re
from collections import defaultdict
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.display import show, show_money
from depository.core.figures import Figure
from depository.core.imports.resources import (
    NEW,
    UNCHANGED,
    Change,
    Plan,
    register,
)
from depository.core.money import BYN, ZERO, convert
from depository.core.names import fold
from depository.core.refusals import refuse_if_any
from depository.core.sql import batches
from depository.core.tables.reading import Record, Topic
from holders.account_numbers import StoredNumbers
from holders.accounts import unknown_account
from holders.bank_accounts import Form, read_bank_account
from holders.models import Account
from holders.models.journal import ISSUE
from issues.bonds.schedule import Period
from issues.imports.naming import one_issue
from issues.models import Issue
from issues.pricing import schedule_of
from issues.rates import exchange_rate
from payments.entitlements.history import Bank
from payments.imports.owed_columns import OwedColumns
from payments.models import Payout
from payments.tables import DUE
from payments.takeover.owed import Debt, Occasion, open_list, taken_over_lines

CURRENCY_MARKS = {
    BYN: ("BYN", "РУБ"),
    "RUB": ("RUB", "РУБ"),
    "USD": ("USD", "ДОЛЛ"),
    "EUR": ("EUR", "ЕВРО"),
}
# Rounding each bond's sum cannot move a total further than this from its conversion.
BYN_TOLERANCE = Decimal("0.05")


def _says_paid(text: str) -> bool:
    return bool(re.match(r"выплач|оплач|перечисл|исполн|paid|да$|yes$|\+$|\d*[1-9]", text.lower()))


@register
class OwedResource(OwedColumns):
    kind_name = "owed"
    title = _("money still owed")
    permission = "payments.add_payout"
    view_permission = "payments.view_payout"
    touches = "holders.account"
    subject_options = ("issue",)

    def __init__(self, actor: Actor, issue: Issue) -> None:
        super().__init__(actor)
        self.issue = issue
        self.debts: dict[Occasion, list[Debt]] = {}

    def described_options(self) -> list[Figure]:
        return [Figure(ISSUE, self.issue)]

    def topics(self) -> list[Topic]:
        # A list of all payments, with the paid ones marked, must not come in as debts.
        paid = [(r"статус|состоян|отметк|выплач|оплач|перечисл|status|paid", _says_paid)]
        words = r"(?:выплачен|отменен|аннулирован)[оаы]?\b"
        status = Topic("status", _("status"), words=words, titles=paid, marks=["ground"])
        return [one_issue(self.issue), status]

    def compare(self, plan: Plan) -> None:
        self.issue.lock()
        refuse_if_any(self.issue.problems_if_closed())
        self._check_currency(plan)
        self.schedule = schedule_of(self.issue)
        self.listed = set(self.issue.payouts.values_list("period", flat=True))
        records = [record for record in plan.reading.records if record.sound]
        accounts = _accounts(plan, records)
        self._warn_of_strangers(plan, records, accounts)
        self.doubted: set[datetime.date] = set()
        by_place = defaultdict(list)
        for record in records:
            if (account := accounts.get(record.row)) and (day := self._day(plan, record)):
                for occasion, debt in self._debts(plan, record, account, day):
                    by_place[occasion.kind, day, account].append((record, occasion, debt))
        stored = taken_over_lines(self.issue).values_list(
            "payout__kind", "payout__scheduled_on", "account"
        )
        known = {tuple(place): due for *place, due in stored.order_by().annotate(total=DUE)}
        self.debts = defaultdict(list)
        for (kind, day, account), own in by_place.items():
            on_file = known.get((kind, day, account.pk))
            self._check_rows(plan, own, on_file)
            for record, occasion, debt in own:
                self.debts[occasion] += [debt] if on_file is None else []
                subject, outcome = f"{account} · {show(day)}", NEW if on_file is None else UNCHANGED
                plan.add(Change(record.row, outcome, subject, record.values, {}, account.pk))
        new = [debt.principal + debt.income for own in self.debts.values() for debt in own]
        total = show_money(sum(new, ZERO), self.issue.currency)
        plan.figures = [Figure(_("money still owed"), total)]
        plan.figures += [
            Figure(_("named payee"), f"{debt.bank.payee} {debt.bank.iban}".strip())
            for own in self.debts.values()
            for debt in own
            if debt.bank
        ]
        plan.needs_approval = True

    def write(self, plan: Plan) -> None:
        for occasion in sorted(self.debts, key=lambda each: (each.day, each.kind)):
            if debts := self.debts[occasion]:
                open_list(self.actor, self.issue, occasion, debts)

    def _check_currency(self, plan: Plan) -> None:
        text = _("the sums must be in %(currency)s, the currency of the issue")
        message = text % {"currency": self.issue.currency}
        for key in ("income", "principal", "penalty"):
            title = plan.reading.titles.get(key, "").upper()
            named = {
                code for code, words in CURRENCY_MARKS.items() if any(x in title for x in words)
            }
            if plan.reading.has_column(key) and named and self.issue.currency not in named:
                plan.error("bad_value", message, plan.reading.header_row, key)
        for record in plan.reading.records:
            if record.values.get("currency", self.issue.currency) != self.issue.currency:
                plan.error("bad_value", message, record.row, "currency")

    def _day(self, plan: Plan, record: Record) -> datetime.date | None:
        """The payment's scheduled date, even if the row gives its record date or a moved day."""
        day, number = record.values.get("date"), record.values.get("period")
        period = next((x for x in self.schedule if day in (x.end, x.payment_date)), None)
        if not period and (number is not None or not record.values.get("principal")):
            period = next((each for each in self.schedule if day == each.record_date), None)
        if number is not None:
            named = next((each for each in self.schedule if each.number == number), None)
            if not named or (day and named != period):
                message = _("the issue has no such period, or it is paid on another date")
                plan.error("bad_value", str(message), record.row, "period")
                return None
            period = named
        if period and self._is_ours(period):
            message = _("period %(number)s is ours, so its own list pays it; remove the row")
            plan.error("bad_value", message % {"number": period.number}, record.row, "date")
        elif period:
            if period.payment_date >= self.actor.today:
                message = _(
                    "the payment of %(day)s is still to come; make sure that the previous"
                    " depositary will not make it too"
                )
                self._doubt(plan, record, period.end, message)
            return period.end
        elif not day:
            plan.error("missing_value", str(_("the cell is empty; fill it in")), record.row, "date")
        elif self.issue.placement_start <= day <= self.actor.today:
            found: datetime.date = day
            message = _(
                "the schedule has no payment on %(day)s; if this is a period's money, give that"
                " period, so that it cannot be paid twice"
            )
            self._doubt(plan, record, found, message)
            return found
        else:
            message = _("nothing can have been owed for %(day)s; check the date")
            plan.error("bad_value", message % {"day": show(day)}, record.row, "date")
        return None

    def _doubt(self, plan: Plan, record: Record, day: datetime.date, message: Any) -> None:
        if day not in self.doubted:
            self.doubted.add(day)
            plan.warn("check_date", message % {"day": show(day)}, record.row, "date")

    def _warn_of_strangers(
        self, plan: Plan, records: list[Record], accounts: dict[int, Account]
    ) -> None:
        """The previous depositary's number may be that of somebody else's account here."""
        message = _("this is the account of %(name)s, who has never held the issue here; check it")
        for batch in batches(x for x in records if x.row in accounts and "name" not in x.values):
            known = self.issue.balances.filter(account__in=[accounts[x.row] for x in batch])
            holders = set(known.values_list("account", flat=True))
            for row in (x.row for x in batch if accounts[x.row].pk not in holders):
                plan.warn("check_account", message % {"name": accounts[row].owner}, row, "account")

    def _named_bank(self, plan: Plan, record: Record) -> Bank | None:
        currency, iban, bic, payee = (
            record.values.get(f"named_{key}", "") for key in ("currency", "iban", "bic", "payee")
        )
        if not (iban or bic or payee):
            return None
        number, form = read_bank_account(iban)
        bank = Bank(currency or self.issue.currencies[0], number, bic, payee)
        if form not in (Form.BELARUS, Form.FOREIGN) or bank.currency not in self.issue.currencies:
            message = _("a named payee needs a valid IBAN, in a currency that the issue is paid in")
            plan.error("bad_value", str(message), record.row, "named_iban")
        return bank

    def _is_ours(self, period: Period) -> bool:
        return period.record_date >= self.issue.serviced_from or period.number in self.listed

    def _debts(
        self, plan: Plan, record: Record, account: Account, day: datetime.date
    ) -> list[tuple[Occasion, Debt]]:
        given = record.values
        usual = next((each.rate_day for each in self.schedule if each.end == day), None)
        rate_day = given.get("rate_day", usual) if self.issue.currency != BYN else None
        sums = [given.get(key, ZERO) for key in ("principal", "income")]
        in_byn = [given.get(f"{key}_converted") for key in ("principal", "income")]
        if self.issue.currency == BYN:
            in_byn = [None, None]
        self._check_conversion(plan, record, rate_day or day)
        reason = (given.get("hold", ""), given.get("ground", ""), self._named_bank(plan, record))
        found = []
        if any(sums):
            debt = Debt(account.pk, sums[0], sums[1], in_byn[0], in_byn[1], *reason)
            found.append((Occasion(Payout.Kind.EARLIER_MONEY, day, rate_day), debt))
        if given.get("penalty"):
            debt = Debt(account.pk, ZERO, given["penalty"], None, None, *reason)
            found.append((Occasion(Payout.Kind.EARLIER_PENALTY, day, rate_day), debt))
        if not found:
            plan.error("missing_value", str(_("the row gives no sum")), record.row, "income")
        return found

    def _check_conversion(self, plan: Plan, record: Record, day: datetime.date) -> None:
        for key in ("principal", "income"):
            if given := record.values.get(f"{key}_converted"):
                own, rate = record.values.get(key, ZERO), exchange_rate(self.issue.currency, day)
                if not own or (rate and abs(given - convert(own, rate)) > given * BYN_TOLERANCE):
                    message = _("this is not the row's sum at the rate of %(day)s; check both")
                    plan.error(
                        "bad_value", message % {"day": show(day)}, record.row, f"{key}_converted"
                    )

    def _check_rows(
        self, plan: Plan, own: list[tuple[Record, Occasion, Debt]], on_file: Decimal | None
    ) -> None:
        """Those of one account and one payment."""
        first_rows: dict[Debt, int] = {}
        for record, _occasion, debt in own:
            if (first := first_rows.setdefault(debt, record.row)) != record.row:
                message = _("the row repeats row %(row)s; remove it, or add the two sums up")
                plan.error("duplicate_row", message % {"row": first}, record.row, "account")
        total = sum(debt.principal + debt.income for _record, _occasion, debt in own)
        if on_file not in (None, total):
            message = _(
                "%(amount)s is already on record for this account and date; strike that line off"
                " before loading another"
            )
            amount = show_money(on_file or ZERO, self.issue.currency)
            plan.error("reference_reused", message % {"amount": amount}, own[0][0].row, "account")


def _accounts(plan: Plan, records: list[Record]) -> dict[int, Account]:
    """By row. A name beside the number must be its holder's."""
    numbers, found = StoredNumbers({record.values["account"] for record in records}), {}
    for batch in batches(records):
        stored = [numbers.find(record.values["account"]) for record in batch]
        holders = Account.objects.filter(holder__isnull=False, closed_on=None)
        known = holders.select_related("holder").in_bulk(filter(None, stored), field_name="number")
        for record, number in zip(batch, stored, strict=True):
            if not (account := known.get(number)):
                problem = unknown_account(record.values["account"], "account")
                plan.error(problem.code, problem.message, record.row, "account")
            elif fold(record.values.get("name", str(account.owner))) != fold(str(account.owner)):
                message = _("this account belongs to %(name)s; check the number and the name")
                plan.error("name_conflict", message % {"name": account.owner}, record.row, "name")
            else:
                found[record.row] = account
    return found
