"""Whether an unsent line is held, when it falls due, and where its money goes.

All three follow from the line's history and the holder's newest details. Every change to an
unsent line goes through `restate`.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from typing import NamedTuple

from django.db.models import QuerySet

from depository.core import sql
from depository.core.money import ZERO
from holders.bank_accounts import IBAN_REQUIRED_FROM, bank_choice
from issues.bonds.calendar import Calendar
from issues.decrees import current_calendar
from payments.entitlements import history, lateness, tax
from payments.entitlements.amounts import HAS_OFFSETS, OFFSETS, amounts_of
from payments.entitlements.history import Bank, History, Kind
from payments.entitlements.lines import amounts_per_bond
from payments.entitlements.totals import UNSENT
from payments.models import Hold, Payout, PayoutLine, Penalty

Status = PayoutLine.Status

# What a second person vouches for on a line.
VOUCHED = (
    *("name", "principal", "income", "status", "hold"),
    *("pay_currency", "pay_amount", "tax", "payee", "iban", "bic"),
)
_CHANGING = (
    *VOUCHED,
    *OFFSETS,
    *("part", "quantity", "redeemed", "tax_rule", "due_on", "carried_by"),
)


class Details(NamedTuple):
    number: str
    name: str
    bank: Bank | None  # None if the holder has no account that this list can pay


def held_for(reason: str) -> dict[str, object]:
    """The values of a line that is held."""
    empty = {"pay_currency": "", "payee": "", "iban": "", "bic": ""}
    unset = dict.fromkeys(["pay_amount", "tax", "tax_rule", "due_on", "carried_by"])
    return {"status": Status.HELD, "hold": reason, **empty, **unset}


def restate(payout: Payout, histories: Sequence[History]) -> list[Penalty]:
    """Sets each line's values in memory. It returns the penalties that new holds have stopped."""
    calendar, late = current_calendar(), lateness.Lateness(payout.issue)
    details = _details(payout, histories, calendar)
    stopped: list[Penalty] = []
    for each in histories:
        line, story, own = each.line, each.story, details[each]
        line.number, line.name = own.number, own.name
        line.principal, line.income = amounts_of(line, payout.issue.currency)
        bank = story.bank or own.bank
        hold = story.hold_of(line.part)
        if not hold and not (bank and bank.currency in payout.currencies):
            hold = each.add(Kind.HELD, hold=Hold.NO_ACCOUNT).hold
        if not hold:
            assert bank
            if late.needs_funding_anew(line, bank.currency, each.day):
                stopped += filter(None, [late.stop(line, each.day, story.returned_payment)])
                line.due_on = each.day
            _make_payable(each, bank, calendar)
            continue
        if line.status != Status.HELD and (
            penalty := late.stop(line, each.day, story.returned_payment)
        ):
            stopped.append(penalty)
        for name, value in held_for(hold).items():
            setattr(line, name, value)
    return stopped


def save(payout: Payout, histories: Sequence[History], stopped: Iterable[Penalty] = ()) -> None:
    """Writes restated lines, new and old, with their events, tax and penalties."""
    lines = [each.line for each in histories]
    for line in lines:
        line.principal, line.income = amounts_of(line, payout.issue.currency)
        line.pay_amount = line.tax = line.tax_rule = None
        if payout.has_bonds and not (line.quantity or line.redeemed or line.due):
            line.status = Status.CANCELLED  # an instalment for bonds that have left the list
        if line.status == Status.READY:
            line.pay_amount = sum(amounts_of(line, line.pay_currency), ZERO)
    write(histories)
    lateness.fix(stopped)
    for batch in sql.batches(lines):
        _withhold(payout, PayoutLine.objects.filter(pk__in=[line.pk for line in batch]))


def write(histories: Sequence[History]) -> None:
    """Saves lines and their new events just as they are."""
    old = [each.line for each in histories if each.line.pk]
    new = [each.line for each in histories if not each.line.pk]
    # An upsert, which is many times quicker than `bulk_update`.
    PayoutLine.objects.bulk_create(
        old, batch_size=500, update_conflicts=True, unique_fields=["id"], update_fields=_CHANGING
    )
    PayoutLine.objects.bulk_create(new, batch_size=500)
    history.save_events(histories)


def update(payout: Payout, histories: Sequence[History]) -> None:
    save(payout, histories, restate(payout, histories))


def follow(payout: Payout, line_ids: Iterable[int], day: date) -> bool:
    """Gives unsent lines their holders' newest details, and says if a payable one changed."""
    has_changed = False
    for ids in sql.batches(line_ids, 1000):
        lines = payout.lines.filter(pk__in=ids, status__in=UNSENT).order_by("id")
        payable = lines.exclude(status=Status.HELD).values_list(*VOUCHED)
        before = list(payable)
        update(payout, history.load(payout, lines, day))
        has_changed |= before != list(payable.all())
    return has_changed


