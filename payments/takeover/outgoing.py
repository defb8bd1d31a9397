"""The tables of a handover's package, in the columns that our own imports read."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import date
from typing import Any

from django.db.models import QuerySet

from depository.core import sql
from depository.core.money import BYN, ZERO
from depository.core.tables.table import Column, Row, Table
from holders.imports.opening_columns import ANNULLED, HOLDING_KEYS, UNPAID
from holders.models import Account, BankAccount, Encumbrance, Section
from holders.models.encumbrances import with_counts
from holders.models.holders import DETAILS
from issues.models import Issue, Rate
from payments.entitlements import history
from payments.entitlements.amounts import amounts_of
from payments.entitlements.totals import UNSENT
from payments.models import Hold, Payout, PayoutLine
from payments.settlement import penalties

HOLDER_KEYS = ["account", "account_kind", *DETAILS, "iban", "bic", "currency", "quantity"]
SUMS = ("principal", "income", "penalty", "principal_converted", "income_converted")
PAYEE_KEYS = ("named_currency", "named_iban", "named_bic", "named_payee")  # as in `Bank`
OWED_KEYS = [
    "account",
    "name",
    "date",
    *SUMS,
    "currency",
    "rate_day",
    "hold",
    "ground",
    *PAYEE_KEYS,
]


def _table(keys: list[str], rows: Any) -> Table:
    return Table("", [Column(key, key) for key in keys], rows)


def rates_table(series: str) -> Table:
    columns = [Column("date", "date"), Column("rate", "rate", "value")]
    return Table("", columns, Rate.objects.filter(series__code=series).order_by("date"))


def holders_table(issue: Issue, creditors: Collection[int]) -> Table:
    """`creditors` are accounts that are owed money. They are listed even with no bonds."""
    return _table([*HOLDER_KEYS, *HOLDING_KEYS], _holder_rows(issue, creditors))


def owed_table(rows: list[dict[str, Any]]) -> Table:
    return _table(OWED_KEYS, rows)


def unsent_lines(payout: Payout) -> QuerySet[PayoutLine]:
    return payout.lines.filter(status__in=UNSENT).order_by("id")


def _holder_rows(issue: Issue, creditors: Collection[int]) -> Iterator[Row]:
    held, issuers = issue.balances.filter(quantity__gt=0), issue.ledger.issuer_account
    ids = {*held.values_list("account", flat=True), *creditors} - {issuers.pk}
    for batch in sql.batches(sorted(ids)):
        accounts = list(
            Account.objects.filter(pk__in=batch).select_related("holder").order_by("id")
        )
        sections: dict[int, Counter[str]] = defaultdict(Counter)
        for balance in held.filter(account__in=batch):
            sections[balance.account_id][balance.section] = balance.quantity
        charges, banks = _encumbrances(issue, batch), _banks(issue, accounts)
        for account in accounts:
            details = {name: getattr(account.holder, name) for name in DETAILS}
            details |= {"account": account.number, "account_kind": account.kind}
            first, *others = _holdings(sections[account.pk], charges[account.pk])
            main, *more = banks[account.pk] or [{}]
            yield details | first | main
            yield from (details | first | bank | {"quantity": None} for bank in more)
            yield from (details | holding for holding in others)
    own = dict(held.filter(account=issuers).values_list("section", "quantity"))
    own[ANNULLED] = issue.quantity - sum(held.values_list("quantity", flat=True))
    details = {"account": issuers.number, "name": issue.issuer.name, "unp": issue.issuer.unp}
    for section, quantity in own.items():
        if quantity:
            yield details | {"section": section, "quantity": quantity}


def _encumbrances(issue: Issue, account_ids: Collection[int]) -> dict[int, list[Any]]:
    found = defaultdict(list)
    for each in with_counts(issue.encumbrances.filter(account__in=account_ids)).order_by("id"):
        if each.left or each.arrested:
            found[each.account_id].append(each)
    return found


def _holdings(sections: Counter[str], charges: list[Any]) -> list[dict[str, Any]]:
    """An arrest names what it is laid over by its ground, so the grounds are made to differ."""
    uses, grounds, rows = Counter[str](), {}, []
    for charge in charges:
        uses[charge.ground] += 1
        repeat = uses[charge.ground]
        grounds[charge.pk] = f"{charge.ground[:294]} ({repeat})" if repeat > 1 else charge.ground
        sections[charge.section] -= charge.left
        rows.append(
            {
                "section": UNPAID
                if charge.kind == Encumbrance.Kind.UNPAID
                else charge.section.value,
                "quantity": charge.left,
                "beneficiary": charge.beneficiary,
                "encumbrance_ground": grounds[charge.pk],
                "encumbered_on": charge.date,
                "laid_over": grounds.get(charge.over_id),
            }
        )
    rest = [{"section": section, "quantity": bonds} for section, bonds in (+sections).items()]
    return [*rest, *rows] or [{"section": "free", "quantity": 0}]


def _banks(issue: Issue, accounts: list[Account]) -> dict[int, list[dict[str, str]]]:
    """An account that is paid through its holder's other accounts takes their details along."""
    own, usable = defaultdict(list), defaultdict(list)
    stored = BankAccount.objects.filter(account__holder__in={x.holder_id for x in accounts})
    for bank in stored.select_related("account").order_by("id"):
        own[bank.account_id].append(bank)
        is_usable = bank.form == BankAccount.Form.BELARUS and bank.currency in issue.currencies
        if is_usable and not bank.account.closed_on:
            usable[bank.account.holder_id].append(bank)
    found = {}
    for account in accounts:
        banks = {bank.currency: bank for bank in own[account.pk]}
        if not any(bank.account_id == account.pk for bank in usable[account.holder_id]):
            borrowed = [x for x in usable[account.holder_id] if x.account.takes_orders]
            banks |= {bank.currency: bank for bank in reversed(borrowed)}
        found[account.pk] = [
            {"iban": bank.iban, "bic": bank.bic, "currency": bank.currency}
            for bank in banks.values()
        ]
    return found


