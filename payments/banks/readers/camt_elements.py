"""The values inside one element of a camt message."""

import re
from datetime import date, datetime
from decimal import Decimal
from typing import NoReturn

from django.utils import timezone

from depository.core.money import ZERO
from depository.core.tables.reading.cells import tidy
from payments.banks.readers import fields

_AMOUNT = re.compile(r"\+?\d{1,13}(\.\d{0,2}0*)?", re.ASCII)


class Element(dict[str, list[str]]):
    """The texts inside an element, by their path from it."""

    def __init__(self, row: int) -> None:
        self.row = row

    def text(self, *paths: str) -> str:
        """At the first of the paths that has one."""
        return next((tidy(self[path][0]) for path in paths if path in self), "")

    def joined(self, *paths: str) -> str:
        return tidy(" ".join(text for path in paths for text in self.get(path, ())))

    def money(self, *paths: str) -> tuple[Decimal, str] | None:
        path = next((path for path in paths if path in self), None)
        if path is None:
            return None
        currency = self.text(f"{path}@")
        if not re.fullmatch("[A-Z]{3}", currency):
            self.refuse(f"{path}/@Ccy", currency)
        return self.amount(path, self[path][0]), currency

    def charges(self, currency: str) -> Decimal | None:
        for path in ("Chrgs/TtlChrgsAndTaxAmt", "Chrgs/Rcrd/Amt", "Chrgs/Amt"):
            if set(self.get(f"{path}@", ())) == {currency}:
                return sum((self.amount(path, text) for text in self.get(path, ())), ZERO)
        return None

    def day(self) -> date:
        text = self.text("BookgDt/Dt", "BookgDt/DtTm", "ValDt/Dt", "ValDt/DtTm")
        try:
            moment = datetime.fromisoformat(text if "T" in text else text[:10])
            return timezone.localdate(moment) if moment.tzinfo else moment.date()
        except (ValueError, OverflowError):
            self.refuse("BookgDt", text)

    def is_debit(self) -> bool:
        if (side := self.text("CdtDbtInd")) not in ("DBIT", "CRDT"):
            self.refuse("CdtDbtInd", side)
        return side == "DBIT"

    def is_return(self) -> bool:
        return (
            self.text("RvslInd") in ("true", "1")
            or self.text("BkTxCd/Domn/Fmly/SubFmlyCd") == "RRTN"
            or any(path.startswith("RtrInf") for path in self)
        )

    def amount(self, path: str, text: str) -> Decimal:
        if not _AMOUNT.fullmatch(text):
            self.refuse(path, text)
        return Decimal(text).quantize(ZERO)

    def refuse(self, path: str, text: str) -> NoReturn:
        raise fields.unreadable(text, self.row, path)
