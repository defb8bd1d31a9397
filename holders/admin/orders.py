from collections.abc import Iterable, Iterator
from typing import Any
from urllib.parse import urlencode

from django.contrib import admin
from django.db import models
from django.db.models import Q
from django.http import HttpRequest, HttpResponseBase, HttpResponseRedirect
from django.template.defaultfilters import filesizeformat
from django.template.response import TemplateResponse
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from depository.core.actors import Actor
from depository.core.figures import Figure
from depository.core.models import Approval
from depository.core.pages.buttons import Action, Button, Print, send_file
from depository.core.pages.panels import Facts, Notice, Panel, Rows, fields_of, link, url_of
from depository.core.pages.records import RecordAdmin, panels_on
from depository.core.printing.form import Form
from depository.core.tables.table import Column, Table
from holders.admin import accounts  # noqa: F401 - its page must be registered first
from holders.admin.order_form import OrderForm
from holders.models import Account, Order, Transfer
from holders.models.journal import ISSUE
from holders.orders import outlook
from holders.orders.entering import enter_order
from holders.orders.execution import particulars
from holders.orders.prices import price_figures
from holders.printed.orders import order_report

ORDER_COLUMNS = [
    Column("number", _("order number"), link=("holders.order", "id")),
    Column("date", _("date")),
    Column("issue", ISSUE, "issue__code", link=("issues.issue", "issue_id")),
    Column("kind", _("operation"), choices=Order.Kind),
    Column("quantity", _("bonds"), numeric=True),
    Column("state", _("state"), choices=Order.State),
]


def to_order_form(**filled_in: object) -> HttpResponseRedirect:
    values = {name: getattr(value, "pk", value) for name, value in filled_in.items()}
    return HttpResponseRedirect(f"{reverse('admin:holders_order_add')}?{urlencode(values)}")


def order_rows(request: HttpRequest, orders: models.QuerySet[Order]) -> Iterator[Panel]:
    if request.user.has_perm("holders.view_order") and orders.exists():
        yield Rows(request, Table(_("Orders"), ORDER_COLUMNS, orders), "orders", per_page=15)


def _facts(title: StrOrPromise, figures: Iterable[Figure]) -> Facts:
    return Facts(title, [(figure.label, figure.new) for figure in figures])


def _scans(order: Order) -> Facts:
    url = reverse("admin:holders_order_scan", args=[order.pk])
    return Facts(
        capfirst(_("scans")),
        [
            (filesizeformat(scan.size), link(scan.name, f"{url}?id={scan.pk}"))
            for scan in order.scans.all()
        ],
    )


def _warnings(order: Order, actor: Actor) -> list[Notice]:
    return [Notice(capfirst(text), leads=True) for text in outlook.warnings(order, actor.today)]


@admin.register(Order)
class OrderAdmin(RecordAdmin):
    list_display = [
        *("number", "date", "state", "kind", "issue", "from_account", "to_account", "quantity")
    ]
    list_filter = ["state", "kind", "issue"]
    list_select_related = ["issue", "from_account__holder", "to_account__holder"]
    search_fields = [
        *("number", "ground", "from_account__number", "to_account__number"),
        *("from_account__holder__name", "to_account__holder__name"),
    ]

    def panels(self, request: HttpRequest, record: Order) -> Iterable[Panel]:
        if record.transfer and (undone := Transfer.objects.filter(reverses=record.transfer)):
            yield Notice(_("This order's entry has been reversed."), url=url_of(undone[0]))
        if record.state == Order.State.ENTERED:
            yield from _warnings(record, Actor.of(request))
        yield _facts("", particulars(record))
        yield _facts(capfirst(_("current price")), price_figures(record))
        outcome = ["state", "reason", "entered_by", "entered_at", "decided_by", "decided_at"]
        yield Facts(_("Execution"), fields_of(record, [*outcome, "transfer"]))
        yield _scans(record)

    @Action(
        _("Enter an order"),
        "holders.add_order",
        on_list=True,
        primary=True,
        form=OrderForm,
        template="admin/order_form.html",
    )
    def add(self, actor: Actor, _subject: None, **values: Any) -> Approval | None:
        return enter_order(actor, **values).approval

    @Button(_("Before you enter it"), "holders.add_order", on_list=True, shown=False)
    def outlook(self, request: HttpRequest, _subject: None) -> HttpResponseBase:
        """The part of the form that follows what the clerk types."""
        actor = Actor.of(request)
        form = OrderForm(request.GET, actor=actor)
        panels: list[Panel] = []
        if order := form.draft():
            problems = outlook.obstacles(order, actor.today)
            panels += [Notice(capfirst(str(problem)), "bad") for problem in problems]
            panels += _warnings(order, actor)
            figures = [*outlook.balances(order), *outlook.prices(order)]
            panels.append(_facts(_("Before you enter it"), figures))
        return TemplateResponse(
            request, "admin/order_outlook.html", {"panels": panels, "form": form}
        )

    @Print(_("Report of execution"), when=lambda order: order.transfer_id, group="")
    def report(self, actor: Actor, order: Order) -> Form:
        return order_report(order)

    @Button(_("scan"), shown=False)
    def scan(self, request: HttpRequest, order: Order) -> HttpResponseBase:
        for scan in order.scans.all():
            if str(scan.pk) == request.GET.get("id"):
                return send_file(Actor.of(request), scan.file.open("rb"), scan.name, order)
        return HttpResponseRedirect(url_of(order))


@panels_on(Approval)
def scans_to_check(request: HttpRequest, approval: Approval) -> Iterator[Panel]:
    if request.user.has_perm("holders.view_order"):
        yield from map(_scans, Order.objects.filter(approval=approval))


@panels_on(Approval)
def warnings_to_read(request: HttpRequest, approval: Approval) -> Iterator[Panel]:
    for order in Order.objects.filter(approval=approval, state=Order.State.ENTERED):
        yield from _warnings(order, Actor.of(request))


@panels_on(Account)
def orders_of_account(request: HttpRequest, account: Account) -> Iterator[Panel]:
    return order_rows(
        request, Order.objects.filter(Q(from_account=account) | Q(to_account=account))
    )
