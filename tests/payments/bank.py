"""A made-up bank's statements."""

import io
from xml.sax.saxutils import escape

from payments.banks.readers.camt import NAMESPACE
from payments.settlement.statements.importing import import_statement
from tests.builders import at, made_up_iban

ACCOUNT = made_up_iban("1")


def tag(path, text, attributes=""):
    """Nested elements, or nothing if there is no text."""
    if text in (None, ""):
        return ""
    for name in reversed(path.split("/")):
        text, attributes = f"<{name}{attributes}>{text}</{name}>", ""
    return text


def transaction(
    reference="", amount=None, *, currency="BYN", purpose=(), iban="", charges=None, returned=""
):
    money = f' Ccy="{currency}"'
    parts = [
        tag("Refs/EndToEndId", reference or "NOTPROVIDED"),
        tag("Amt", amount, money),
        tag("Chrgs/Rcrd/Amt", charges, money),
        tag("RltdPties/CdtrAcct/Id/IBAN", iban),
        tag("RmtInf", "".join(tag("Ustrd", escape(line)) for line in purpose)),
        tag("RtrInf/Rsn/Cd", returned),
    ]
    return tag("TxDtls", "".join(parts))


def entry(
    amount, *details, side="DBIT", on="2024-04-15", currency="BYN", status="BOOK", number="",
    reversal=False,
):  # fmt: skip
    parts = [
        tag("Amt", amount, f' Ccy="{currency}"'),
        tag("CdtDbtInd", side),
        tag("RvslInd", "true" if reversal else ""),
        tag("Sts/Cd", status),
        tag("BookgDt/DtTm" if "T" in on else "BookgDt/Dt", on),
        tag("AcctSvcrRef", number),
        "<BkTxCd/>",
        tag("NtryDtls", "".join(details)),
    ]
    return tag("Ntry", "".join(parts)) + "\n"


def debit(payment, **more):
    return entry(payment.amount, transaction(payment.reference), **more)


def came_back(payment, on="2024-04-17", kept=0, **more):
    details = transaction(payment.reference, payment.amount, **{"returned": "AC04"} | more)
    return entry(payment.amount - kept, details, side="CRDT", on=on)


def camt(*entries, account=ACCOUNT, number="1"):
    balance = tag("Tp/CdOrPrtry/Cd", "CLBD") + tag("Amt", "0.00", ' Ccy="BYN"')
    balance += tag("CdtDbtInd", "CRDT") + tag("Dt/Dt", "2024-04-30")
    header = tag("GrpHdr", tag("MsgId", number) + tag("CreDtTm", "2024-04-30T18:00:00+03:00"))
    statement = tag("Id", number) + tag("Acct/Id/IBAN", account) + tag("Bal", balance)
    body = tag("BkToCstmrStmt", header + tag("Stmt", statement + "\n" + "".join(entries)))
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<Document xmlns="{NAMESPACE}">{body}</Document>'
    )


def imported(content, name="statement.xml", **said):
    content = content.encode() if isinstance(content, str) else content
    return import_statement(at(), io.BytesIO(content), name, **said).statement


def states(batch):
    return list(batch.payments.order_by("line__number").values_list("state", flat=True))


def doubts(statement):
    """Why each booking that it brought is open; "" for one that is matched."""
    return list(statement.bookings.order_by("row", "id").values_list("doubt", flat=True))
