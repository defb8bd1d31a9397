"""Terms that one phrase gives: a key, what the phrase means, and the ways it is worded."""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from issues.decisions.findings import Finding, Remark
from issues.decisions.spelling import DATE, amount, day, percent, whole
from issues.decisions.text import Text, compiled

_SALE = "(?:размещени~|(?:открыт|закрыт)~ продаж~)"
_WINDOW = rf"{_SALE}<of bonds>(?: осуществляется| проводится)?(?: в период| в срок)?<is>[сc] "
_LIFE = (
    r"срок обращения<of bonds><is>(?:\d[^()]{0,40}(?:\([^()]{1,200}\)[^()]{0,30})?\()?(?:[сc] )?"
)
_UNTIL = " ?(?:по|до|-) ?"
_BEFORE = " до (?:[а-я]{1,20} ){0,2}(?:даты|дня) "
_FORMED = "формиру~|сформирован~|формирование реестра|дата формирования реестра"
_PAYS = "(?:обязан |обязуется )?(?:у|вы)пла[чт]~"
_PENALTY = r"\b(?:пен[юи]|неустойку)\b … <percent> (?:от|за) … день|дн[яи]"
_DAY_OFF = "на (?:нерабочий|выходной) день"
_DISSENT = "несогласи~ … замен~"
_SECURED_BY = (
    r"(?<!не )(?:обеспечива[ею]тся|обеспечен[оы]\b|обеспечени~(?: [а-я]{1,20}){0,6}?"
    r"(?: явля[ею]тся| выступа[ею]т| служит| ?[-:]))(?: договор~)? (?:[а-я]{1,15}(?:ой|ым|ая) )??"
)
_UNSECURED = (
    "без (?:предоставления )?обеспечения|облигации (?:являются )?не ?обеспечен~"
    "|обеспечение(?: [а-я]{1,20}){0,5}? (?:не (?:предоставля|предусм|устанавл)~|отсутствует)"
    "|обязательств~(?: [а-я]{1,20}){0,3}? не обеспечива[ею]тся"
)
_SHARE = (
    "(?:не более|не свыше|не превыша~|в пределах|до)(?: чем)? "
    r"<percent>(?:(?<=%)|(?<=\))|(?<=[а-я]))(?! годовых)"
)

