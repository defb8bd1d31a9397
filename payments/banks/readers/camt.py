"""ISO 20022 camt.052, .053 and .054 from version .02 on, read as a stream.

A DTD is refused, so there are no entities.
"""

import re
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple, NoReturn
from xml.parsers import expat

from django.utils.translation import gettext as _

from depository.core.identifiers import compact
from depository.core.jobs import report_progress
from depository.core.money import ZERO
from depository.core.refusals import Problem, Refusal
from depository.core.tables.reading.limits import MEGABYTE
from payments.banks.entries import BETWEEN_IDS, Contents, Entry, Kind, our_reference
from payments.banks.readers import fields
from payments.banks.readers.camt_elements import Element
from payments.banks.readers.hints import Hints
from payments.banks.readers.turnovers import Turnovers, disagreement
from payments.banks.readers.unreadable import start_of, stranger
from payments.models import Doubt

NAMESPACE = "urn:iso:std:iso:20022:tech:xsd:camt.053.001.08"
NAMESPACES = re.compile(r"camt\.05[234]\.001\.(0[2-9]|[1-9]\d)")
DEEPEST = 40
LONGEST_NAME = 200
MOST_FIELDS = 2000
LONGEST_TEXT = 4000
# The elements whose fields are gathered, each inside the one before.
_SCOPES = (("Stmt", "Rpt", "Ntfctn"), ("Ntry",), ("NtryDtls",), ("TxDtls",))
_SUMMARY = {
    "count": "TtlNtries/NbOfNtries",
    "both": "TtlNtries/Sum",
    "debit": "TtlDbtNtries/Sum",
    "debits": "TtlDbtNtries/NbOfNtries",
    "credit": "TtlCdtNtries/Sum",
    "credits": "TtlCdtNtries/NbOfNtries",
}


def recognises(start: str) -> bool:
    return start.startswith("<") and bool(NAMESPACES.search(start) and "BkToCstmr" in start)


def read(path: Path, hints: Hints) -> Contents:
    return read_camt053(path)


def is_iso_20022(path: Path) -> bool:
    start = start_of(path)
    return start.startswith("<") and ("iso:20022" in start or "BkToCstmrStmt" in start)


def read_camt053(path: Path) -> Contents:
    reader, size = _Reader(), path.stat().st_size
    try:
        with path.open("rb") as file:
            while chunk := file.read(MEGABYTE):
                reader.parser.Parse(chunk)
                report_progress(file.tell(), 3 * size)
        reader.parser.Parse(b"", True)
    except (expat.ExpatError, LookupError, ValueError):  # the last two: an unknown encoding
        reader.refuse(_("the XML is damaged or cut short; download it from the bank again"))
    if not reader.statements:
        raise stranger(_("XML with no statement of an account in it"))
    return reader.contents


class _Part(NamedTuple):
    """A transaction of an entry, or a batch that lists none."""

    entry: Entry
    has_amount: bool


