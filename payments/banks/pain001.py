"""A batch of payments as ISO 20022 pain.001.001.09, streamed, with one block per currency."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import IO
from xml.sax.saxutils import escape

from django.db.models import Count, Sum
from django.utils import timezone

from depository.core.identifiers import BIC
from depository.core.models import Office
from depository.core.names import on_one_line
from payments.banks.conventions import Party, identity_of
from payments.banks.national_ids import national_id
from payments.banks.remittance import LONGEST_TEXT, Remittance, Transfer, as_party
from payments.banks.remittance import purpose_of as purpose_of
from payments.banks.remittance import purposes_in as purposes_in
from payments.models import Dispatch, Payer, PayerAccount

NAMESPACE = "urn:iso:std:iso:20022:tech:xsd:pain.001.001.09"
CATEGORY = "PmtTpInf/CtgyPurp/Cd"


def write_pain001(
    dispatch: Dispatch,
    accounts: Mapping[str, PayerAccount],
    file: IO[bytes],
    remittance: Remittance | None = None,
) -> None:
    """Writes the whole batch, or the `remittance` that is a part of it."""
    for piece in _document(remittance or Remittance.of(dispatch), accounts):
        file.write(piece.encode())


def _document(remittance: Remittance, accounts: Mapping[str, PayerAccount]) -> Iterator[str]:
    by_currency = remittance.payments.values_list("currency").order_by("currency")
    blocks = list(by_currency.annotate(Count("id"), Sum("amount")))
    made_at = timezone.localtime(remittance.made_at).isoformat(timespec="seconds")
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield f'<Document xmlns="{NAMESPACE}"><CstmrCdtTrfInitn>\n'
    yield _element(
        "GrpHdr",
        _text("MsgId", remittance.dispatch.reference),
        _text("CreDtTm", made_at),
        _text("NbOfTxs", sum(count for _currency, count, _amount in blocks)),
        _text("CtrlSum", sum(amount for _currency, _count, amount in blocks)),
        _initiator(remittance, [accounts[currency] for currency, *_sums in blocks]),
    )
    for currency, count, amount in blocks:
        yield from _block(remittance, accounts[currency], count, amount)
    yield "\n</CstmrCdtTrfInitn></Document>\n"


def _initiator(remittance: Remittance, accounts: list[PayerAccount]) -> str:
    office = as_party(Office.get())
    party = office._replace(name=office.name or remittance.payer.name)
    account = next((each for each in accounts if each.follows_conventions), PayerAccount())
    return _party("InitgPty", party, account, is_payer=remittance.dispatch.payer != Payer.ISSUER)


def _block(
    remittance: Remittance, account: PayerAccount, count: int, amount: Decimal
) -> Iterator[str]:
    # ISO allows a category on the block or on its payments, but not on both.
    categories = {code.category for code in remittance.codes(account).values()}
    common = categories.pop() if len(categories) == 1 else ""
    yield "\n<PmtInf>" + "".join(
        [
            _text("PmtInfId", f"{remittance.dispatch.reference}-{account.currency}"),
            _text("PmtMtd", "TRF"),
            _text("NbOfTxs", count),
            _text("CtrlSum", amount),
            _text(CATEGORY, common),
            _text("ReqdExctnDt/Dt", remittance.execute_on.isoformat()),
            _party("Dbtr", remittance.payer, account, is_payer=True),
            _element("DbtrAcct", _text("Id/IBAN", account.iban), _text("Ccy", account.currency)),
            _text("DbtrAgt/FinInstnId/BICFI", account.bic),
        ]
    )
    for transfer in remittance.transfers(account):
        yield "\n" + _transfer(transfer, account, "" if common else transfer.code.category)
    yield "\n</PmtInf>"


def _transfer(transfer: Transfer, account: PayerAccount, category: str) -> str:
    reference, iban = transfer.reference, transfer.iban
    end_to_end = national_id(reference) if account.follows_conventions else reference
    agent = "BICFI" if BIC.fullmatch(transfer.bic) else "ClrSysMmbId/MmbId"
    return _element(
        "CdtTrfTxInf",
        _text("PmtId/EndToEndId", end_to_end),
        _text(CATEGORY, category),
        f'<Amt><InstdAmt Ccy="{account.currency}">{transfer.amount}</InstdAmt></Amt>',
        _text(f"CdtrAgt/FinInstnId/{agent}", transfer.bic),
        _party("Cdtr", transfer.payee, account),
        _text("CdtrAcct/Id/" + ("Othr/Id" if iban.isdigit() else "IBAN"), iban),
        _text("Purp/Prtry", transfer.code.code),
        _text("RmtInf/Ustrd", transfer.purpose),
    )


def _party(tag: str, party: Party, account: PayerAccount, *, is_payer: bool = False) -> str:
    side, number, scheme = identity_of(party, account, is_payer=is_payer)
    identity = _element(f"Id/{side}/Othr", _text("Id", number), _text("SchmeNm/Cd", scheme))
    country = _text("CtryOfRes", party.country) if account.follows_conventions else ""
    return _element(tag, _text("Nm", party.name), identity if number else "", country)


def _text(path: str, value: str | int | Decimal) -> str:
    """Nested elements around a text, or nothing if it is empty."""
    text = on_one_line(str(value))[:LONGEST_TEXT]
    return _element(path, escape(text)) if text else ""


def _element(path: str, *children: str) -> str:
    xml = "".join(children)
    for tag in reversed(path.split("/")):
        xml = f"<{tag}>{xml}</{tag}>"
    return xml