RULES: list[tuple[str, Any, *tuple[str, ...]]] = [
    (
        "number",
        whole,
        r"решение об? (?P<value>\d{1,3}|(?:[а-я]{3,12} ){0,2}[а-я]{2,16}[ое]м)(?:-?о?м)? выпуске",
        r"решение о выпуске облигаций № ?(?P<value>\d{1,3})\b",
        r"номер выпуска(?: облигаций)? ?[-:] ?"
        r"(?P<value>\d{1,3}\b|(?:[а-я]{3,12} )??[а-я]{2,16}[ыои]й\b)",
    ),
    ("isin", str.upper, r"isin\)?<is>(?P<value>[a-z]{2}[a-z\d]{9}\d)\b"),
    (
        "decided_on",
        day,
        r"решение об? (?:\S{1,20} ){0,3}выпуске … \bпринято\b … <date>",
        r"дата (?:принятия|утверждения) решения(?: об? (?:\S{1,20} ){0,3}выпуске)?"
        "<of bonds><is><date>",
    ),
    (
        "maturity",
        day,
        "дат(?:а|ой) (?:начала )?погашения<of bonds><is><date>",
        f"{_LIFE}<any date>{_UNTIL}<date>",
    ),
    (
        "circulation_days",
        whole,
        "срок обращения<of bonds><is><number> (?:календарн~ )?(?:дн~|день)",
    ),
    (
        "placement.start",
        day,
        f"дат(?:а|ой) начала (?:периода |срока |проведения )?{_SALE}<of bonds><is><date>",
        f"{_WINDOW}<date>{_UNTIL}<any date>",
    ),
    (
        "placement.end",
        day,
        f"дат(?:а|ой) окончания (?:периода |срока |проведения )?{_SALE}<of bonds><is><date>",
        f"{_WINDOW}<any date>{_UNTIL}<date>",
    ),
    (
        "placement.sale",
        "open",
        "(?:путем (?:их )?(?:проведения )?|размещения<of bonds><is>)открыт~ продаж~",
    ),
    (
        "placement.sale",
        "closed",
        "(?:путем (?:их )?(?:проведения )?|размещения<of bonds><is>)закрыт~ продаж~",
    ),
    (
        "circulation.stop_working_days",
        whole,
        "сделки с облигациями … (?:прекраща|приостанавлива)ются за <working days>",
    ),
    (
        "record.working_days_before",
        whole,
        f"{_FORMED} … за <working days>{_BEFORE}(?:выплаты|окончания)",
    ),
    (
        "record.on_day_off",
        "following",
        f"дата формирования реестра … {_DAY_OFF} … формир~ реестра|реестр~ формир~|переносится"
        " … перв~,? (?:рабочий день,? )?следующ~|следующий (?:за ним )?рабочий",
    ),
    ("payment.issuer_penalty", percent, f"эмитент {_PAYS} … {_PENALTY}"),
    ("payment.holder_penalty", percent, f"владел(?:ец|ьцы)(?: облигаци[ий])? {_PAYS} … {_PENALTY}"),
    (
        "buyback.notice_working_days",
        whole,
        rf"заявлени~ … (?:за|позднее|менее) <working days>{_BEFORE}"
        r"(?:[а-я]{1,15} )?(?:продажи|выкупа|приобретения)",
    ),
    (
        "buyback.price_on_day_off",
        "current",
        rf"дата (?:приобретения|выкупа|досрочного выкупа) … {_DAY_OFF} … по текущей стоимости",
    ),
    (
        "buyback.deliver_working_days_before",
        1,
        "не позднее рабочего дня, предшествующего дате (?:досрочного )?выкупа … перевод",
    ),
    ("buyback.statement_required", True, "для осуществления продажи … выписку о состоянии счета"),
    (
        "buyback.late_may_be_accepted",
        True,
        r"заявление … с нарушением … сроков,? может (?:быть )?прин~",
    ),
    ("buyback.fax_allowed", True, "заявление о (?:намерении )?прода~ … по факсу"),
    ("buyback.original_within_working_days", whole, "оригинала в течение <working days>"),
    (
        "early_redemption",
        True,
        "вправе по собственной инициативе"
        " (?:принять решение о досрочном погашении|досрочно погасить)",
    ),
    (
        "early_redemption.record_working_days_before",
        whole,
        f"{_FORMED} … за <working days>{_BEFORE}досрочного погашения",
    ),
    (
        "early_redemption.notice_working_days",
        whole,
        f"за <working days>{_BEFORE}досрочного погашения<of bonds>(?: письменно)? уведомляет",
    ),
    (
        "conversion.allowed",
        True,
        r"(?<!не )\b(?:конвертируемы(?:е|х|ми)|могут быть конвертированы)",
    ),
    (
        "conversion.allowed",
        False,
        r"\bне ?конвертируемы~|не могут быть конвертированы|конвертации не подлежат",
        "конвертация<of bonds>(?: в облигации [а-я]{1,12} выпуск~)?"
        " не (?:предусм|осуществл|произв|провод)~",
    ),
    (
        "conversion.consent_calendar_days",
        whole,
        "в течение <calendar days> с момента получения … о желании конвертировать",
    ),
    (
        "conversion.consent_working_days_before",
        whole,
        f"согласие … конвертацию … позднее <working days>{_BEFORE}начала",
    ),
    (
        "conversion.contract_calendar_days",
        whole,
        "срок заключения договора (?:на )?конвертаци~<is>(?:в течение )?<calendar days>",
    ),
    (
        "conversion.contract_working_days",
        whole,
        "срок заключения договора (?:на )?конвертаци~<is>(?:в течение )?<working days>",
    ),
    ("security.kind", "collateral", f"{_SECURED_BY}залог(?:ом)?\\b|обременяемого залогом"),
    ("security.kind", "net_assets", "эмиссию необеспеченных облигаций"),
    ("security.kind", "surety", f"{_SECURED_BY}поручительств~"),
    ("security.kind", "guarantee", f"{_SECURED_BY}(?:банковск~ гаранти~|гаранти~ банка)"),
    ("security.kind", "insurance", f"{_SECURED_BY}страховани~"),
    ("security.net_assets_on", day, "чистые активы эмитента (?:по состоянию )?на <date>"),
    (
        "security.replace_within_months",
        whole,
        "в течение <number> месяц~ с момента возникновения … замены обеспечения",
        "превысит размер чистых активов … не позднее <number> месяц~",
    ),
    ("security.objection_calendar_days", whole, f"{_DISSENT} … выкупу,? в течение <calendar days>"),
    (
        "security.objection_working_days",
        whole,
        "в течение <working days> с момента получения решения о замене обеспечения",
    ),
    ("security.objection_remedy", "buyback", f"{_DISSENT} … вправе предъявить … выкупу"),
    (
        "security.objection_remedy",
        "early_redemption",
        "несогласия владельцев облигаций эмитент … досрочному погашению",
    ),
    (
        "security.remedy_working_days",
        whole,
        "осуществить досрочный выкуп … не позднее <working days> со дня получения … заявления",
    ),
]

