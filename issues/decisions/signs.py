"""Signs that a bond is not a plain one.

The rules that read a term are narrow, so that they do not misread it. These patterns are wide:
a sign that no rule accounts for is shown to the clerk, and holds the draft back.
"""

import re
from collections.abc import Iterator

from depository.core.money import BYN
from issues.decisions.text import Match, Text, compiled

RATE_INDEX = re.compile(
    r"ставк\w+\s(?:рефинанс|по\sкредит|овернайт)|ключев|[a-z]{2}bor|sofr|ruonia"
)
EXCHANGE_RATE = r"\bкурс(?:[аеуы]|ом|ов~|ам~)?\b"

_MONEY_PAID = "доход|номинал|выпла[тч]|погаш|купон|ставк|платеж|текущ~ стоимост|процент"
_OTHER_SUBJECT = "оценк|оценщ|залог|уставн|чист~ актив|ликвидност|обеспеченност|отчетност"
_CONDITION = r"\bесли\b|случае|\bпри (?:сниж|паден|уменьш|укрепл)|кроме|исключением|только"

_INDEXATION = (
    r"(?<!почтовый )(?:(?<=\bне)|\b(?:про)?)(?:индекс~|індэкс~|index(?:ed|ation))(?!\W{0,3}\d{6})"
    "|валютн~ оговорк~|девальвац~|инфляц~|потребительских цен"
    r"|обесцен~|(?:ослаблени|укреплени)~ (?:\S+ )?(?:рубл|валют)~|условн~ единиц~|\bу\. ?е\."
    r"|366[ }]{0,2}(?:right)?\) ?(?:[×xх·∙]|times|cdot) ?[a-zа-я](?![a-zа-я]{3}|\W?\d\d)"
)
_FOLLOWING = (
    r"привяз~|коэффициент~|множител~|\b(?:с)?корректир~|котировк~|драгоценн~|\bзолот(?:[аоеу]|ом)\b"
    r"|серебр~|платин[аыуе]\b|\bнефт[иь]\b|базов~ величин~|квадратн~ метр~|переоцен~"
    r"|поправ(?:к|очн)~|удорожа~|подорожа~|\bунци~|\bбаррел~|\bметалл(?:а|ов)\b"
    r"|хеджир~|базов~ актив~"
    r"|(?:исходя из|с учетом|отношени~|на основе) (?:\S+ )?(?:цен[ы]?|индикатор~|показател~)\b"
    r"|соотношени~|компенс~ (?:\S+ ){0,2}(?:потер|рост|изменени|снижени)~"
    r"|пропорционально(?! (?:их )?(?:количеств|числ|дол|принадлеж|сумм))"
    rf"|(?:изменени|рост|прирост|динамик|отношени|колебани|повышени)~"
    rf" (?:\S+ ){{0,2}}{EXCHANGE_RATE}"
    r"|(?:изменени|рост|прирост|динамик)~ (?:\S+ )?(?:цен[ы]?|стоимости)\b"
)
# These words are usual where a rate follows the refinancing rate or EURIBOR.
_CHANGING = (
    r"завис(?:ит|ят|имости) от|(?:увеличива|умножа|уменьша|изменя|\bменя|пересматрива)[ею]тся"
    r"|\bраст[еу]т\b|возраста[ею]т|\bследу[ею]т за (?!дн|дат)"
)
_IN_ANOTHER_CURRENCY = rf"{EXCHANGE_RATE}|эквивалент~|пересч[еи]т~"
_FOREIGN = (
    r"доллар~|долл\.|\bевро\b|юан~|российск~ рубл~|\b(?:usd|eur|rub|cny)\b|[$€]\s?\d"
    r"|(?<!национальной )\bвалют[аеуы]?\b(?! (?:номинал|выпуск|платеж|выплат|обязательств))"
)

_DISCOUNT = (
    "дисконт(?!ировани~ (?:будущих )?денежн)~|дыскон~|discount|бескупонн~|беспроцентн~(?! за[йе]м)"
    r"|нулев~ (?:купон|ставк)~|без (?:выплаты |начисления )?(?:купон|процент)~|скидк~|дешевле"
    r"|(?:ниже|меньш~|менее) (?:чем )?(?:их |ее |своей )?номинал~"
    r"|(?:ниже|меньш~) (?:суммы|цены|стоимости) погашения"
    r"|разниц~ между .{0,80}?(?:номинал|цен[аоы])~"
    r"|(?<![\d,.])\d\d(?:[.,]\d{1,4})? ?(?:%|процент~)(?: \([^()]{1,80}\))?"
    "(?: от)?(?: их| ее)? номинал~"
)
_NO_COUPON = (
    r"(?:\b(?:доход|проценты|купоны?)|(?:периодическ|купонн|процентн)~ выплат~|выплата процентов)"
    "(?: по облигаци~)? не (?:начисля|выплачива|предусм|устанавлива|произв|осуществл)~"
)
_SOME_BONDS_ONLY = (
    "выкуплен|приобретенн|неразмещ|счет[еау]|нерабоч|после|за (?:время|период|дни)|пен[юия]\\b"
)

