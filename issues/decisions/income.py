"""The kind of income with its rates, and the currencies in which it is paid."""

from dataclasses import replace
from decimal import Decimal

from depository.core.money import BYN
from issues.decisions import discount, floating, signs, spelling
from issues.decisions.findings import RECORD_RULE, UNREAD, Finding, Findings, Found, Remark
from issues.decisions.own_figures import periods_of, put_in_table
from issues.decisions.text import Match, Text
from issues.terms.keys import PERIODS

KIND = "coupon.type"

_LATER = "кажд~|последующ~|очередн~|остальн~|до начала|не позднее|начиная со?|дальнейш~|далее"
_ANNOUNCED = (
    "ставк~ … (?:устанавлива|определя|объявля|утвержда)[ею]тся (?:[а-я]{1,20} ){0,4}?"
    "(?:эмитент|уполномоченн|решени|приказ|правлени|совет)~",
    "эмитент (?:[^ ]{1,20} ){0,12}?(?:устанавливает|определяет|объявляет)"
    " (?:[а-я]{1,20} ){0,2}ставк~",
)
_AMOUNT = (
    r"\bдоход~(?:(?!номинал|пен[юя]|объем).){0,100}?"
    r"(?:составля~|рав[ен]~|размере|сумме|-) (?=\d)<number> ?<currency>"
)


def read_coupon(text: Text, findings: Findings | None = None) -> Found:
    """Only the keys of the kinds of income that the decision speaks of.

    The table of periods in `findings` takes the figures that are given for some periods only.
    """
    findings = Findings({RECORD_RULE: []}) if findings is None else findings
    spreads, bounds = floating.spreads_in(text), floating.bounds_in(text)
    taken = {match.start("value") for match, _meaning in (*spreads, *bounds)}
    rates = [each for each in text.search("<percent> ?годовых") if each.start("value") not in taken]
    rates = [each for each in rates if not _follows_an_index(text, each)]
    indexes = floating.indexes_in(text)
    kinds = floating.kinds_in(text, indexes) + _announced(text, rates)
    amounts = text.search(_AMOUNT)
    if named := discount.named_in(text):
        yields = [each for each in rates if discount.is_a_yield(text, each, findings)]
        rates, amounts = [each for each in rates if each not in yields], []
        if kinds or rates:
            yield UNREAD, _as_unread(named)
        kinds += named
        yield from discount.read_discount(text, findings, yields)
    else:
        yield from discount.unread_discount(text, findings)

    figures = [*rates, *amounts, *(match for match, _sign in spreads)]
    general = _general(text, findings, "rate", _read(text, rates), figures)
    if general or not kinds:
        yield "coupon.rate", general
    kinds += [replace(rate, value="fixed", remark="") for rate in general]
    if not kinds and rates and _each_period_has(findings, "rate"):
        kinds = [text.read(rates[0], "fixed")]
    yield KIND, kinds
    yield UNREAD, _as_unread([rate for rate in general if rate.value == 0])
    yield UNREAD, _as_unread(_amounts_left(text, findings, amounts, figures))
    if indexes:
        yield "coupon.index", indexes
        yield "coupon.spread", _spread(text, findings, spreads, figures)
        yield from ((key, [text.read(match, spelling.percent)]) for match, key in bounds)
        if any(kind.value == "fixing" for kind in kinds):
            yield from floating.read_fixing(text, findings)
    else:
        yield UNREAD, [text.unread(match) for match, _meaning in (*bounds, *spreads)]
    is_fixed = {kind.value for kind in kinds} == {"fixed"}
    unread = [*_stray_percents(text, taken), *signs.of_other_income(text, is_fixed=is_fixed)]
    yield UNREAD, [text.unread(match) for match in unread]


def _amounts_left(
    text: Text, findings: Findings, amounts: list[Match], figures: list[Match]
) -> list[Finding]:
    """Those that no period takes. In an indexed issue one would switch the indexation off."""
    stated = [(match, text.read(match, spelling.amount)) for match in amounts]
    if stated and signs.of_indexation(text, findings.value("currency")):
        return [finding for _match, finding in stated]
    return _general(text, findings, "amount", stated, figures)


def _stray_percents(text: Text, taken: set[int]) -> list[Match]:
    """Those after an index that are neither its spread nor its bounds."""
    percents = text.every(r"(?=\d)<number>(?:(?<=%)| процент(?:а|ов|н~ пункт~)?\b| ?п\. ?п)")
    return [x for x in percents if x.start() not in taken and _follows_an_index(text, x)]


def _as_unread(found: list[Finding]) -> list[Finding]:
    return [replace(each, value=None, remark=Remark.UNREAD) for each in found]


def _follows_an_index(text: Text, rate: Match) -> bool:
    return bool(signs.RATE_INDEX.search(text.sentence_before(rate.start())))


def _read(text: Text, rates: list[Match]) -> list[tuple[Match, Finding]]:
    return [(match, text.read(match, spelling.percent)) for match in rates]


def _announced(text: Text, rates: list[Match]) -> list[Finding]:
    """An issuer also “sets” a rate that the same sentence names for all periods."""
    general = [rate.start() for rate in rates if periods_of(text, rate, rates) is None]
    found = []
    for match in (match for pattern in _ANNOUNCED for match in text.search(pattern)):
        start, end = text.span_around(match)
        is_named = any(start <= place < end for place in general)
        if text.says(match, _LATER) and not (
            is_named or signs.RATE_INDEX.search(text.around(match))
        ):
            found.append(text.read(match, "announced"))
    return found


def _general(
    text: Text,
    findings: Findings,
    name: str,
    read: list[tuple[Match, Finding]],
    figures: list[Match],
) -> list[Finding]:
    """The figures that hold for all periods. The others go into the table, or stay as unclear."""
    scoped = [(finding, periods_of(text, match, figures)) for match, finding in read]
    general = [finding for finding, periods in scoped if periods is None]
    for finding, periods in scoped:
        if periods is None or any(finding.value == each.value for each in general):
            continue
        if not put_in_table(findings, name, finding, periods):
            general.append(replace(finding, value=None, remark=Remark.SOME_PERIODS))
    return general


def _spread(
    text: Text, findings: Findings, spreads: list[tuple[Match, int]], figures: list[Match]
) -> list[Finding]:
    def signed(match: Match, sign: int) -> Finding:
        return text.read(match, lambda points: sign * spelling.percent(points) + Decimal(0))

    read = [(match, signed(match, sign)) for match, sign in spreads]
    if len({finding.value for _match, finding in read}) == 1:
        return [finding for _match, finding in read]
    general = _general(text, findings, "spread", read, figures)
    if not general and _each_period_has(findings, "spread", "rate"):
        # The terms need a spread even if no period falls back on it.
        rows = [row for row in findings.value(PERIODS) if "spread" in row]
        return [replace(findings[PERIODS][0], value=row["spread"]) for row in rows[:1]]
    return general


def _each_period_has(findings: Findings, *names: str) -> bool:
    rows = findings.value(PERIODS)
    return bool(rows) and all(row.keys() & set(names) for row in rows)


def read_currencies(text: Text, findings: Findings) -> list[Finding]:
    currency = findings.value("currency")
    if currency is None:
        return []
    either = "в случае выплаты … доход~ … в белорусских рублях … курс~"
    if currency != BYN and (both := list(text.find([currency, BYN], either))):
        return both
    if currency != BYN and text.search(r"\bкурс(?:[уае]|ом)?\b"):
        return []
    named = list(text.find([currency], "дохода в валюте номинала"))
    return named or [replace(findings["currency"][0], value=[currency], remark=Remark.NO_CURRENCY)]
