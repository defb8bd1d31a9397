"""A bond's price for each day of a range, as issuers publish it for their buyers."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.utils.translation import gettext_lazy as _

from depository.core.display import show, show_money
from depository.core.money import BYN, convert
from depository.core.printing.form import Form
from depository.core.refusals import Refusal
from depository.core.tables.table import Column, Table
from issues.bonds.calendar import DAY
from issues.bonds.coupons import NotAnnounced, RateMissing
from issues.bonds.income import Bond
from issues.models import Issue, RateSeries
from issues.pricing import bond_of, check_priced
from issues.rates import load_index

MOST_DAYS = 366


def price_table(issue: Issue, first: date, last: date, currency: str = "") -> Table:
    """With `currency` BYN, an issue in a foreign currency is also priced in BYN."""
    check_priced(issue, first, currency, field="first")
    check_priced(issue, last, currency, field="last")
    if not 0 <= (last - first).days < MOST_DAYS:
        message = _("the range must run forward and have up to %(limit)s days; split a longer one")
        raise Refusal("bad_value", message % {"limit": MOST_DAYS}, field="last")
    in_byn = currency == BYN != issue.currency
    days = [first + DAY * count for count in range((last - first).days + 1)]
    bond = bond_of(issue)
    rows = [_row(bond, day) for day in days]
    if in_byn:
        _add_roubles(rows, issue.currency)
    title = _("Daily prices of %(code)s") % {"code": issue.code}
    return Table(title, list(_columns(issue, in_byn=in_byn)), rows)


def price_form(issue: Issue, first: date, last: date, currency: str = "") -> Form:
    table = price_table(issue, first, last, currency)
    rows: Any = table.rows
    unknown = sum(row.get("price") is None for row in rows)
    series = issue.indexation_series
    notes = ["Стоимость одной облигации дана по условиям и ставкам, известным на дату таблицы."]
    if issue.coupon_type != Issue.CouponType.DISCOUNT:
        notes.append("В последний день периода доход выплачивается и в стоимость не входит.")
    if issue.indexes_nominal:
        notes.append("Прирост индексируемого номинала в текущую стоимость не входит.")
    return Form(
        "Текущая стоимость облигации по дням",
        f"{issue.code}/{show(first)}–{show(last)}",
        marks=[f"Дней, на которые стоимость пока неизвестна: {unknown}"] if unknown else [],
        facts=[
            ("Эмитент", issue.issuer.name),
            ("Номер выпуска", issue.number),
            ("Регистрационный номер", issue.registration_number),
            ("ISIN", issue.isin),
            ("Номинальная стоимость", show_money(issue.nominal, issue.currency)),
            ("Вид дохода", issue.get_coupon_type_display()),
            ("Индексация", str(RateSeries(code=series)) if series else None),
        ],
        tables=[table],
        notes=notes,
    )


def _columns(issue: Issue, *, in_byn: bool) -> Iterator[Column]:
    def price_in(currency: str) -> str:
        return _("current price, %(currency)s") % {"currency": currency}

    yield Column("date", _("date"))
    if issue.indexation_series:
        yield Column("value", _("value of the index"), numeric=True)
        yield Column("base", _("base of indexation"), numeric=True)
    if issue.coupon_type != Issue.CouponType.DISCOUNT:
        yield Column("accrued", _("accrued income"), numeric=True)
    yield Column("price", price_in(issue.currency), numeric=True)
    if in_byn:
        yield Column("exchange_rate", _("exchange rate"), numeric=True)
        yield Column("price_byn", price_in(BYN), numeric=True)
    yield Column("note", _("note"), width=50)


def _row(bond: Bond, day: date) -> dict[str, Any]:
    try:
        due = bond.price(day)
    except NotAnnounced:
        return {"date": day, "note": str(_("unknown: the rate is not yet announced"))}
    except RateMissing as missing:
        facts = {"series": RateSeries(code=missing.series), "day": show(missing.day)}
        return {"date": day, "note": _("unknown: no “%(series)s” for %(day)s") % facts}
    if due.income.provisional:
        return {"date": day, "note": str(_("unknown: the index is not confirmed for this day"))}
    row = {"date": day, "accrued": due.income.amount, "price": due.amount}
    if factor := due.income.factor:
        row |= {"value": factor.value, "base": factor.base}
    return row


def _add_roubles(rows: list[dict[str, Any]], currency: str) -> None:
    rates = load_index(currency).values
    for row in (row for row in rows if "price" in row):
        if rate := rates.get(row["date"]):
            row |= {"exchange_rate": rate, "price_byn": convert(row["price"], rate)}
        else:
            row["note"] = str(_("unknown in BYN: no exchange rate"))
