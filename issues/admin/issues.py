from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from io import BytesIO
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponseBase
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.display import show, show_money
from depository.core.money import BYN, round_half_up
from depository.core.pages.buttons import DOWNLOADS, Button, Download, Print, send_file
from depository.core.pages.forms import ActionForm, DayForm
from depository.core.pages.panels import Custom, Facts, Notice, Panel, Rows, fields_of
from depository.core.pages.records import RecordAdmin
from depository.core.printing.form import Form
from depository.core.refusals import Refusal
from depository.core.tables.table import Column, Table
from issues.daily_prices import MOST_DAYS, price_form
from issues.decrees import current_calendar
from issues.models import HolderKind, Issue, RateSeries
from issues.pricing import discount_of, price_of
from issues.tables import schedule_table
from issues.terms.checks import warnings_in
from issues.terms.keys import ISSUE_KEYS, LISTS, row_fields
from issues.terms.writing import as_text, terms_of
from issues.workings import steps_of

TABLE_TITLES = {
    "": _("The issue"),
    "placement": _("Placement"),
    "circulation": _("Circulation"),
    "coupon": _("Income"),
    "indexation": _("Indexation"),
    "record": _("Register"),
    "payment": _("Payment"),
    "buyback": _("Buyback"),
    "early_redemption": _("Early redemption"),
    "refund": _("Refund of a voided issue"),
    "conversion": _("Conversion"),
    "security": _("Security"),
    "disclosure": _("Notices and disclosure"),
}


def rate_in_words(issue: Issue) -> str:
    if issue.coupon_type == Issue.CouponType.ANNOUNCED:
        return str(_("announced by the issuer for each period"))
    if issue.coupon_type == Issue.CouponType.FIXED:
        own = issue.rate is None or issue.periods.filter(rate__isnull=False).exists()
        return str(_("by period")) if own else f"{show(issue.rate)}%"
    spread: Any = issue.spread
    index = RateSeries(code=issue.index)
    if issue.periods.filter(spread__isnull=False).exists():
        return _("%(index)s and a spread by period") % {"index": index}
    return f"{index} {'−' if spread < 0 else '+'} {show(abs(spread))}"


def _income_facts(issue: Issue) -> Iterator[tuple[Any, Any]]:
    if discount := discount_of(issue):
        percent = discount.stated_yield or round_half_up(discount.yield_percent, 4)
        yield _("kind of income"), issue.get_coupon_type_display()
        yield _("yield, % a year"), f"{show(percent)}%"
        yield _("first price"), show_money(discount.first_price, issue.currency)
        return
    yield _("rate, % a year"), rate_in_words(issue)
    yield from fields_of(issue, ["floor", "cap"])
    if issue.indexation_series:
        base = issue.indexation_base or _("its value on the day placement starts")
        yield _("indexed to"), str(RateSeries(code=issue.indexation_series))
        yield _("base of indexation"), base
        yield from fields_of(issue, ["income_floor", "indexes_nominal"])


class PriceRangeForm(ActionForm):
    first = forms.DateField(label=_("first day"))
    last = forms.DateField(label=_("last day"))
    in_byn = forms.BooleanField(label=_("also in BYN, at each day's rate"), required=False)

    def prepare(self) -> None:
        issue = self.subject
        first = _nearest_priced_day(issue, self.actor.today)
        self.initial = {"first": first, "last": min(first + timedelta(30), issue.maturity)}
        hint = _("Up to %(limit)s days. A day whose price is not yet known is left empty.")
        self.fields["last"].help_text = hint % {"limit": MOST_DAYS}
        if issue.currency == BYN:
            del self.fields["in_byn"]


def _nearest_priced_day(issue: Issue, day: date) -> date:
    return min(max(day, issue.placement_start), issue.maturity)


