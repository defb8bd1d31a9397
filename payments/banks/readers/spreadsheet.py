"""Any other table: debit and credit columns, or one amount with a sign or a direction."""

import re
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from django.utils.translation import gettext as _

from depository.core.identifiers import compact
from depository.core.money import ZERO
from depository.core.refusals import Problem, Refusal, about_file, refuse_if_any
from depository.core.tables.reading import Reading, Record, read_table, rows_as_typed
from depository.core.tables.reading.cells import Row
from depository.core.tables.reading.columns import Matcher
from payments.banks.entries import Contents, Entry, Kind, our_reference
from payments.banks.readers import fields
from payments.banks.readers.bank_table import words_of
from payments.banks.readers.hints import Hints
from payments.banks.readers.spreadsheet_columns import (
    COLUMNS,
    STATUSES,
    Side,
    Status,
    account_in,
    currency_in,
)
from payments.banks.readers.table_totals import COUNTS, TURNOVER, Movement, check_totals
from payments.banks.readers.unreadable import advising, as_evidence

# The rows that a bank puts among its bookings, with a sum and sometimes a date.
SUMMARY = re.compile(
    r"(?i)((входящ|исходящ|начальн|конечн|уваходн|выходн)\w+ )?"
    r"(остаток|сальдо|астача|(итого )?обороты?|абароты?|итого|всего|(opening|closing) balance|"
    r"turnover|total)( (входящ|исходящ)\w+)?($|:| \d| \(| (на|за|по) )"
)
NAMING = ("reference", "number", "purpose")  # the columns that may hold our reference
ABOUT_THE_TABLE = ("missing_column", "doubtful_row")
NOT_PAID = re.compile(rf"({STATUSES[Status.PENDING]}|{STATUSES[Status.REJECTED]})[ао]?\b")


def read_spreadsheet(path: Path, name: str, currency: str = "", unsigned: str = "") -> Contents:
    with about_file(name):
        return read(path, Hints(currency, unsigned))


def read(path: Path, hints: Hints) -> Contents:
    reading = read_table(path, COLUMNS, choices=hints.choices)
    hints.on_table(reading)
    if not reading.records:
        refuse_if_any(_advised(reading, problem) for problem in reading.errors)
    records, others = _bookings(path, reading)
    above = " ".join(words_of(row) for row in others if row.number < reading.header_row)
    titles = [each.title for each in reading.headings if each.key in ("debit", "credit", "amount")]
    in_titles = currency_in(" ".join(titles))
    currency = in_titles or currency_in(above) or hints.currency
    side = _side_of_positive_amounts(reading, records, hints.unsigned)
    debit_sign = _sign_of_debits(records, hints.unsigned)
    if not currency and not reading.has_column("currency"):
        currency = hints.currency_of(account_in(above))
    contents, movements, problems = Contents(), [], []
    for record in records:
        status = record.values.get("status", Status.BOOKED)
        try:
            paid_out, is_among_debits = _paid_out(record, side, debit_sign)
            is_booked, own = status == Status.BOOKED, record.values.get("currency", "")
            movement = Movement(record.row, paid_out, is_among_debits, is_booked, own)
            movements.append(movement)
            if status == Status.PENDING:
                contents.pending += 1
            elif entry := _entry(record, movement, currency):
                # Beside «Дебет, BYN», a column of currencies is that of the orders.
                entry.currency = in_titles or entry.currency
                contents.entries.append(entry)
        except Refusal as refusal:
            (each,) = refusal.problems
            problems.append(reading.problem(each.code, each.message, record.row, each.field))
    refuse_if_any(map(as_evidence, problems))
    check_totals(reading, others, movements)
    return contents


def _advised(reading: Reading, problem: Problem) -> Problem:
    if problem.code == "unreadable_file" and len(reading.sheets) > 1:
        return advising(problem, _("choose the sheet, or give --sheet"))
    problem = as_evidence(problem)
    unknown = ", ".join(f"“{each.title}”" for each in reading.headings if not each.key)
    if problem.code == "missing_column" and unknown:
        titles = _("not recognised: %(titles)s") % {"titles": unknown[:300]}
        return replace(problem, message=f"{problem.message}; {titles}")
    return problem


def _bookings(path: Path, reading: Reading) -> tuple[list[Record], list[Row]]:
    """The records that are not balances or turnovers, and all the other rows."""
    records = {record.row: record for record in reading.records}
    others: list[Row] = []
    problems: list[Problem] = []
    spare = _spare_columns(reading)
    for row in rows_as_typed(path, COLUMNS, reading.sheet):
        if not (record := records.get(row.number)):
            others.append(row)
        elif named := _reference(record) or our_reference(*(str(row.at(at)) for at in spare)):
            record.values["reference"] = named
            problems += _status_problems(reading, record, row)
        elif _is_summary(record, row):
            others.append(row)
            del records[row.number]
            message = _("skipped (%(what)s): %(text)s")
            message %= {"what": _("a total"), "text": words_of(row)[:120]}
            reading.skipped.append(reading.problem("skipped_row", message, row.number))
    dropped = {row.number for row in others}
    faulty = [
        _advised(reading, problem)
        for problem in reading.errors
        if problem.code in ABOUT_THE_TABLE or _matters(problem, dropped)
    ]
    refuse_if_any(faulty or problems)
    return list(records.values()), others


