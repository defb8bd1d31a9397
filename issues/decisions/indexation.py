"""What an indexed bond follows, from which base, and on which day a rate is taken."""

from collections.abc import Iterator
from dataclasses import replace

from depository.core.money import BYN
from issues.decisions import signs, spelling
from issues.decisions.findings import UNREAD, Finding, Findings, Found, Remark
from issues.decisions.text import Match, Text, compiled

SERIES, BASE = "indexation.series", "indexation.base"
RATE_DAY = "payment.rate_working_days_before"

_SERIES = {code: pattern for code, pattern in spelling.CURRENCIES.items() if code != BYN} | {
    "USD": r"(?<!ого )(?<!ому )доллар~|долл\. ?сша|usd|американск~ доллар~",
    "gold": r"\bзолот(?:[аоеу]|ом)\b",
    "silver": r"\bсеребр[аоеу]\b",
    "platinum": r"\bплатин[аыуе]\b",
}
_NAMED = "индекс(?:ир|ац)|привяз|(?:изменени|рост|отношени|динамик)~ (?:\\S+ ){0,2}(?:курс|цен)"
_TOPIC = "индекс|курс|коэффициент"
_NOMINAL = r"(?:номинальная стоимость|номинал\b)"
_OF_NOMINAL = r"(?:номинальной стоимости|номинала)"
_INCOME = "(?:процентн~ |купонн~ )?доход~(?: по облигаци~)?"
_NEAR = r"(?:(?!\bне\b|[,;]).){0,70}?"
_FALL = "(?:снижени|падени|уменьшени|снизи|уменьши|упад|ниже|меньше)~"
_ONE = r"(?:1(?:[.,]0{1,4})?(?![.,]?\d| ?%)|единиц~|одному)"

_NOMINAL_RISES = (
    f"{_NOMINAL}{_NEAR}(?:индексиру[ею]тся|подлеж[иа]т индексации|привязан[аы]?\\b)",
    f"индексаци~ (?:{_INCOME} и )?{_OF_NOMINAL}(?!{_NEAR}\\bне\\b)",
    f"(?<!не )(?:индексации подлеж~|индексиру[ею]тся)(?: как| также)? (?:{_INCOME},? (?:так )?и )?"
    f"{_NOMINAL}",
    r"(?<!не )\b(?:про)?индексир(?:уем|ованн)~ (?:доход~ и )?номинал~",
)
_NOMINAL_STAYS = (
    f"{_NOMINAL}{_NEAR}(?:не индексиру|индексации не подлеж|не подлеж~ индексации)~",
    f"индексаци~ {_OF_NOMINAL}{_NEAR}не (?:произв|осуществл|предусм|примен|провод)~",
    f"(?:без индексации|не индексируется) (?:{_OF_NOMINAL}|{_NOMINAL})",
    f"(?:индексируется|индексации подлежит) (?:только|лишь) {_INCOME}",
)
_FLOORED = (
    f"не (?:может (?:быть|принимать значени~) |должен быть |бывает )?(?:мен(?:ьш|е)е|ниже) {_ONE}",
    f"(?:принимается|считается|признается) (?:равн~|за) {_ONE}",
    f"{_FALL} … индексация(?: {_INCOME})? не (?:произв|осуществл|примен|провод)~"
    "|не (?:уменьша|снижа|индексиру)ется|без (?:учета )?индексации",
    "только (?:в сторону (?:увеличения|повышения)|при (?:росте|повышении|увеличении))",
    f"индексация не (?:может )?(?:уменьша|снижа|уменьши|снизи)~ (?:размер |сумму )?{_INCOME}",
    f"не (?:может )?(?:приводит|привести|влечет)~ (?:к )?{_FALL} (?:размера |суммы )?{_INCOME}",
)
_UNFLOORED = (
    "как в сторону (?:увеличения|повышения),? так и|как при (?:росте|повышении),? так и"
    "|в обе стороны|как увеличи~,? так и уменьши~",
    f"(?<!не )может быть (?:как больше,? так )?(?:и )?(?:мен(?:ьш|е)е|ниже) {_ONE}",
    f"{_FALL} … {_INCOME} (?:также |соответственно )?(?:уменьша|снижа)ется",
)
_STATED_BASE = (
    r"(?:базов~|начальн~|исходн~) (?:курс|значени|цен)~|база индексации|за базу"
    r" … (?:составля~|рав[ен]~|размере|курс|[-:=])(?: равным)? "
    r"(?!<any date>)(?=\d+[.,]\d|\d+ \d{3})<number>"
)
_AT_PLACEMENT = (
    "(?:дат[уые]|день|дня|момента?) начала (?:срока |периода )?"
    "(?:размещения|обращения|(?:открыт|закрыт)ой продажи)|перв~ (?:день|дня) размещения"
)
# We take one official value against one base, with nothing between them.
_BEYOND_US = (
    "средн(?:е|и|я)~|корзин~|бирж~|половин~|не более|не (?:может|должен) превы~|не выше|максимальн~"
    "|(?:предыдущ|предшествующ)~ (?:дат~ )?(?:выплат|период|месяц)~"
    "|начала (?:\\S+ ){0,2}периода(?! разм)"
    r"|дат~ (?:принятия|регистрации|формирования|приобретения облигаций владельцем)"
    r"|\d ?(?:%|процент~) (?:от )?(?:прирост|рост|изменени)~|коэффициент~ участия"
)
_RATE_TAKEN = (
    rf"(?:{signs.EXCHANGE_RATE}|значени~ индекса)"
    rf"(?:(?!реестр|заявлен|уведом|на дату).){{0,160}}?"
)
_OF_PAYMENT = "(?:[а-я]{1,20} ){0,2}(?:выплат|платеж|окончани)~"