@admin.register(Issue)
class IssueAdmin(RecordAdmin):
    list_display = [
        "code",
        "issuer",
        "quantity",
        "nominal",
        "currency",
        "placement_start",
        "maturity",
        "closed_on",
    ]
    list_select_related = ["issuer"]
    search_fields = ["code", "issuer__name", "issuer__short_name", "registration_number", "isin"]

    def panels(self, request: HttpRequest, record: Issue) -> Iterable[Panel]:
        yield Facts(
            "",
            [
                *fields_of(record, ["issuer", "quantity"]),
                (_("nominal"), show_money(record.nominal, record.currency)),
                (_("volume"), show_money(record.volume, record.currency)),
                *_income_facts(record),
                *fields_of(record, ["currencies", "placement_start", "maturity"]),
                *fields_of(record, ["serviced_from", "closed_on"]),
            ],
        )
        yield _calculator(request, record)

    @Button(_("All terms"))
    def terms(self, request: HttpRequest, issue: Issue) -> HttpResponseBase:
        return self.page(request, _("All terms"), issue, panels=list(_terms_panels(request, issue)))

    @Download(_("Schedule"))
    def schedule(self, actor: Actor, issue: Issue) -> Table:
        return schedule_table(issue)

    @Print(_("Daily prices"), form=PriceRangeForm)
    def daily_prices(
        self, actor: Actor, issue: Issue, first: date, last: date, in_byn: bool = False
    ) -> Form:
        return price_form(issue, first, last, BYN if in_byn else "")

    @Button(_("Terms · TOML"), group=DOWNLOADS)
    def terms_file(self, request: HttpRequest, issue: Issue) -> HttpResponseBase:
        file = BytesIO(as_text(terms_of(issue)).encode())
        return send_file(Actor.of(request), file, f"{issue.code}.toml", issue)


def _calculator(request: HttpRequest, issue: Issue) -> Panel:
    actor = Actor.of(request)
    usual = _nearest_priced_day(issue, actor.today)
    form = DayForm({"day": request.GET.get("day", show(usual))}, actor=actor)
    results = list(_price_panels(issue, form.cleaned_data["day"])) if form.is_valid() else []
    return Custom("admin/panels/price.html", {"form": form, "results": results}, "price")


def _price_panels(issue: Issue, day: Any) -> Iterator[Panel]:
    try:
        for currency in dict.fromkeys([issue.currency, BYN]):
            price = price_of(issue, day, currency, provisional=True)
            assert price.due
            has_accrued = not (price.exchange_rate or price.due.discount)
            accrued = show_money(price.accrued.amount, issue.currency)
            yield Facts(
                "",
                [
                    (_("current price"), show_money(price.amount, currency)),
                    (_("accrued income"), accrued if has_accrued else None),
                    (_("exchange rate"), price.exchange_rate),
                    (_("note"), _("income is provisional") if price.accrued.provisional else None),
                ],
            )
            if currency == issue.currency and (steps := list(steps_of(price.due, currency))):
                yield Facts("", steps)
    except Refusal as refusal:
        yield Notice(capfirst(str(refusal)))


def _terms_panels(request: HttpRequest, issue: Issue) -> Iterator[Panel]:
    terms = terms_of(issue)
    for warning in warnings_in(terms, current_calendar()):
        yield Notice(capfirst(warning.message))
    for table, title in TABLE_TITLES.items():
        tables = (table,) if table else ("", "issuer")
        names = [name for key, name in ISSUE_KEYS.items() if key.rpartition(".")[0] in tables]
        if table == "early_redemption":
            names.insert(0, "redeemable_at_will")
        items = dict(zip(names, fields_of(issue, names), strict=True))
        if "holder_kinds" in items:
            items["holder_kinds"] = (_("who may hold"), list(map(HolderKind, issue.holder_kinds)))
        yield Facts(title, items.values())
    for key, model in LISTS.items():
        if rows := terms.lists[key]:
            fields = [model._meta.get_field(name) for name in row_fields(model)]
            columns = [
                Column(
                    field.name, field.verbose_name, numeric="Integer" in field.get_internal_type()
                )
                for field in fields
            ]
            listed = Table(capfirst(model._meta.verbose_name_plural), columns, map(vars, rows))
            yield Rows(request, listed, name=model._meta.model_name, per_page=200)
