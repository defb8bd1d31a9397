"""How a holder list changes an account's bank details."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from sys import intern
from typing import NamedTuple

from django.utils.translation import gettext as _

from depository.core.imports.bulk import among
from depository.core.imports.resources import Plan
from depository.core.money import BYN
from depository.core.tables.reading.cells import tidy
from holders.bank_accounts import Form, read_bank_account
from holders.imports.holder_rows import GivenBank, Listed
from holders.models import BankAccount


class Bank(NamedTuple):
    id: int | None
    currency: str
    iban: str
    bic: str
    form: str


class BankChange(NamedTuple):
    new: Bank
    old: Bank | None


def stored_banks(account_ids: Collection[int]) -> dict[int, dict[str, Bank]]:
    banks: dict[int, dict[str, Bank]] = defaultdict(dict)
    for batch in among(account_ids):
        rows = BankAccount.objects.filter(account_id__in=batch)
        for account_id, bank_id, currency, iban, bic, form in rows.values_list(
            "account_id", *Bank._fields
        ):
            banks[account_id][currency] = Bank(
                bank_id, intern(currency), iban, intern(bic), intern(form)
            )
    return banks


def bank_changes(plan: Plan, listed: Listed, stored: Mapping[str, Bank]) -> Iterator[BankChange]:
    seen = set()
    for given in listed.banks():
        number, form = read_bank_account(given.number)
        currency = given.currency or _currency(plan, given, number, stored)
        old = stored.get(currency)
        if currency in seen:
            message = _("the account is given two bank accounts in %(currency)s; keep one")
            plan.error("duplicate_row", message % {"currency": currency}, given.row, given.key)
            continue
        seen.add(currency)
        if old and (not number or tidy(old.iban) in (number, given.number)):
            new = old._replace(bic=given.bic or old.bic)
        elif number:
            bic = given.bic or (old.bic if old and not _is_elsewhere(old, number, form) else "")
            new = Bank(old.id if old else None, currency, number, bic, form.value)
        else:
            message = _("there is no bank account for this BIC, so it is not stored")
            plan.warn("bad_bic", message, given.row, "bic")
            continue
        _warn(plan, given, new)
        if new != old:
            yield BankChange(new, old)


def _is_elsewhere(old: Bank, number: str, form: Form) -> bool:
    """Whether the new IBAN shows that the stored BIC names another bank."""
    if form is Form.FOREIGN:
        return old.bic[4:6] != number[:2]
    return form is Form.BELARUS and old.bic[:4] != number[4:8]


def _currency(plan: Plan, given: GivenBank, number: str, stored: Mapping[str, Bank]) -> str:
    """With no currency in the row, a stored bank account keeps its own and a new one is in BYN."""
    same = sorted(currency for currency, bank in stored.items() if number in ("", tidy(bank.iban)))
    if same and BYN not in same:
        return same[0]
    if stored and BYN not in stored:
        message = _(
            "no currency is given, so this account is added in BYN beside that in %(others)s"
        )
        plan.warn(
            "currency_assumed",
            message % {"others": ", ".join(sorted(stored))},
            given.row,
            "currency",
        )
    return BYN


def _warn(plan: Plan, given: GivenBank, bank: Bank) -> None:
    if bank.form != Form.BELARUS:
        message = _("%(number)s is kept as typed (%(form)s); payouts to it may be held")
        facts = {"number": bank.iban, "form": Form(bank.form).label}
        plan.warn("bad_iban", message % facts, given.row, given.key)
    elif given.bic and given.bic[:4] != bank.iban[4:8]:
        message = _("%(bic)s is not the code of the bank that %(number)s names; check both")
        plan.warn("bad_bic", message % {"bic": given.bic, "number": bank.iban}, given.row, "bic")
