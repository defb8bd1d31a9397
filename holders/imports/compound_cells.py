"""Cells of a holder list that hold several details: of a bank, a passport or residence."""

import re
from collections.abc import Callable
from contextlib import suppress

from django.utils.translation import gettext_lazy as _

from depository.core.identifiers import LOOK_ALIKES, is_valid_iban, is_valid_unp
from depository.core.refusals import Refusal
from depository.core.tables.reading import Cell, Parts, countries, values
from depository.core.tables.reading.statuses import Status, status
from depository.core.tables.reading.topics import NO, YES, lowered
from holders.imports.cells import fitting
from holders.models import BankAccount, Holder
from issues.models import HolderKind

KINDS = {
    HolderKind.COMPANY: "юридическое лицо|юр. лицо|ЮЛ|Ю|юр.|юридическое|организация|банк|"
    "юрыдычная асоба|юр. асоба|legal entity|legal person|legal|entity|corporate|organization",
    HolderKind.INDIVIDUAL: "физическое лицо|физ. лицо|ФЛ|Ф|физ.|физическое|гражданин|"
    "фізічная асоба|фіз. асоба|natural person|person|private individual",
    HolderKind.ENTREPRENEUR: "индивидуальный предприниматель|инд. предприниматель|ИП|"
    "предприниматель|індывідуальны прадпрымальнік|ІП|individual entrepreneur|sole proprietor",
}
RESIDENT, NON_RESIDENT = "resident", "non_resident"
RESIDENCE = {RESIDENT: _("resident of Belarus"), NON_RESIDENT: _("non-resident")}
RESIDENCE_WORD = re.compile(
    r"\b(не|non)?[ _-]?(?:резидент|рэзідэнт|resident|рез\b)\w*\.?"
    r"(?: (?:рб|(?:республики )?беларус[ьиі]|of belarus))?"
)
YES_OR_NO = ("да", "нет", "так", "не", "yes", "true", "false", "истина", "ложь", "р", "н", "нр")
ITS_COUNTRY = "резид|рэзід|resid"  # a title under which «нет» means a non-resident

PLAIN_HOLDER = re.compile("владелец|собственник|депонент|клиент|уладальнік|owner|holder|client")

IBAN_START = re.compile(r"(?<![A-Z0-9])[A-Z]{2} ?\d\d(?:[ -]?[A-Z0-9]){11,30}")
BELARUSIAN_IBAN_LENGTH = 28
OLD_ACCOUNT = re.compile(r"(?<![\dA-Z])\d{13}(?!\d)")
BIC = re.compile(r"(?<![A-Z0-9])[A-Z]{6}[A-Z0-9]{2}(?:[A-Z0-9]{3})?(?![A-Z0-9])")
BIC_LABEL = re.compile(r"(?i)(бик|бік|bic|swift|свифт|код банка|код)\W*$")
CORRESPONDENT = re.compile(
    r"(?i)(к/сч?|кор+\.? ?/?сч\w*|корреспондент\w*( сч\w+)?|corr\w*\.? acc\w*)\W*$"
)
PERSONAL_NUMBER = re.compile(r"(?<!\d)\d{7} ?[A-Z] ?\d{3} ?[A-Z]{2} ?\d(?!\d)")
PASSPORT = re.compile(r"(?<!\w)[A-ZА-Я]{2} ?№? ?\d{7}(?!\w)")
NAME_AND_UNP = re.compile(r"(?i)(.+?)[ ,;(]+УНП:? ?(\w{9})\)?")
PER_CURRENCY = ("BYN", "USD", "EUR", "RUB")

holder_kind = values.one_of(
    KINDS, _("“%(value)s” is not a kind of holder; write individual, entrepreneur or company")
)
name_text = fitting(Holder, "name")
document_text = fitting(Holder, "document", values.label)
bank_number = fitting(BankAccount, "iban", values.label)
_personal_number = fitting(Holder, "personal_id", values.identifier)


def _in_latin(text: str) -> str:
    """Capitals with Latin letters for their twins. Each character keeps its place."""
    return "".join(char.upper()[0] for char in text).translate(LOOK_ALIKES)


def name_cell(cell: Cell) -> str | Parts:
    name = name_text(cell)
    if "УНП" in name and (found := NAME_AND_UNP.fullmatch(name)) and is_valid_unp(found[2]):
        return Parts(name=found[1], unp=found[2])
    return name


def document_cell(cell: Cell) -> str | Parts:
    """A passport's particulars, perhaps with the personal number among them."""
    text = values.label(cell)
    numbers = PERSONAL_NUMBER.findall(_in_latin(text)) if len(text) > 13 else []
    try:
        document = document_text(cell)
    except Refusal:
        if not (passport := PASSPORT.search(text)):
            raise
        document = passport[0]
    if len({number.replace(" ", "") for number in numbers}) != 1:
        return document
    parts = Parts(personal_id=numbers[0].replace(" ", ""))
    return parts if len(numbers[0]) == len(text) else Parts(parts, document=document)


def personal_number(cell: Cell) -> str | Parts:
    if len(str(cell)) > 17 and isinstance(parts := document_cell(cell), Parts):
        return parts if PASSPORT.search(str(cell)) else parts["personal_id"]
    return _personal_number(cell)


