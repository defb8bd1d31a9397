"""One page for each buyback date: its applications, and what the issuer must pay."""

from collections.abc import Iterable
from typing import Any

from django.contrib import admin
from django.db.models import Count, Q, QuerySet, Sum
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.display import show_money
from depository.core.pages.buttons import Download
from depository.core.pages.panels import Facts, Notice, Panel, Rows, fields_of
from depository.core.pages.records import RecordAdmin, column
from depository.core.tables.table import Column, Table
from payments.admin.buybacks.forms import timetable_facts
from payments.buybacks.tables import applications_table
from payments.buybacks.timetable import listed_dates
from payments.entitlements.totals import due_in_all, totals_of
from payments.models import Application, Buyback, Payout

State = Application.State


def _in(*states: str) -> Q:
    return Q(applications__state__in=states)


@admin.register(Buyback)
class BuybackAdmin(RecordAdmin):
    intro = _(
        "A date appears here with its first application. An issue's page lists all its dates."
    )
    list_display = [
        "__str__",
        column("all_applications", _("applications in all")),
        column("undecided", _("await a decision")),
        column("bonds", _("bonds to buy")),
    ]
    list_filter = ["issue"]
    list_select_related = ["issue"]
    search_fields = ["issue__code"]
    ordering = ["-date", "-id"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Buyback]:
        bought = _in(State.ACCEPTED, *Application.SOLD)
        counts = {
            "all_applications": Count("applications"),
            "undecided": Count("applications", filter=_in(State.RECEIVED)),
            "bonds": Sum("applications__quantity", filter=bought, default=0),
        }
        return super().get_queryset(request).annotate(**counts)

    def panels(self, request: HttpRequest, record: Any) -> Iterable[Panel]:
        if record.undecided:
            message = _("Applications that await a decision, and are not in the totals: %(count)s.")
            yield Notice(message % {"count": record.undecided})
        table = applications_table(record)
        listed = next(
            (each for each in listed_dates(record.issue) if each.date == record.date), None
        )
        total = (table.totals or {}).get("total")
        yield Facts(
            "",
            [
                *fields_of(record, ["issue"]),
                *(timetable_facts(listed) if listed else fields_of(record, ["date"])),
                (
                    _("the issuer pays"),
                    _("not known until the rate is entered")
                    if total is None
                    else show_money(total, record.issue.currency),
                ),
            ],
        )
        yield Rows(request, table, "applications")
        none = _("A list is made when the bonds are delivered.")
        yield Rows(request, _lists_table(record), "lists", none)

    @Download(_("Buyback applications"))
    def download(self, actor: Actor, buyback: Buyback) -> Table:
        return applications_table(buyback)


def _lists_table(buyback: Buyback) -> Table:
    columns = [
        Column("payout", _("payout list")),
        Column("payment_date", _("payment date")),
        Column("state", _("state"), choices=Payout.State),
        Column("due", f"{_('due in all')}, {buyback.issue.currency}", numeric=True),
        Column("to_pay", _("to pay"), numeric=True),
    ]
    payouts = buyback.issue.payouts.filter(applications__buyback=buyback).distinct().order_by("id")
    rows = [
        vars(payout) | {"payout": payout, "due": due_in_all(payout), "to_pay": _to_pay(payout)}
        for payout in payouts
    ]
    return Table(_("Payout lists"), columns, rows)


def _to_pay(payout: Payout) -> str:
    sums: dict[str, Any] = {}
    for total in totals_of(payout):
        if total.pay_amount:
            sums[total.pay_currency] = sums.get(total.pay_currency, 0) + total.pay_amount
    return " + ".join(show_money(amount, currency) for currency, amount in sums.items())
