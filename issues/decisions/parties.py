"""The issuer, the buyers of a closed sale, and who may hold the bonds."""

import re
from collections.abc import Iterator
from dataclasses import replace

from issues.decisions.findings import Finding, Remark
from issues.decisions.text import Text, compiled

_FORM = r"\b(?:[а-я]?[оз]ао|[а-я]?ооо|одо|[а-я]{0,3}уп)\b"
_NAME_END = (
    r"(?=[,;.]?\s?\((?:далее|в дальнейшем|именуем|сокращ)|[;,.]? (?:сокращ|унп|место|на белорус)"
    r"|;|\.\n|\.? \d\d?\.|\.?$)"
)
_NAME = rf'(?P<value>[а-я"][^:;\n]{{4,280}}?){_NAME_END}'
_LANGUAGE = r"(?:\(?на русском языке\)?[\s:-]{1,3})?"
_FULL_NAME = (
    r"(?:полное (?:и сокращенное )?(?:фирменное )?)наименовани[ея] эмитента(?: облигаций)?"
    rf"[\s.:-]{{1,4}}{_LANGUAGE}"
    r"(?:(?:\d\.\d\.? ?)?полное(?: наименование)?(?: эмитента)?[\s:-]{1,4})?"
    rf"{_LANGUAGE}{_NAME}"
)
_SHORT_NAME = rf"(?<!и )сокращенное(?: наименование)?(?: эмитента)? ?[:-] ?{_LANGUAGE}{_NAME}"
_ADDRESS = (
    r"место ?нахождени[ея] эмитента(?: облигаций)?(?:,[^.:\d]{1,150}[.:]|[\s.:-]{1,3}) ?"
    r"(?P<value>[^;:]{10,250}?)"
    r"(?=[,;.]? \(?(?:тел\b|телефон|факс|e-mail|адрес|унп|электронн)|;|\.?$"
    r"|(?:(?<=\d)|(?<=\d[а-я])|(?<=[а-я]{7}))(?:\. |(?<![а-я]) \d\d?\. ))"
)
_UNP = r"(?P<value>\d{9})(?!\d)"
_SHORTER = {"дом": "д.", "помещение": "пом.", "кабинет": "каб.", "корпус": "корп."}
_KINDS = {"individual": "физическ", "entrepreneur": "предпринимател", "company": "юридическ"}


def read_parties(text: Text) -> Iterator[tuple[str, list[Finding]]]:
    names = _as_printed(text, _FULL_NAME)[:1]
    yield "issuer.name", names
    yield "issuer.short_name", _as_printed(text, _SHORT_NAME)[:1] or _abbreviated(text, names)
    addresses = [each for each in _as_printed(text, _ADDRESS) if re.search(r"\d", each.value)]
    yield "issuer.address", [replace(each, value=_postal(each.value)) for each in addresses[:1]]
    yield "issuer.unp", list(_issuers_unp(text))
    account = r'(?<!ий )счет "?депо"?(?: эмитента)? <no>(?P<value>\d{3,40})'
    yield "issuer.account", _as_printed(text, account)
    yield "placement.buyers", [*_buyers_in_a_sentence(text), *_buyers_in_a_table(text)]
    yield from _holders(text)


def _as_printed(text: Text, pattern: str) -> list[Finding]:
    return [text.read(match, text.printed(match).strip(" ,")) for match in text.search(pattern)]


def _abbreviated(text: Text, names: list[Finding]) -> list[Finding]:
    """The issuer's own name after an abbreviated legal form, wherever the text has it so."""
    quoted = names and re.search(r'"[^"]{1,200}"', Text(names[0].value).folded)
    if not quoted:
        return []
    match = re.search(rf"{_FORM}\s{re.escape(quoted[0])}", text.folded)
    return [text.read(match, text.flat[slice(*match.span())])] if match else []