_BUYBACK_DATES = (
    r"приобре[тс]~|выкуп~ … в следующ~ (?:дат|срок|дн)~[\s:-]{1,5}"
    r"(?P<value>(?:(?:\d\d?\) ?)?<any date>(?:[\s,;.•-]|и\b){0,6}){1,200}+)"
)


def read_clauses(text: Text) -> Iterator[tuple[str, list[Finding]]]:
    for key, meaning, *patterns in RULES:
        yield key, list(text.find(meaning, *patterns))
    yield "buyback.dates", list(_buyback_dates(text))
    yield from _buyback_share(text)
    yield "security.net_assets", list(_net_assets(text))
    unsecured = "net_assets" if text.search("(?:пределах|размера?) чистых активов") else "none"
    yield "security.kind", list(text.find(unsecured, _UNSECURED))


def _buyback_share(text: Text) -> Iterator[tuple[str, list[Finding]]]:
    """Our limit is a share of one holding. A share of the whole issue is only marked."""
    for match in text.search(_SHARE):
        if text.says(match, "выкуп|приобре|прода[тж]") and not text.says(match, "залог|ставк"):
            basis = text.sentence_after(match.end())[:100]
            is_own = compiled("принадлежащ|имеющ|своих|его облигаци|пакет|его счет").search(basis)
            is_own = is_own or compiled("облигаций (?:каждого |одного )?владельца").search(basis)
            yield "buyback.max_share", [text.read(match, percent) if is_own else text.unread(match)]


def _buyback_dates(text: Text) -> Iterator[Finding]:
    for match in text.search(_BUYBACK_DATES):
        rest = "" if "\n" in match["value"][-3:] else text.folded[match.end() : match.end() + 200]
        if compiled(r"\S{0,2}\d(?!\d?\. ?[а-я])|.{0,200}?<any date>").match(rest):
            # The list goes on past something that is not a date.
            yield text.finding(None, *match.span("value"), Remark.ILLEGIBLE)
        else:
            yield text.read(match, days_in)


def days_in(listed: str) -> list[date]:
    return [day(spelled) for spelled in re.findall(DATE, listed)]


def _net_assets(text: Text) -> Iterator[Finding]:
    def in_roubles(spelled: str) -> Decimal:
        figure, in_thousands = re.subn(r"тыс[а-я]*\.?\s?$", "", spelled)
        return amount(figure) * (1000 if in_thousands else 1)

    pattern = (
        r"чистые активы эмитента (?:по состоянию )?на <any date><is>"
        r"(?P<value>\d[\d\s,.]{0,20}(?:\([^()]{1,200}\) )?(?:тыс~\.? ?)?)бел"
    )
    return text.find(in_roubles, pattern)