def _spare_columns(reading: Reading) -> list[int]:
    """Those that gave way to another text or number, and may hold the reference all the same."""
    matcher = Matcher(COLUMNS)
    unread = (each for each in reading.headings if not (each.key or each.fit))
    return [each.index for each in unread if matcher.match([each.title])[0] in NAMING]


def _matters(problem: Problem, dropped: set[int]) -> bool:
    """A booking may have no text, such as a charge; and a total is money, not a count of rows."""
    return problem.row not in dropped and problem.field not in NAMING


def _texts(row: Row) -> list[str]:
    return [str(cell) for _index, cell in row.filled()]


def _reference(record: Record) -> str:
    return our_reference(*(record.values.get(key, "") for key in NAMING))


def _is_summary(record: Record, row: Row) -> bool:
    purpose = record.values.get("purpose")
    if purpose and record.sound:
        # A purpose may begin with «Остаток», too. A balance has no document's number.
        is_document = re.search("[1-9]", record.values.get("number", ""))
        return bool(SUMMARY.match(purpose)) and not is_document
    if not record.sound and (TURNOVER.match(words_of(row)) or COUNTS.match(words_of(row))):
        return True
    return any(map(SUMMARY.match, _texts(row)))


def _status_problems(reading: Reading, record: Record, row: Row) -> Iterator[Problem]:
    """A row that names a payment pays it, so nothing in it may say that the bank has not."""
    if reading.has_column("status"):
        if "status" not in record.values:
            message = _("the cell is empty; fill it in")
            yield as_evidence(reading.problem("missing_value", message, row.number, "status"))
        return
    cells = record.values
    if cells.get("credit") or cells.get("side") == Side.CREDIT:
        return  # money that comes back pays nothing, and often says what went wrong
    for heading in reading.headings:
        text = "" if heading.key else str(row.at(heading.index))
        if NOT_PAID.match(text.lower().replace("ё", "е")):
            message = _(
                "“%(value)s” stands in a column that is not read; match that column as the"
                " payment's state, or ask the bank for a statement of executed payments"
            )
            message %= {"value": text[:60]}
            yield Problem("bad_value", message, reading.source, row.number, heading.title)


def _side_of_positive_amounts(reading: Reading, records: list[Record], unsigned: str) -> str:
    """In a lone column of amounts. With no minus in it, a payment would look like its return."""
    if any(map(reading.has_column, ("debit", "credit", "side"))):
        return ""
    if any(record.values.get("amount", ZERO) < 0 for record in records):
        return Side.CREDIT
    if not unsigned:
        message = _(
            "the amounts have no sign or direction; say whether they are debits or credits,"
            " or give --unsigned"
        )
        raise Refusal("missing_column", message, field="unsigned")
    return unsigned


def _sign_of_debits(records: list[Record], unsigned: str) -> int:
    """Most banks keep the minus for a reversal, but some write every debit with it."""
    in_column = [(each.values["debit"], each) for each in records if each.values.get("debit")]
    debits = in_column or [
        (each.values["amount"], each)
        for each in records
        if each.values.get("amount") and each.values.get("side") == Side.DEBIT
    ]
    negative = sum(amount < 0 for amount, _record in debits)
    # A payment taken for its reversal could be paid again, so fees alone do not settle the sign.
    shows_a_payment = any(amount > 0 and _reference(record) for amount, record in debits)
    if not negative or (2 * negative < len(debits) and shows_a_payment):
        return 1
    if negative == len(debits) and not in_column:
        return -1  # beside a direction, that is usual
    return fields.sign_of_debits(unsigned)


def _paid_out(record: Record, side: str, debit_sign: int) -> tuple[Decimal, bool]:
    """What left the account, and whether the row stands among the debits."""
    cells = record.values
    debit, credit, amount = (cells.get(key, ZERO) for key in ("debit", "credit", "amount"))
    if debit and credit:
        raise Refusal("bad_value", _("the row has both a debit and a credit"), field="debit")
    if amount and not (debit or credit):
        if not (side := cells.get("side", side)):
            raise Refusal("missing_value", _("the cell is empty; fill it in"), field="side")
        debit, credit = (amount, ZERO) if side == Side.DEBIT else (ZERO, amount)
    return debit * debit_sign - credit, bool(debit)


def _entry(record: Record, movement: Movement, currency: str) -> Entry | None:
    cells, reference = record.values, _reference(record)
    paid_out, is_among_debits = movement.paid_out, movement.is_among_debits
    if not paid_out and reference:  # its money may be in a column that was not recognised
        message = _("the row names a payment but has no amount; check the columns' titles")
        raise Refusal("missing_value", message)
    if not paid_out:
        return None
    if not (currency := cells.get("currency", currency)):
        raise Refusal("missing_value", _("the cell is empty; fill it in"), field="currency")
    kind = Kind.DEBIT if paid_out > 0 else Kind.RETURN if is_among_debits else Kind.CREDIT
    entry = Entry(
        record.row,
        cells["day"],
        Kind.REJECTION if cells.get("status") == Status.REJECTED else kind,
        abs(paid_out),
        currency,
        reference=reference,
        party=cells.get("party", ""),
        party_account=compact(cells.get("party_account", "")),
        party_unp=fields.unp(cells.get("party_unp", "")),
        number=cells.get("number", ""),
        purpose=cells.get("purpose", ""),
    )
    if entry.number and entry.purpose:
        # A table with numbers can have been imported before with its purposes unread.
        entry.former_fingerprints = (replace(entry, reference="", purpose="").fingerprint,)
    return entry