def bank_cell(key: str) -> Callable[[Cell], str | Parts]:
    """A parser of an account's number, alone or in a sentence with its bank, BIC and currency."""

    def parse(cell: Cell) -> str | Parts:
        if not isinstance(cell, str) or cell.isalnum() or not (accounts := _accounts(cell)):
            return bank_number(cell)
        if len(accounts) > 1:
            return _by_currency(cell, accounts, key)
        start, end, number = accounts[0]
        rest = f"{cell[:start]} {cell[end:]}"
        parts = Parts({key: number})
        if bic := _bic(rest):
            parts["bic"] = bic
        if len(currencies := _currencies(rest)) > 1 or (
            currencies and key not in ("iban", f"iban_{currencies[0].lower()}")
        ):
            raise values.bad_value(_("the currency of the account “%(value)s” is not clear"), cell)
        if currencies and key == "iban":
            parts["currency"] = currencies[0]
        return parts

    return parse


def _accounts(text: str) -> list[tuple[int, int, str]]:
    """Where each account stands, and its number. A bank's correspondent account is not one."""
    latin, found, position = _in_latin(text), [], 0
    while match := IBAN_START.search(latin, position):
        position = match.start() + 1
        # The pattern runs on into the next word, so the number's own length is sought.
        for end in range(match.end(), match.start() + 14, -1):
            number = re.sub(r"[ -]", "", latin[match.start() : end])
            is_whole = latin[end - 1].isalnum() and not latin[end : end + 1].isalnum()
            if is_whole and _is_iban(number):
                found.append((match.start(), end, number))
                position = end
                break
    found = found or [(*match.span(), match[0]) for match in OLD_ACCOUNT.finditer(latin)]
    return [each for each in found if not CORRESPONDENT.search(text[: each[0]])]


def _is_iban(number: str) -> bool:
    """A Belarusian one with a wrong check digit counts, so that it gets its usual warning."""
    if number.startswith("BY"):
        return len(number) == BELARUSIAN_IBAN_LENGTH
    return is_valid_iban(number)


def _bic(text: str) -> str:
    codes = {
        found[0]
        for found in BIC.finditer(_in_latin(text))
        if re.fullmatch(r"BY[A-Z]?\d[A-Z0-9]*", found[0][4:])
        or BIC_LABEL.search(text[: found.start()])
    }
    return codes.pop() if len(codes) == 1 else ""


def _currencies(text: str) -> list[str]:
    return countries.currencies_in(re.sub(r"[«\"“][^»\"”]*[»\"”]", " ", text))


def _by_currency(text: str, accounts: list[tuple[int, int, str]], key: str) -> Parts:
    """Each account must have its own currency, all written before them or all after."""
    edges = [0, *(edge for start, end, _number in accounts for edge in (start, end)), len(text)]
    gaps = [
        _currencies(text[start:end]) for start, end in zip(edges[::2], edges[1::2], strict=True)
    ]
    beside = gaps[:-1] if gaps[0] else gaps[1:]
    codes = [found[0] for found in beside if len(found) == 1 and found[0] in PER_CURRENCY]
    if key != "iban" or (gaps[0] and gaps[-1]) or len(set(codes)) != len(accounts):
        message = _("“%(value)s” holds several bank accounts; name the currency beside each")
        raise values.bad_value(message, text)
    parts = Parts(
        {f"iban_{code.lower()}": each[2] for code, each in zip(codes, accounts, strict=True)}
    )
    return Parts(parts, bic=bic) if (bic := _bic(text)) else parts


def _residence_in(text: str) -> tuple[str, str]:
    """The residence that a text names, or "", and the rest of the text."""
    if not (found := RESIDENCE_WORD.search(small := lowered(text))):
        return "", text
    rest = f"{small[: found.start()]} {small[found.end() :]}".strip(" ,;:/()-–—")
    return NON_RESIDENT if found[1] else RESIDENT, rest


def country_cell(cell: Cell) -> str | Parts:
    """A country, or under a title such as «Резидентство» a mere yes or no."""
    try:
        return countries.country(cell)
    except Refusal:
        residence, rest = _residence_in(str(cell))
        if residence and rest:  # «резидент Латвии» is no resident of Belarus
            return countries.country(rest)
        if residence or lowered(str(cell)) in YES_OR_NO:
            return Parts(resident=residence or is_resident(cell))
        raise


def is_resident(cell: Cell, *, yes: str = RESIDENT, no: str = NON_RESIDENT) -> str | Parts:
    text = lowered(str(cell))
    if YES.fullmatch(text) or (NO.fullmatch(text) and text != "н"):
        return yes if YES.fullmatch(text) else no
    if short := {"р": RESIDENT, "r": RESIDENT, "н": NON_RESIDENT, "нр": NON_RESIDENT}.get(text):
        return short
    residence, rest = _residence_in(text)
    if residence and not rest:
        return residence
    with suppress(Refusal):
        return Parts(country=countries.country(rest))
    raise values.bad_value(_("“%(value)s” does not tell whether the holder is a resident"), cell)


def is_non_resident(cell: Cell) -> Parts:
    answer = is_resident(cell, yes=NON_RESIDENT, no=RESIDENT)
    return answer if isinstance(answer, Parts) else Parts(resident=answer)


def kind_cell(cell: Cell) -> str | Parts:
    """«ФЛ», or «ЮЛ-нерезидент»."""
    try:
        return holder_kind(cell)
    except Refusal:
        residence, rest = _residence_in(str(cell))
        if not residence:
            raise
    return Parts(resident=residence, **({"kind": holder_kind(rest)} if rest else {}))


def status_cell(cell: Cell) -> str | Parts:
    """Lists put an account's state, a holder's kind or a residence under the one title «Статус»."""
    if PLAIN_HOLDER.fullmatch(lowered(str(cell))):
        return Parts()
    with suppress(Refusal):
        kind = kind_cell(cell)
        return kind if isinstance(kind, Parts) else Parts(kind=kind)
    return Parts() if (state := status(cell)) == Status.VALID else state