def read_indexation(text: Text, findings: Findings) -> Found:
    """Nothing, unless the decision shows a sign of indexation."""
    currency = findings.value("currency")
    seen = signs.of_indexation(text, currency)
    if not (named := [match for match in seen if text.says(match, _NAMED)]):
        yield UNREAD, [text.unread(match) for match in seen]
        return
    series = [
        text.read(match, code)
        for code, pattern in _SERIES.items()
        for match in _beside(text, seen, pattern)
        if code != currency
    ]
    yield SERIES, series or [text.unread(named[0])]
    if len({finding.value for finding in series}) != 1:
        yield UNREAD, [text.unread(match) for match in named]
    yield from _base(text, findings, named[0], seen)
    yield (
        "indexation.income_floor",
        [*_floor(text, True, _FLOORED), *_floor(text, False, _UNFLOORED)],
    )
    yield (
        "indexation.nominal",
        [*text.find(True, *_NOMINAL_RISES), *text.find(False, *_NOMINAL_STAYS)],
    )
    yield UNREAD, [text.unread(match) for match in _beside(text, seen, _BEYOND_US)]


def read_rate_day(text: Text) -> Found:
    days = [
        *text.find(spelling.whole, f"{_RATE_TAKEN}за <working days> до {_OF_PAYMENT}"),
        *text.find(1, f"{_RATE_TAKEN}рабочий день,? предшествующий {_OF_PAYMENT}"),
    ]
    if days:
        yield RATE_DAY, days
    yield UNREAD, [replace(each, remark=Remark.UNREAD) for each in days if each.value is None]
    otherwise = (
        f"{_RATE_TAKEN}(?:за <number> (?:календарн~ |банковск~ )?(?:дн~|день) до"
        f"|(?<!рабочий )(?:день|дату),? предшествующ~|накануне) {_OF_PAYMENT}"
    )
    yield UNREAD, [text.unread(match) for match in text.search(otherwise)]


def _beside(text: Text, seen: list[Match], pattern: str) -> Iterator[Match]:
    """The matches in the sentences that speak of indexation."""
    for start, end in dict.fromkeys(map(text.span_around, seen)):
        yield from compiled(pattern).finditer(text.folded, start, end)


def _base(text: Text, findings: Findings, named: Match, seen: list[Match]) -> Found:
    matches = text.search(_STATED_BASE)
    if matches:
        # An official rate may be quoted for 10 or 100 units, and ours are for one.
        stated = [
            text.unread(match)
            if text.says(match, r"\bза (?:100?0?|сто|десять)\b")
            else text.read(match, spelling.percent)
            for match in matches
        ]
        yield BASE, stated
        if stated[0].value is None or len({each.value for each in stated}) > 1:
            yield UNREAD, [text.unread(match) for match in matches]
        return
    # A figure with four decimals is an official rate, and may be the base in other words.
    yield (
        UNREAD,
        [text.unread(match) for match in _beside(text, seen, r"(?<![\d.])\d{1,3}[.,]\d{4}")],
    )
    start = findings.value("placement.start")
    dated = text.find(spelling.day, f"{signs.EXCHANGE_RATE} … \\bна <date>")
    is_usual = any(text.says(match, f"{_TOPIC}|цен") for match in text.search(_AT_PLACEMENT))
    days = {each.value for each in dated}
    if days - {start} or not (is_usual or days):
        unknown = text.finding(None, *named.span(), Remark.NO_BASE)
        yield BASE, [unknown]
        yield UNREAD, [unknown]


def _floor(text: Text, value: bool, patterns: tuple[str, ...]) -> Iterator[Finding]:
    """An indexed nominal always has a floor, which says nothing of the income's."""
    for match in (match for pattern in patterns for match in text.search(pattern)):
        if not text.says(match, _TOPIC):
            continue
        if not text.says(match, "номинал|погашени"):
            yield text.read(match, value)
        elif text.says(match, "доход"):
            is_of_income = compiled("доход").search(match[0]) and "номинал" not in match[0]
            yield text.read(match, value if is_of_income else None)