def owed_on_lines(issue: Issue, day: date) -> Iterator[dict[str, Any]]:
    """Unsent money, with why it is held. A list of penalties is told by its penalties instead."""
    for payout in issue.payouts.exclude(kind=Payout.Kind.PENALTY).order_by("scheduled_on", "id"):
        for lines in sql.batches(unsent_lines(payout).select_related("account__holder"), 1000):
            for each in history.load(payout, lines, day):
                line = each.line
                sums: dict[str, Any] = {"principal": line.principal, "income": line.income}
                if payout.kind == Payout.Kind.EARLIER_PENALTY:
                    sums = {"penalty": line.due}
                elif issue.currency != BYN and payout.per_bond(BYN):
                    sums["principal_converted"], sums["income_converted"] = amounts_of(line, BYN)
                if line.due:
                    yield _owed_row(line.account, payout) | sums | _instructions(each)


def penalty_instructions(issue: Issue, day: date) -> dict[int, dict[str, Any]]:
    """By line, for the penalties that are on a list."""
    return {
        each.line.pk: _instructions(each)
        for payout in issue.payouts.filter(kind=Payout.Kind.PENALTY)
        for each in history.load(payout, unsent_lines(payout), day)
    }


def owed_penalties(
    issue: Issue, instructions: Mapping[int, dict[str, Any]]
) -> Iterator[dict[str, Any]]:
    unpaid = penalties.unpaid(issue).select_related(
        "account__holder", "late_line__payout", "payment__line__payout"
    )
    for penalty in unpaid.order_by("id"):
        late = penalty.late_line or (penalty.payment and penalty.payment.line)
        assert late
        row = _owed_row(penalty.account, late.payout) | {"penalty": penalty.amount}
        yield row | instructions.get(penalty.line_id or 0, {})


def added_up(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """One row for each account, payment and reason, since an import refuses two alike."""
    merged: dict[tuple[Any, ...], dict[str, Any]] = {}
    for row in rows:
        place = (
            *(row.get(key) or "" for key in OWED_KEYS if key not in SUMS),
            *(x in row for x in SUMS),
        )
        if (first := merged.setdefault(place, row)) is not row:
            first |= {key: first.get(key, ZERO) + row[key] for key in SUMS if key in row}
    return list(merged.values())


def _owed_row(account: Account, payout: Payout) -> dict[str, Any]:
    return {
        "account_id": account.pk,
        "account": account.number,
        "name": str(account.owner),
        "date": payout.scheduled_on,
        "currency": payout.issue.currency,
        "rate_day": payout.converts_on if payout.issue.currency != BYN else None,
    }


def _instructions(each: history.History) -> dict[str, Any]:
    """Why the money is held, if it is, and the payee or account that was named for it."""
    line, story = each.line, each.story
    grounds = [x.ground for x in each.events if line.hold and x.hold == line.hold and x.ground]
    hold = line.hold
    # A hold by hand hides an arrest or a pledge. Only an arrest that is in the ledger travels.
    if hold == Hold.BY_HAND and line.part in (Hold.ARREST, Hold.PLEDGE) and not story.is_released:
        arrested = line.account.balances.filter(
            issue=line.payout.issue_id, section=Section.ARRESTED, quantity__gt=0
        )
        hold = hold if line.part == Hold.ARREST and arrested.exists() else line.part
    named = dict(zip(PAYEE_KEYS, story.bank or (), strict=False))
    return {"hold": hold, "ground": grounds[-1] if grounds else "", **named}
