"""A batch of payments as ISO 20022 pain.001.001.09, streamed, with one block per currency."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import IO, Any
from xml.sax.saxutils import escape

from django.db.models import Count, F, Sum
from django.utils import timezone, translation

from depository.core.display import show
from depository.core.identifiers import BIC
from depository.core.jobs import report_progress
from depository.core.models import Office
from depository.core.names import on_one_line
from payments.models import Dispatch, Payer, PayerAccount, Payout

NAMESPACE = "urn:iso:std:iso:20022:tech:xsd:pain.001.001.09"
LONGEST_TEXT = 140


def purpose_of(payout: Payout, *, is_partial: bool = False) -> str:
    """What the money is for, in Russian. The issuer comes last, where a cut does least harm."""
    with translation.override("ru"):
        what = payout.get_kind_display().capitalize()
    period = (
        f" за период {payout.period}" if payout.kind == Payout.Kind.COUPON and payout.period else ""
    )
    period += ", частично" if is_partial else ""
    issue = payout.issue
    text = f"{what}{period} ({show(payout.scheduled_on)}), облигации {issue.code}, {issue.issuer}"
    return text[:LONGEST_TEXT]


def purposes_in(dispatch: Dispatch) -> dict[int, str]:
    lists = Payout.objects.filter(pk__in=dispatch.payments.values("line__payout"))
    return {
        payout.pk: purpose_of(payout, is_partial=dispatch.is_partial)
        for payout in lists.select_related("issue__issuer")
    }


def write_pain001(
    dispatch: Dispatch, accounts: Mapping[str, PayerAccount], file: IO[bytes]
) -> None:
    for piece in _document(dispatch, accounts):
        file.write(piece.encode())


def _document(dispatch: Dispatch, accounts: Mapping[str, PayerAccount]) -> Iterator[str]:
    office = Office.get()
    payer = dispatch.payout.issue.issuer if dispatch.payer == Payer.ISSUER else office
    by_currency = dispatch.payments.values_list("currency").order_by("currency")
    blocks = list(by_currency.annotate(Count("id"), Sum("amount")))
    made_at = timezone.localtime(dispatch.made_at).isoformat(timespec="seconds")
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield f'<Document xmlns="{NAMESPACE}"><CstmrCdtTrfInitn>\n'
    yield _element(
        "GrpHdr",
        _text("MsgId", dispatch.reference),
        _text("CreDtTm", made_at),
        _text("NbOfTxs", dispatch.count),
        _text("CtrlSum", sum(amount for _currency, _count, amount in blocks)),
        _party("InitgPty", office.name or payer.name, office.unp),
    )
    purposes, written = purposes_in(dispatch), 0
    for currency, count, amount in blocks:
        account = accounts[currency]
        yield "\n<PmtInf>" + "".join(
            [
                _text("PmtInfId", f"{dispatch.reference}-{currency}"),
                _text("PmtMtd", "TRF"),
                _text("NbOfTxs", count),
                _text("CtrlSum", amount),
                _text("PmtTpInf/CtgyPurp/Cd", account.category_code),
                _text("ReqdExctnDt/Dt", dispatch.execute_on.isoformat()),
                _party("Dbtr", payer.name, payer.unp),
                _element("DbtrAcct", _text("Id/IBAN", account.iban), _text("Ccy", currency)),
                _text("DbtrAgt/FinInstnId/BICFI", account.bic),
            ]
        )
        holder = {name: F(f"line__account__holder__{name}") for name in ("unp", "personal_id")}
        rows = (
            dispatch.payments.filter(currency=currency)
            .order_by("id")
            .values(
                *("reference", "amount", "payee", "iban", "bic", "line__payee", "line__payout"),
                **holder,
            )
        )
        for row in rows.iterator(chunk_size=2000):
            yield "\n" + _transfer(row, account, purposes[row["line__payout"]])
            written += 1
            if written % 2000 == 0:
                report_progress(written, dispatch.count)
        yield "\n</PmtInf>"
    yield "\n</CstmrCdtTrfInitn></Document>\n"


def _transfer(row: dict[str, Any], account: PayerAccount, purpose: str) -> str:
    numbers = ("", "") if row["line__payee"] else (row["unp"], row["personal_id"])
    agent = "BICFI" if BIC.fullmatch(row["bic"]) else "ClrSysMmbId/MmbId"
    return _element(
        "CdtTrfTxInf",
        _text("PmtId/EndToEndId", row["reference"]),
        f'<Amt><InstdAmt Ccy="{account.currency}">{row["amount"]}</InstdAmt></Amt>',
        _text(f"CdtrAgt/FinInstnId/{agent}", row["bic"]),
        _party("Cdtr", row["payee"], *numbers),
        _text("CdtrAcct/Id/" + ("Othr/Id" if row["iban"].isdigit() else "IBAN"), row["iban"]),
        _text("Purp/Prtry", account.purpose_code),
        # Belarusian statements have no end-to-end id, so the purpose carries the reference.
        _text("RmtInf/Ustrd", f"{row['reference']} {purpose}"),
    )


def _party(tag: str, name: str, unp: str, personal_id: str = "") -> str:
    side, number, scheme = ("OrgId", unp, "TXID") if unp else ("PrvtId", personal_id, "NIDN")
    identity = _element(f"Id/{side}/Othr", _text("Id", number), _text("SchmeNm/Cd", scheme))
    return _element(tag, _text("Nm", name), identity if number else "")


def _text(path: str, value: str | int | Decimal) -> str:
    """Nested elements around a text, or nothing if it is empty."""
    text = on_one_line(str(value))[:LONGEST_TEXT]
    return _element(path, escape(text)) if text else ""


def _element(path: str, *children: str) -> str:
    xml = "".join(children)
    for tag in reversed(path.split("/")):
        xml = f"<{tag}>{xml}</{tag}>"
    return xml
