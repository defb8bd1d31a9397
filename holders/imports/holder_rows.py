"""What a holder list says of each account, before it is compared with what is stored."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from depository.core.imports.resources import Plan
from depository.core.money import BYN
from depository.core.tables.reading import Record
from holders.imports.holder_columns import CURRENCY_WORDS
from holders.models import Holder

NAME_PARTS = ("surname", "first_name", "patronymic")
OTHER_WAYS = {*NAME_PARTS, "person_name", "unp_or_personal_id", "document_series"}
IBAN_KEYS = {f"iban_{currency.lower()}": currency for currency in CURRENCY_WORDS}
BANK_KEYS = {"iban", "bic", "currency", *IBAN_KEYS}


class GivenBank(NamedTuple):
    row: int
    key: str  # of the column that holds the number
    currency: str  # these three are "" if not given
    number: str
    bic: str


@dataclass(slots=True)
class Listed:
    """An account in the file: one row, or one for each of its bank accounts."""

    records: list[Record]
    values: dict[str, Any]  # of all its rows
    sound: bool

    @property
    def row(self) -> int:
        return self.records[0].row

    def banks(self) -> list[GivenBank]:
        return [bank for record in self.records for bank in _banks(record)]


def listed_accounts(plan: Plan) -> dict[str, Listed]:
    accounts: dict[str, Listed] = {}
    for record in plan.reading.records:
        values, sound = record.values, record.sound
        if not OTHER_WAYS.isdisjoint(values):
            errors = len(plan.reading.errors)
            _put_together(plan, record)
            sound = sound and errors == len(plan.reading.errors)
        if "account" not in values:
            continue
        if first := accounts.get(values["account"]):
            _add_row(plan, first, record)
        else:
            accounts[values["account"]] = Listed([record], values, sound)
    return accounts


def _banks(record: Record) -> Iterator[GivenBank]:
    values = record.values
    if "iban" in values or ("bic" in values and IBAN_KEYS.keys().isdisjoint(values)):
        given = (values.get(key, "") for key in ("currency", "iban", "bic"))
        yield GivenBank(record.row, "iban", *given)
    for key, currency in IBAN_KEYS.items():
        if key in values:
            # One BIC beside several accounts is that of the bank which their numbers name.
            bic = values.get("bic", "")
            fits = bic[:4] == values[key].replace(" ", "")[4:8]
            yield GivenBank(record.row, key, currency, values[key], bic if fits else "")


def _add_row(plan: Plan, first: Listed, record: Record) -> None:
    earlier, added = (
        {bank.currency or BYN for bank in banks if bank.number}
        for banks in (first.banks(), _banks(record))
    )
    differing = [
        key
        for key, value in record.values.items()
        if key not in BANK_KEYS and first.values.get(key, value) != value
    ]
    if differing or not earlier or not added or earlier & added:
        message = _(
            "account %(account)s is also in row %(row)s; keep one row, or let the two differ"
            " only in bank accounts of different currencies"
        )
        facts = {"account": record.values["account"], "row": first.row}
        plan.error("duplicate_row", message % facts, record.row, "account")
        return
    if "quantity" in first.values and "quantity" in record.values:
        message = _("row %(row)s gives the same number of bonds for this account; they count once")
        plan.warn("counted_once", message % {"row": first.row}, record.row, "quantity")
    first.records.append(record)
    first.values = record.values | first.values
    first.sound = first.sound and record.sound


def _put_together(plan: Plan, record: Record) -> None:
    """Replaces split and combined columns with the details that they stand for."""
    values = record.values
    if number := values.pop("unp_or_personal_id", ""):
        key = "unp" if len(number) == 9 else "personal_id"
        if values.setdefault(key, number) != number:
            message = _("the row gives two different numbers, %(first)s and %(second)s; keep one")
            plan.error(
                "bad_value", message % {"first": values[key], "second": number}, record.row, key
            )
    if (series := values.pop("document_series", "")) and "document" in values:
        values["document"] = series + values["document"].removeprefix(series)
    if name := _name(plan, record):
        values["name"] = name
    for key in {"name", "document"} & values.keys():
        if len(values[key]) > getattr(Holder._meta.get_field(key), "max_length"):  # noqa: B009
            plan.error(
                "bad_value", _("the parts are too long together; shorten them"), record.row, key
            )


def _name(plan: Plan, record: Record) -> str:
    values = record.values
    surname, first_name, patronymic = (values.pop(key, "") for key in NAME_PARTS)
    person = values.pop("person_name", "")
    whole = values.get("name") or person
    if whole and surname and first_name:
        return whole
    if first_name and not (whole or surname) and (patronymic or plan.reading.has_column("surname")):
        plan.error("missing_value", _("the cell is empty; fill it in"), record.row, "surname")
    words = whole.casefold().split()
    missing = (
        part if part.casefold() not in words else "" for part in (surname, first_name, patronymic)
    )
    before, *after = missing
    return " ".join(filter(None, (before, whole, *after)))