class _Reader:
    def __init__(self) -> None:
        self.contents, self.statements = Contents(), 0
        self.paths = [""]  # of the open elements, each from its scope
        self.scopes: list[Element] = []
        self.text = ""
        self.parts: list[_Part] = []  # of the open entry
        self.batches: list[Element] = []
        self.parts_before_batch = 0
        self.booked, self.listed = Turnovers(), Turnovers()  # of the open statement
        self.is_one_page_of_many = False
        self.parser = parser = expat.ParserCreate(namespace_separator=" ")
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = self._doctype
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._characters

    def refuse(self, message: str, code: str = "unreadable_file") -> NoReturn:
        raise Refusal.of([Problem(code, message, row=self.parser.CurrentLineNumber)])

    def _doctype(self, *_declaration: object) -> None:
        self.refuse(_("the XML has a DTD, which no bank statement needs; ask for one without it"))

    def _characters(self, text: str) -> None:
        self.text = (self.text + text)[:LONGEST_TEXT]

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        namespace, _space, tag = name.rpartition(" ")
        depth, parent = len(self.scopes), self.paths[-1]
        self.text = ""
        is_crowded = depth and len(self.scopes[-1]) > MOST_FIELDS
        if len(self.paths) > DEEPEST or len(name) > LONGEST_NAME or is_crowded:
            self.refuse(_("the XML is more intricate than any statement"), "too_large")
        opens_scope = depth < len(_SCOPES) and tag in _SCOPES[depth] and not (depth and parent)
        if opens_scope and NAMESPACES.search(namespace):
            self.scopes.append(Element(self.parser.CurrentLineNumber))
            self.paths.append("")
            return
        self.paths.append(f"{parent}/{tag}" if parent else tag)
        if depth and "Ccy" in attributes:
            self._keep(f"{self.paths[-1]}@", attributes["Ccy"])

    def _end(self, _name: str) -> None:
        path, text, self.text = self.paths.pop(), self.text.strip(), ""
        if path.endswith(("Pgntn/PgNb", "Pgntn/LastPgInd")):
            self.is_one_page_of_many |= text.lstrip("0") not in ("1", "true")
        if not path:
            closers = (self._end_statement, self._end_entry, self._end_batch, self._end_transaction)
            closers[len(self.scopes) - 1]()
            self.scopes.pop()
        elif text and self.scopes:
            self._keep(path, text)

    def _keep(self, path: str, text: str) -> None:
        texts = self.scopes[-1].setdefault(path, [])
        if len(texts) < MOST_FIELDS:
            texts.append(text)

    def _end_statement(self) -> None:
        self.statements += 1
        if not self.is_one_page_of_many:  # then its summary may be that of all the pages
            _check_summary(self.scopes[0], self.booked, self.listed)
        self.booked, self.listed = Turnovers(), Turnovers()

    def _end_transaction(self) -> None:
        if self._is_booked():
            self._add_part(self.scopes[-1], "Amt", "AmtDtls/TxAmt/Amt", "AmtDtls/InstdAmt/Amt")

    def _end_batch(self) -> None:
        if self._is_booked() and len(self.parts) == self.parts_before_batch:
            self._add_part(self.scopes[-1], "Btch/TtlAmt")
        self.batches.append(self.scopes[-1])
        self.parts_before_batch = len(self.parts)

    def _end_entry(self) -> None:
        whole = self.scopes[1]
        amount = (whole.money("Amt") or whole.refuse("Amt", ""))[0]
        sums = (amount, ZERO) if whole.is_debit() else (ZERO, amount)
        self.listed.add(*sums)
        if self._is_booked():
            self.booked.add(*sums)
            self.contents.entries += self._entries() if amount else []
        else:
            self.contents.pending += 1
        self.parts, self.batches, self.parts_before_batch = [], [], 0

    def _is_booked(self) -> bool:
        status = self.scopes[1].text("Sts/Cd", "Sts/Prtry", "Sts")
        if status not in ("BOOK", "PDNG", "INFO", "FUTR"):
            self.scopes[1].refuse("Sts", status)
        return status == "BOOK"

    def _add_part(self, details: Element, *amount_paths: str) -> None:
        money = details.money(*amount_paths)
        self.parts.append(_Part(self._entry(details, money), money is not None))

    def _entry(self, details: Element, money: tuple[Decimal, str] | None = None) -> Entry:
        """What `details` say, and what they leave to the entry around them."""
        statement, whole = self.scopes[:2]
        amount, currency = money or whole.money("Amt") or whole.refuse("Amt", "")
        is_debit = (details if "CdtDbtInd" in details else whole).is_debit()
        credit = Kind.RETURN if details.is_return() or whole.is_return() else Kind.CREDIT
        account = compact(statement.text("Acct/Id/IBAN", "Acct/Id/Othr/Id"))
        # A return may keep the roles of its payment, in which we are the debtor.
        debtors, creditors = (details.text(f"RltdPties/{x}Acct/Id/IBAN") for x in ("Dbtr", "Cdtr"))
        keeps_roles = debtors and creditors and compact(debtors) == account
        party = "RltdPties/Cdtr" if is_debit or keeps_roles else "RltdPties/Dbtr"
        purpose = details.joined(
            *("RtrInf/Rsn/Cd", "RtrInf/Rsn/Prtry", "RtrInf/AddtlInf"),
            *("RmtInf/Ustrd", "AddtlTxInf", "AddtlNtryInf"),
        )
        batch = self.scopes[2] if len(self.scopes) > 2 else whole
        ids = dict.fromkeys((details.text("Refs/AcctSvcrRef"), whole.text("AcctSvcrRef")))
        return Entry(
            details.row,
            whole.day(),
            Kind.DEBIT if is_debit else credit,
            amount,
            currency,
            charges=details.charges(currency),
            reference=our_reference(
                details.text("Refs/EndToEndId"),
                details.joined("Refs/InstrId", "RmtInf/Strd/CdtrRefInf/Ref"),
                "".join(details.get("RmtInf/Ustrd", ())),  # a bank cuts it into lines anywhere
                purpose,
                details.joined("Refs/PmtInfId", "Refs/MsgId"),
                batch.joined("Btch/PmtInfId", "Btch/MsgId"),
            ),
            bank_reference=BETWEEN_IDS.join(filter(None, ids)),
            account=account,
            party=details.text(f"{party}/Pty/Nm", f"{party}/Nm"),
            party_unp=fields.unp(
                details.text(f"{party}/Pty/Id/OrgId/Othr/Id", f"{party}/Id/OrgId/Othr/Id")
            ),
            party_account=compact(details.text(f"{party}Acct/Id/IBAN", f"{party}Acct/Id/Othr/Id")),
            purpose=purpose,
        )

    def _entries(self) -> list[Entry]:
        whole = self._entry(self.scopes[1])
        parts = [part.entry for part in self.parts]
        counts = {batch.text("Btch/NbOfTxs") for batch in self.batches}
        if not parts:
            return [whole]
        if len(parts) == 1 and counts <= {"", "1"}:
            # The entry's own amount is the one that moved.
            (only,) = parts
            return [
                replace(
                    only,
                    amount=whole.amount,
                    currency=whole.currency,
                    charges=only.charges or whole.charges,
                    reference=only.reference or whole.reference,
                    purpose=only.purpose or whole.purpose,
                )
            ]
        if all(part.has_amount for part in self.parts) and _add_up(parts, whole):
            return parts
        named = " ".join(each.joined("Btch/PmtInfId", "Btch/MsgId") for each in self.batches)
        if reference := our_reference(
            named, *(e.reference for e in parts if "-" not in e.reference)
        ):
            return [replace(whole, reference=reference)]
        return [replace(whole, doubt=Doubt.UNBALANCED)]


def _check_summary(statement: Element, booked: Turnovers, listed: Turnovers) -> None:
    """Banks differ in whether it counts the entries that are not booked yet."""
    for name, path in _SUMMARY.items():
        if text := statement.text(f"TxsSummry/{path}"):
            stated = statement.amount(path, text)
            if stated not in (getattr(booked, name), getattr(listed, name)):
                raise disagreement(name, stated, getattr(booked, name), statement.row)


def _add_up(parts: list[Entry], whole: Entry) -> bool:
    def paid_out(entry: Entry) -> Decimal:
        return entry.amount if entry.kind == Kind.DEBIT else -entry.amount

    if any(part.currency != whole.currency for part in parts):
        return False
    return paid_out(whole) - sum(map(paid_out, parts)) in (ZERO, whole.charges)
