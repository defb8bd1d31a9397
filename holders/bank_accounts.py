"""Where a holder's money goes."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from string import ascii_uppercase
from typing import Any

from babel.numbers import is_currency
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.figures import Figure
from depository.core.identifiers import compact, is_valid_iban
from depository.core.names import on_one_line
from depository.core.refusals import Refusal
from holders import changes
from holders.models import Account, BankAccount

Form = BankAccount.Form

IBAN_REQUIRED_FROM = date(2017, 7, 4)

_BELARUSIAN_IBAN = re.compile(r"BY[0-9]{2}[A-Z0-9]{4}[0-9]{4}[A-Z0-9]{16}")
_AS_DIGITS = [
    str(int(each, 36)) if each in ascii_uppercase else each for each in map(chr, range(128))
]
_DECORATION = re.compile(r"(?i)^(IBAN|р/с)|[-–.:№]")


def read_bank_account(typed: str) -> tuple[str, Form]:
    """The number to store and its form. One that cannot be read is kept as typed."""
    if _is_plain_belarusian_iban(typed):
        return typed, Form.BELARUS
    typed = on_one_line(typed)
    number = compact(_DECORATION.sub("", typed.strip()))
    if is_valid_iban(number):
        return number, Form.BELARUS if number.startswith("BY") else Form.FOREIGN
    if re.fullmatch(r"[0-9]{13}", number):
        return number, Form.LEGACY
    return typed.strip(), Form.INVALID


def _is_plain_belarusian_iban(text: str) -> bool:
    """A short cut for large imports, where the library's check would take much of the time."""
    if not _BELARUSIAN_IBAN.fullmatch(text):
        return False
    return int((text[4:] + text[:4]).translate(_AS_DIGITS)) % 97 == 1


def usable_forms(payment_date: date) -> list[Form]:
    return [Form.BELARUS] + ([Form.LEGACY] if payment_date < IBAN_REQUIRED_FROM else [])


def bank_rule(currencies: Sequence[str], payment_date: date) -> list[str]:
    """All that `bank_choice` depends on besides the holder's details."""
    return [*currencies, *(form.value for form in usable_forms(payment_date))]


def bank_choice(currencies: Sequence[str], payment_date: date) -> tuple[str, str, dict[str, Any]]:
    """SQL that joins `bank` to `account`, SQL for whether it can be paid to, and their parameters.

    The choice is the depo account's usable bank account in the first of `currencies` that has
    one, then the same among the holder's other depo accounts, then any that is on file.
    """
    names = {f"currency{place}": code for place, code in enumerate(currencies)}
    forms = ", ".join(f"'{form}'" for form in usable_forms(payment_date))
    own = "SELECT b.id FROM holders_bankaccount b WHERE b.account_id = account.id"
    others = (
        "SELECT MIN(b.id) FROM holders_account other"
        " JOIN holders_bankaccount b ON b.account_id = other.id"
        " WHERE other.holder_id = account.holder_id AND other.closed_on IS NULL"
        f" AND other.kind <> '{Account.Kind.DISCLOSED}'"
    )
    options = [
        f"({source} AND b.currency = %({name})s AND b.form IN ({forms}))"
        for source in (own, others)
        for name in names
    ]
    options.append(f"({own} ORDER BY b.currency LIMIT 1)")
    # An outer join may leave `account` empty, and then there is nothing to look for.
    chosen = f"CASE WHEN account.id IS NOT NULL THEN COALESCE({', '.join(options)}) END"
    join = f"LEFT JOIN holders_bankaccount bank ON bank.id = {chosen}"
    listed = ", ".join(f"%({name})s" for name in names)
    payable = f"COALESCE(bank.form IN ({forms}) AND bank.currency IN ({listed}), FALSE)"
    return join, payable, names


def _figures(account: Account, currency: str, iban: str, bic: str) -> Iterator[Figure]:
    stored = account.bank_accounts.filter(currency=currency).first()
    number, form = read_bank_account(iban)
    yield Figure(_("account currency"), currency)
    yield Figure("IBAN", number, stored.iban if stored else None)
    yield Figure("BIC", compact(bic), stored.bic if stored else None)
    if number:
        yield Figure(_("check"), form)


@controlled("bank_account.set", _("Change of bank details"), figures=_figures, subject="account")
def set_bank_account(
    actor: Actor, *, account: Account, currency: str, iban: str, bic: str
) -> Account:
    """Sets the account's bank details in a currency. An empty `iban` removes them."""
    if not is_currency(currency):
        message = _("%(code)s is not a currency code such as BYN or USD")
        raise Refusal("bad_value", message % {"code": currency}, field="currency")
    changes.lock()
    figures = list(_figures(account, currency, iban, bic))
    old = account.bank_accounts.filter(currency=currency).values_list("iban", "bic").first()
    number, form = read_bank_account(iban)
    if number:
        values = {"iban": number, "bic": compact(bic), "form": form}
        account.bank_accounts.update_or_create(currency=currency, defaults=values)
    else:
        account.bank_accounts.filter(currency=currency).delete()
    audit.record(actor, _("Bank details changed"), account, figures)
    if account.holder_id:
        new = (number, compact(bic)) if number else ()
        change = changes.of_bank(account.holder_id, account.pk, currency, old or (), new)
        changes.record(actor, [change])
    return account
