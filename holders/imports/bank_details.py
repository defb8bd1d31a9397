"""How a holder list changes an account's bank details."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from django.utils.translation import gettext as _

from depository.core.imports.resources import Plan
from depository.core.money import BYN
from depository.core.sql import batches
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
    given: GivenBank
    new: Bank
    old: Bank | None

    @property
    def changes(self) -> bool:
        return self.new != self.old


def stored_banks(account_ids: Collection[int]) -> Mapping[int, dict[str, Bank]]:
    banks: dict[int, dict[str, Bank]] = defaultdict(dict)
    for batch in batches(account_ids):
        rows = BankAccount.objects.filter(account_id__in=batch).values_list(
            "account_id", *Bank._fields
        )
        for account_id, *row in rows:
            bank = Bank(*row)
            banks[account_id][bank.currency] = bank
    return banks


def bank_changes(plan: Plan, listed: Listed, stored: Mapping[str, Bank]) -> Iterator[BankChange]:
    seen = set()
    for given in listed.banks():
        number, form = read_bank_account(given.number) if given.number else ("", Form.INVALID)
        currency = given.currency or _currency(plan, given, number, stored)
        old = stored.get(currency)
        if currency in seen:
            message = _("the account is given two bank accounts in %(currency)s; keep one")
            plan.error("duplicate_row", message % {"currency": currency}, given.row, given.key)
        elif old and number in ("", tidy(old.iban)):
            yield _checked(plan, BankChange(given, old._replace(bic=given.bic or old.bic), old))
        elif number:
            # An empty cell keeps the stored BIC, unless that names another bank than the new IBAN.
            moves = form is Form.BELARUS and old is not None and old.bic[:4] != number[4:8]
            bic = given.bic or (old.bic if old and not moves else "")
            new = Bank(old.id if old else None, currency, number, bic, form.value)
            yield _checked(plan, BankChange(given, new, old))
        else:
            message = _("there is no bank account for this BIC, so it is not stored")
            plan.warn("bad_bic", message, given.row, "bic")
        seen.add(currency)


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


def _checked(plan: Plan, change: BankChange) -> BankChange:
    bank, given = change.new, change.given
    if bank.form != Form.BELARUS:
        message = _("%(number)s is kept as typed (%(form)s); payouts to it may be held")
        facts = {"number": bank.iban, "form": Form(bank.form).label}
        plan.warn("bad_iban", message % facts, given.row, given.key)
    elif given.bic and given.bic[:4] != bank.iban[4:8]:
        message = _("%(bic)s is not the code of the bank that %(number)s names; check both")
        plan.warn("bad_bic", message % {"bic": given.bic, "number": bank.iban}, given.row, "bic")
    return change