def _postal(address: str) -> str:
    """The address with its postcode first and no country."""
    address = re.sub(r"(?<!\d)(\d{6}) ", r"\1, ", address)
    address = re.sub(r"\b(д|г|ул|пом|каб|корп|оф)\.(?=\S)", r"\1. ", address)
    address = re.sub(rf"\b({'|'.join(_SHORTER)})(?= \d)", lambda word: _SHORTER[word[0]], address)
    parts = [part.strip() for part in address.split(",")]
    parts = [part for part in parts if part and part.lower() != "республика беларусь"]
    first = next((place for place, part in enumerate(parts) if re.fullmatch(r"\d{6}", part)), 0)
    return ", ".join(parts[first:] + parts[:first])


def _issuers_unp(text: Text) -> Iterator[Finding]:
    """The number of state registration is the UNP. Depositaries and valuers have theirs too."""
    yield from text.find(
        str,
        rf"\b(?:эмитент зарегистрирован|общество зарегистрировано)\b"
        rf" … (?:за|регистрационн~) <no>{_UNP}",
        rf"(?:унп|учетный номер плательщика)(?: \(унп\))? эмитента<is>{_UNP}",
    )
    for match in text.search(rf"устав~ (?:эмитента|в действующей) … регистрационный <no>{_UNP}"):
        yield text.read(match, str)
    for heading in text.search(_FULL_NAME)[:1]:
        own = compiled(rf"(?:(?!депозитар|банк|оцен)[\s\S]){{0,500}}?унп<is>{_UNP}")
        if nearby := own.match(text.folded, heading.end()):
            yield text.read(nearby, str)


def _buyers_in_a_sentence(text: Text) -> Iterator[Finding]:
    pattern = (
        r"путем закрытой продажи (?:следующ~ (?:[а-я]{1,20} ){0,2}[а-я]{1,20}: ?)?"
        rf'(?P<value>(?:{_FORM}|")[^\n]{{3,3000}}?)(?= ?\(далее|\.\n|\.? \d\d?\. |\.?$)'
    )
    for match in text.search(pattern):
        names = [name.strip() for name in re.split("[,;]", text.printed(match))]
        if all(len(re.findall(_FORM, name.lower())) == 1 and len(name) < 100 for name in names):
            yield text.read(match, [{"name": name} for name in names])
        else:
            yield text.finding(None, *match.span("value"), Remark.ILLEGIBLE)


def _buyers_in_a_table(text: Text) -> Iterator[Finding]:
    # Recognition reads ООО as three noughts.
    row = compiled(
        rf'(?<!\d)(?P<place>\d{{1,3}})[.)\s] ?(?P<value>(?:{_FORM}|000) ?"[^"]{{1,100}}")'
        r"(?: (?P<unp>\d{9})\b)?"
    )
    for heading in text.search("в процессе размещения могут следующие|следующ~ покупател~")[:1]:
        rows, end = {}, heading.end()
        while (found := row.search(text.folded, end, end + 600)) and found.start() < end + 400:
            name = re.sub("^000", "ООО", text.printed(found))
            rows[int(found["place"])] = {"name": name} | (
                {"unp": found["unp"]} if found["unp"] else {}
            )
            end = found.end()
        if sorted(rows) != list(range(1, len(rows) + 1)):
            yield text.finding(None, heading.start(), end, Remark.ROWS_UNREAD)
        elif rows:
            yield text.finding([rows[place] for place in sorted(rows)], heading.start(), end)


def _holders(text: Text) -> Iterator[tuple[str, list[Finding]]]:
    """One clause may leave out a kind of holder that another names, so they add up."""
    leads = (
        "обращение облигаций осуществляется … среди",
        "владельцами облигаций могут быть",
        "путем отчуждения облигаций",
    )
    rest = r" … (?P<value>(?:физическ|юридическ|индивидуальн).{1,200})"
    matches = [match for lead in leads for match in text.search(lead + rest)]
    said = " ".join(match["value"].partition(";")[0] for match in matches)
    kinds = [kind for kind, word in _KINDS.items() if word in said]
    is_plain = not re.search("за исключением|кроме", said)
    residents_only = "резидент" in said and "нерезидент" not in said
    for key, value in (("holder_kinds", kinds), ("residents_only", residents_only)):
        yield (
            f"circulation.{key}",
            [text.read(each, value if is_plain else None) for each in matches],
        )
