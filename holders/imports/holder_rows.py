"""What a holder list says of each account, before it is compared with what is stored."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from depository.core.imports.resources import Plan
from depository.core.money import BYN
from depository.core.tables.reading import Answer, Record, countries
from holders.imports.compound_cells import NON_RESIDENT, RESIDENCE
from holders.imports.holder_columns import CURRENCY_WORDS
from holders.imports.holder_topics import KIND_ABOVE
from holders.imports.opening_columns import HOLDING_KEYS, place_named
from holders.models import Holder, Section
from issues.models import HolderKind

NAME_PARTS = ("surname", "first_name", "patronymic")
OTHER_WAYS = {*NAME_PARTS, "person_name", "unp_or_personal_id", "document_series", "resident"}
IBAN_KEYS = {f"iban_{currency.lower()}": currency for currency in CURRENCY_WORDS}
BANK_KEYS = {"iban", "bic", "currency", *IBAN_KEYS}
BOND_KEYS = {"quantity", "pledged", "arrested", "blocked", *HOLDING_KEYS}


class GivenBank(NamedTuple):
    row: int
    key: str  # of the column that holds the number
    currency: str  # these three are "" if not given
    number: str
    bic: str


@dataclass(slots=True)
class Listed:
    """An account in the file: one row, or one for each of its sections and bank accounts."""

    records: list[Record]
    values: dict[str, Any]  # of all its rows
    sound: bool
    holdings: list[Record]  # a row for each section or encumbrance
    kind_above: str = ""  # what the caption over its first row says

    @property
    def row(self) -> int:
        return self.records[0].row

    def banks(self) -> list[GivenBank]:
        """Rows of several sections may each repeat the same bank account."""
        if len(self.records) == 1:
            return list(_banks(self.records[0]))
        given = (bank for record in reversed(self.records) for bank in _banks(record))
        return sorted({bank[1:]: bank for bank in given}.values(), key=lambda bank: bank.row)


def listed_accounts(plan: Plan, records: Iterable[Record] | None = None) -> dict[str, Listed]:
    accounts: dict[str, Listed] = {}
    for record in plan.reading.records if records is None else records:
        values, sound = record.values, record.sound
        kind_above = values.pop(KIND_ABOVE, "")
        if kind_above == HolderKind.ENTREPRENEUR:  # the one kind that nothing else may reveal
            values.setdefault("kind", kind_above.value)
        if not OTHER_WAYS.isdisjoint(values):
            errors = len(plan.reading.errors)
            _put_together(plan, record)
            sound = sound and errors == len(plan.reading.errors)
        if "account" not in values:
            continue
        if first := accounts.get(values["account"]):
            _add_row(plan, first, record)
        else:
            accounts[values["account"]] = Listed([record], values, sound, [record], str(kind_above))
    for each in accounts.values():
        if len(each.holdings) > 1:
            _add_up(plan, each)
    return accounts


def _banks(record: Record) -> Iterator[GivenBank]:
    values = record.values
    by_currency = not IBAN_KEYS.keys().isdisjoint(values)
    if "iban" in values or ("bic" in values and not by_currency):
        get = values.get
        yield GivenBank(record.row, "iban", get("currency", ""), get("iban", ""), get("bic", ""))
    for key, currency in IBAN_KEYS.items() if by_currency else ():
        if key in values:
            # One BIC beside several accounts is that of the bank which their numbers name.
            bic = values.get("bic", "")
            fits = bic[:4] == values[key].replace(" ", "")[4:8]
            yield GivenBank(record.row, key, currency, values[key], bic if fits else "")


def _add_row(plan: Plan, first: Listed, record: Record) -> None:
    holding = list(map(record.values.get, HOLDING_KEYS))
    twin = next(
        (x for x in first.holdings if list(map(x.values.get, HOLDING_KEYS)) == holding), None
    )
    known = first.values | (twin.values if twin else {})
    ignored = BANK_KEYS if twin else BANK_KEYS | BOND_KEYS
    differs = any(
        known.get(key, value) != value for key, value in record.values.items() if key not in ignored
    )
    if differs or (twin and not _adds_currency(first, record)):
        message = _(
            "account %(account)s is also in row %(row)s; keep one row, or let the two differ"
            " only in their sections, or in bank accounts of different currencies"
        )
        facts = {"account": record.values["account"], "row": (twin or first).row}
        plan.error("duplicate_row", message % facts, record.row, "account")
        return
    if not twin:
        first.holdings.append(record)
    elif "quantity" in twin.values and "quantity" in record.values:
        message = _("row %(row)s gives the same number of bonds for this account; they count once")
        plan.warn("counted_once", message % {"row": twin.row}, record.row, "quantity")
    else:
        twin.values.update({key: record.values[key] for key in BOND_KEYS & record.values.keys()})
    first.records.append(record)
    first.values = record.values | first.values
    first.sound = first.sound and record.sound


def _adds_currency(first: Listed, record: Record) -> bool:
    earlier, added = (
        {bank.currency or BYN for bank in banks if bank.number}
        for banks in (first.banks(), _banks(record))
    )
    return bool(earlier and added) and not earlier & added


def _add_up(plan: Plan, listed: Listed) -> None:
    """Gives the account the sum of its sections, unless one of its rows seems to be that sum."""
    rows = [record.values for record in listed.holdings]
    total = sum(values.get("quantity", 0) for values in rows)
    names_free = Section.FREE in {
        place_named(each["section"]) for each in rows if "section" in each
    }
    for record in listed.holdings:
        bonds = record.values.get("quantity", 0)
        if bonds and "section" not in record.values and (names_free or 2 * bonds == total):
            message = _("this row names no section, and may be the total of the account's others")
            answers = Answer.skipping(record.row), Answer.constant("section")
            plan.ask("missing_value", message, record.row, "section", *answers)
    sections = "; ".join(f"{each.get('section', '—')}: {each.get('quantity', 0)}" for each in rows)
    listed.values |= {"quantity": total, "section": sections}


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
    if "resident" in values:
        _settle_country(plan, record)
    if name := _name(plan, record):
        values["name"] = name
    for key in {"name", "document"} & values.keys():
        if len(values[key]) > getattr(Holder._meta.get_field(key), "max_length"):  # noqa: B009
            plan.error(
                "bad_value", _("the parts are too long together; shorten them"), record.row, key
            )


def _settle_country(plan: Plan, record: Record) -> None:
    """A resident's country is Belarus. A non-resident's may stand in the address."""
    values, reading = record.values, plan.reading
    is_abroad, country = values["resident"] == NON_RESIDENT, values.get("country")
    constant = reading.choices.constants.get("country")
    if constant and country == countries.country(constant) and is_abroad == (country == "BY"):
        country = None  # the clerk's country is for the rows that it fits
        del values["country"]
    if country and is_abroad == (country == "BY"):
        message = _("the row says “%(residence)s”, but its country is %(country)s")
        facts = {"residence": RESIDENCE[values["resident"]], "country": country}
        plan.error("bad_value", message % facts, record.row, "country")
    elif not is_abroad:
        values["country"] = "BY"
    elif not country and (found := countries.country_in(values.get("address", ""))) not in (
        "",
        "BY",
    ):
        values["country"] = found
        message = _("the country of this non-resident, %(country)s, is taken from the address")
        plan.warn("country_assumed", message % {"country": found}, record.row, "country")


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
