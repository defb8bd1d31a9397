"""A bond sold below its nominal: its yield or first price, and its one period."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from issues.bonds.calendar import DAY, Calendar
from issues.bonds.discount import Discount
from issues.decisions import signs, spelling
from issues.decisions.findings import RECORD_RULE, UNREAD, Finding, Findings, Found, Remark
from issues.decisions.text import Match, Text, compiled
from issues.terms.keys import PERIODS

YIELD, FIRST_PRICE = "coupon.yield", "coupon.first_price"

_NAMED = "дисконт(?:н~|ом|а|)|бескупонн~|(?:ниже|меньш~) (?:их |ее |своей )?номинал~"
_SOLD = "(?:размещени|продаж)~"
_PRICES = (
    rf"(?:цен[аеы] (?:перв~ |первичн~ )?{_SOLD}|(?:перв|начальн|первоначальн)~ цен[аеы]"
    r"|(?:размеща|прода|реализу)[ею]тся (?:\S+ ){0,5}?по(?: цене)?\b)"
    r"(?:(?!номинал|выкуп|погашени).){0,120}?(?=\d)<number> ?(?:<currency>|руб)"
)
_FORMED = "формиру~|сформирован~|формировани~ реестра"


def named_in(text: Text) -> list[Finding]:
    """The passages that call the bond a discount one."""
    return [
        text.read(match, "discount")
        for match in signs.of_discount(text)
        if compiled(_NAMED).fullmatch(match[0])
    ]


def is_a_yield(text: Text, rate: Match, findings: Findings) -> bool:
    has_coupons = len(findings.value(PERIODS) or []) > 1 or text.says(rate, "процентн~ доход|купон")
    return text.says(rate, "доходност|дисконт") or not has_coupons


def read_discount(text: Text, findings: Findings, rates: list[Match]) -> Found:
    # A rate of discount is counted on the nominal, and a yield on the price.
    yields = [
        text.unread(match)
        if text.says(match, r"дисконта?\b") and not text.says(match, "доходност")
        else text.read(match, spelling.percent)
        for match in rates
    ]
    prices = list(text.find(spelling.amount, _PRICES))
    stated = Findings({YIELD: yields, FIRST_PRICE: prices})
    price = stated.value(FIRST_PRICE)
    if price and price == _price_at(stated.value(YIELD), findings):
        prices = []
    if yields or not prices:
        yield YIELD, yields
    if prices or not yields:
        yield FIRST_PRICE, prices
    if not findings[RECORD_RULE]:
        rule = f"{_FORMED} … за <working days> до (?:даты |дня )?(?:начала )?погашения"
        findings[RECORD_RULE] = list(text.find(spelling.whole, rule))
    if not findings.value(PERIODS):
        findings[PERIODS] = _whole_term(text, findings)


def unread_discount(text: Text, findings: Findings) -> Found:
    """For a bond that is not called a discount one."""
    yield UNREAD, [text.unread(match) for match in signs.of_discount(text)]
    nominal = findings.value("nominal")
    for match in text.search(_PRICES):
        price = text.read(match, spelling.amount).value
        if price is None or nominal is None or price < nominal:
            yield UNREAD, [text.unread(match)]


def _price_at(percent: Decimal | None, findings: Findings) -> Decimal | None:
    nominal, start, end = map(findings.value, ("nominal", "placement.start", "maturity"))
    if not (percent and nominal and start and end and start < end):
        return None
    return Discount(nominal, start, end, percent).first_price


def _whole_term(text: Text, findings: Findings) -> list[Finding]:
    start, end, rule = map(findings.value, ("placement.start", "maturity", RECORD_RULE))
    printed = list(text.find(spelling.day, f"{_FORMED} … (?:на|-|:) <date>"))
    record: date | None = Findings(record=printed).value("record")
    if not (start and end and start < end):
        return []
    if not (record and start < record < end):
        if rule not in range(401):
            return []
        record = Calendar().working_days_before(end, rule)
    row = {"number": 1, "start": start + DAY, "end": end, "days": (end - start).days}
    rows = [row | {"record": record}]
    return [replace(findings["maturity"][0], value=rows, remark=Remark.ONE_PERIOD)]