def outdated_lines(payout: Payout, after_change: int | None = None) -> list[int]:
    """Unsent lines whose name or account is not the holder's newest, named accounts included.

    With `after_change`, only those of holders who have a later `DetailsChange` are looked at.
    """
    bank, payable, parameters = bank_choice(payout.currencies, payout.payment_date)
    query = f"""
        SELECT line.id FROM payments_payoutline line
        JOIN holders_account account ON account.id = line.account_id
        JOIN holders_holder holder ON holder.id = account.holder_id
        {bank}
        WHERE line.payout_id = %(payout)s AND line.status IN ('ready', 'waiting_rate', 'held') AND (
            line.name <> holder.name OR line.status <> 'held' AND NOT (
                {payable} AND line.iban = bank.iban AND line.bic = bank.bic
                AND line.pay_currency = bank.currency
            )
        )
    """
    if after_change is not None:
        query += """ AND line.account_id IN (
            SELECT own.id FROM holders_detailschange later
            JOIN holders_account own ON own.holder_id = later.holder_id WHERE later.id > %(after)s
        )"""
    parameters |= {"payout": payout.pk, "after": after_change}
    return [row["id"] for row in sql.select(query, parameters)]


def reprice(payout: Payout, day: date) -> None:
    """Brings the unsent lines to the list's present amounts per bond, exchange rate and tax."""
    unsent = payout.lines.filter(status__in=UNSENT)
    if payout.kind == Payout.Kind.PENALTY:
        follow(payout, list(unsent.values_list("id", flat=True)), day)
        return
    sql.execute(
        f"""
        UPDATE payments_payoutline SET
            principal = CAST(redeemed AS BIGINT) * %(principal)s,
            income = CAST(quantity AS BIGINT) * %(income)s,
            tax = NULL, tax_rule_id = NULL,
            status = CASE WHEN status = '{Status.HELD}' THEN status
                WHEN pay_currency = %(currency)s OR %(has_rate)s THEN '{Status.READY}'
                ELSE '{Status.WAITING_RATE}' END,
            pay_amount = CASE WHEN status = '{Status.HELD}' THEN NULL
                WHEN pay_currency = %(currency)s THEN CAST(redeemed AS BIGINT) * %(principal)s
                    + CAST(quantity AS BIGINT) * %(income)s
                WHEN %(has_rate)s THEN CAST(redeemed AS BIGINT) * %(principal_byn)s
                    + CAST(quantity AS BIGINT) * %(income_byn)s END
        WHERE payout_id = %(payout)s AND status IN ('ready', 'waiting_rate', 'held')
            AND principal_offset IS NULL AND income_offset IS NULL
        """,
        amounts_per_bond(payout) | {"payout": payout.pk},
    )
    _withhold(payout, unsent.exclude(HAS_OFFSETS))
    follow(payout, list(unsent.filter(HAS_OFFSETS).values_list("id", flat=True)), day)


def _make_payable(each: History, bank: Bank, calendar: Calendar) -> None:
    line = each.line
    if line.status == Status.HELD:
        line.due_on = line.due_on or _due_after_hold(each, calendar)
        if each.events and each.events[-1].pk is None:
            each.events[-1].date = _freed_on(each)
            each.events[-1].due_on = lateness.due_on(line)
    if bank.iban != line.iban and not each.story.bank:
        each.add(Kind.NEW_DETAILS, **bank._asdict())
    line.status = Status.READY if line.payout.per_bond(bank.currency) else Status.WAITING_RATE
    line.hold = ""
    line.pay_currency, line.iban, line.bic, line.payee = bank


def _due_after_hold(each: History, calendar: Calendar) -> date | None:
    """The next working day, unless the list's own payment day is still to come."""
    day = _freed_on(each)
    return calendar.working_days_after(day, 1) if day >= each.line.payout.payment_date else None


def _freed_on(each: History) -> date:
    """An entry may be dated before the money came back, or before another hold ended."""
    kinds = (Kind.RETURNED, Kind.HOLD_ENDED)
    return max([each.day, *(event.date for event in each.events if event.kind in kinds)])


def _details(
    payout: Payout, histories: Sequence[History], calendar: Calendar
) -> dict[History, Details]:
    # An old 13-digit account is usable or not by the day on which the money falls due.
    by_day = defaultdict(list)
    for each in histories:
        due = lateness.due_on(each.line)
        if each.line.status == Status.HELD:
            due = each.line.due_on or _due_after_hold(each, calendar) or due
        by_day[date.min if due < IBAN_REQUIRED_FROM else date.max].append(each)
    found = {}
    for day, some in by_day.items():
        bank, payable, parameters = bank_choice(payout.currencies, day)
        for batch in sql.batches(some):
            ids = ", ".join(f"{each.line.account_id:d}" for each in batch)
            query = f"""
                SELECT account.id, account.number, holder.name, {payable} AS is_payable,
                    bank.currency, bank.iban, bank.bic
                FROM holders_account account
                JOIN holders_holder holder ON holder.id = account.holder_id
                {bank} WHERE account.id IN ({ids})
            """
            rows = {row["id"]: row for row in sql.select(query, parameters)}
            for each in batch:
                row = rows[each.line.account_id]
                usable = Bank(row["currency"], row["iban"], row["bic"])
                found[each] = Details(
                    row["number"], row["name"], usable if row["is_payable"] else None
                )
    return found


def _withhold(payout: Payout, lines: QuerySet[PayoutLine]) -> None:
    """Each line is taxed by the rules of the day on which it falls due."""
    ready = lines.filter(status=Status.READY).order_by()
    for due_on in list(ready.values_list("due_on", flat=True).distinct()):
        tax.withhold(payout, lines.filter(due_on=due_on), due_on or payout.payment_date)
