"""Belarusian conventions for a payment: purpose codes and the status of a party.

They come from banks' notices and Open Banking examples, not from the national standard.
"""

import re
from typing import NamedTuple

from depository.core.identifiers import compact
from depository.core.money import BYN
from issues.models import HolderKind
from payments.models import PayerAccount
from payments.models.layouts import Content

_PURPOSE_CODE = re.compile(r"([A-Z]{4})(\d{6}(?:\.\d{2})?)", re.ASCII)
_UNP_PREFIXES: dict[str, str] = {HolderKind.COMPANY: "INN", HolderKind.ENTREPRENEUR: "INI"}
_BANK_PREFIX = "INB"


class PurposeCode(NamedTuple):
    category: str = ""
    code: str = ""

    def __str__(self) -> str:
        return f"{self.category} {self.code}"


class Party(NamedTuple):
    """A payer or a payee. Of a payee other than the holder we know only the name."""

    name: str
    kind: str = ""
    unp: str = ""
    personal_id: str = ""
    country: str = ""


class Identity(NamedTuple):
    side: str  # `OrgId` or `PrvtId`
    number: str
    scheme: str


def parse_code(text: str) -> PurposeCode | None:
    """Takes `OTHR 190401.21`, with or without the last two digits."""
    found = _PURPOSE_CODE.fullmatch(compact(text))
    return PurposeCode(*found.groups()) if found else None


def code_for(account: PayerAccount, kind: str) -> PurposeCode:
    """The code of this kind of payment, or else the account's general one. It may be empty."""
    if own := parse_code(account.purpose_codes.get(kind, "")):
        return own
    general = PurposeCode(account.category_code, account.purpose_code)
    if account.follows_conventions:
        return parse_code(str(general)) or PurposeCode()
    return general


def lacks_code(account: PayerAccount, kind: str) -> bool:
    code, layout = code_for(account, kind), account.layout
    if account.follows_conventions and account.currency == BYN and not code.code:
        return True
    columns = {Content.CODE: code.code, Content.CATEGORY: code.category}
    return bool(layout and any(layout.has(each) and not columns[each] for each in columns))


def identity_of(party: Party, account: PayerAccount, *, is_payer: bool = False) -> Identity:
    """Under the conventions, the number's scheme and prefix tell the party's status."""
    person = Identity("PrvtId", party.personal_id, "NIDN")
    if not party.unp:
        return person
    if not account.follows_conventions:
        return Identity("OrgId", party.unp, "TXID")
    if party.kind == HolderKind.INDIVIDUAL:
        return person if party.personal_id else Identity("PrvtId", party.unp, "TXID")
    is_bank = party.unp in account.bank_unps or (is_payer and account.is_bank)
    prefix = _BANK_PREFIX if is_bank else _UNP_PREFIXES[party.kind]
    return Identity("OrgId", prefix + party.unp, "TXID")