_OTHER_INCOME = (
    r"дополнительн~ (?:процентн~ )?доход~|преми[яюи]\b|капитализ~ (?:процент|доход)~|амортизаци~"
    "|номинал~ .{0,60}?(?:погашается|выплачивается) (?:по )?частям~"
    "|(?:вправе|может|право) (?:[а-я]{1,20} ){0,4}(?:измен|пересм|повы[сш]|сни[зж]|увелич|уменьш)~"
    " (?:[а-я]{1,20} ){0,2}ставк~"
    "|ставк~ .{0,80}?(?:может быть|подлежит) (?:измен|пересм|повыш|сниж|увелич|уменьш)~"
    "|отрицательн~ (?:значени|величин)~|(?:ниже|меньше) нуля"
)
_FLOATING = "(?:переменн|плавающ)~ (?:процентн~ )?(?:доход|ставк)~"

_DENIED_BEFORE = re.compile(
    r"(?:\bне\s?|\bбез\s|\bне\s(?:подлеж|явля|может\sбыть|предусм|производ|осуществл)\w*\s"
    r"|\b(?:независимо|вне)\s(?:от\s)?)$"
)
_DENIED_AFTER = re.compile(
    r"\s(?:[а-я()]{1,20}\s){0,7}?не\s(?:произв|осуществл|предусм|примен|провод|устанавл)"
)
_CLAUSE_END = re.compile(r"[,;:]|\s(?:а|но|и|однако)\s")


def of_indexation(text: Text, currency: str | None) -> list[Match]:
    """An issue in a foreign currency may speak of exchange rates, since it may be paid in BYN."""
    weak = [_FOLLOWING, _CHANGING]
    weak += [_IN_ANOTHER_CURRENCY] if currency in (BYN, None) else []
    weak += [_FOREIGN] if currency == BYN else []
    found = [*text.every(_INDEXATION), *_about_payments(text, "|".join(weak))]
    found += text.every(EXCHANGE_RATE) if currency == BYN else []
    return [
        match
        for match in _affirmed(text, found)
        if not (_may_be_of_the_rate(match) and RATE_INDEX.search(text.around(match)))
        if not (match[0].startswith("курс") and text.says(match, "оценк|залог"))
    ]


def of_discount(text: Text) -> list[Match]:
    cheap = [
        match
        for match in text.every(_DISCOUNT)
        if not text.says(match, f"оценк|{_SOME_BONDS_ONLY}") or text.says(match, "дисконтн|размещ")
    ]
    idle = [
        match
        for match in text.every(_NO_COUPON)
        if not text.says(match, f"{_SOME_BONDS_ONLY}|{_CONDITION}")
    ]
    return _affirmed(text, cheap) + idle


def of_other_income(text: Text, *, is_fixed: bool) -> list[Match]:
    pattern = f"{_OTHER_INCOME}|{_FLOATING}" if is_fixed else _OTHER_INCOME
    return _affirmed(text, list(_about_payments(text, pattern)))


def _about_payments(text: Text, pattern: str) -> Iterator[Match]:
    for match in text.every(pattern):
        if compiled(" на (?:сумму )?(?:\\S+ )?налог").match(text.folded, match.end()):
            continue
        is_of_income = text.says(match, r"\bдоход(?!н)|купон")
        if is_of_income or (text.says(match, _MONEY_PAID) and not text.says(match, _OTHER_SUBJECT)):
            yield match


def _may_be_of_the_rate(match: Match) -> bool:
    return bool(compiled(f"индекс(?:[аеу]|ом)?|привяз~|{_CHANGING}").fullmatch(match[0]))


def _affirmed(text: Text, matches: list[Match]) -> list[Match]:
    """Without denials, such as «не индексируется», and the rest of a denial's clause."""
    kept, denied_until = [], -1
    for match in sorted(matches, key=lambda each: each.start()):
        is_denied = _DENIED_BEFORE.search(text.sentence_before(match.start())[-40:])
        is_denied = is_denied or _DENIED_AFTER.match(text.sentence_after(match.end()))
        if is_denied and not text.says(match, _CONDITION):
            clause = _CLAUSE_END.split(text.sentence_after(match.end()))[0]
            denied_until = match.end() + len(clause)
        elif match.start() >= denied_until:
            kept.append(match)
    return kept
