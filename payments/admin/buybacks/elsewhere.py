"""Buybacks on the pages of issues, holders, accounts and lists."""

from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseRedirect
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from depository.core.pages.buttons import Button
from depository.core.pages.panels import Panel, Rows
from depository.core.pages.records import button_on, panels_on
from depository.core.tables.table import Column, Table
from holders.models import Account, Balance, Holder, Section
from holders.models.journal import ISSUE
from holders.tables import ACCOUNT_LINK
from issues.models import Issue
from payments.admin import payouts  # noqa: F401 - its page must exist to take a panel
from payments.admin.buybacks.applications import ADDS
from payments.admin.buybacks.forms import date_key, dates_on_offer
from payments.buybacks.tables import APPLICATION_LINK, dates_table
from payments.models import Application, Buyback, Payout

COLUMNS = [
    Column(
        "received_on",
        pgettext_lazy("application", "received on"),
        link=APPLICATION_LINK,
    ),
    Column("account", _("depo account"), "account__number", link=ACCOUNT_LINK),
    Column("issue", ISSUE, "buyback__issue__code"),
    Column("date", _("buyback date"), "buyback__date", link=("payments.buyback", "buyback_id")),
    Column("basis", _("bought under"), choices=Application.Basis),
    Column("quantity", _("bonds"), numeric=True),
    Column("state", _("state"), choices=Application.State, link=APPLICATION_LINK),
]


@panels_on(Issue)
def buyback_dates(request: HttpRequest, issue: Issue) -> Iterator[Panel]:
    if issue.buyback_dates.exists():
        yield Rows(request, dates_table(issue), "buybacks")


@panels_on(Payout)
@panels_on(Account)
@panels_on(Holder)
def own_applications(request: HttpRequest, record: Holder | Account | Payout) -> Iterator[Panel]:
    lookup = {Holder: "account__holder", Account: "account", Payout: "payouts"}[type(record)]
    own = Application.objects.filter(**{lookup: record})
    if request.user.has_perm("payments.view_application") and own.exists():
        yield Rows(request, Table(_("Buyback applications"), COLUMNS, own), "applications")


def _sellable(seller: Holder | Account) -> QuerySet[Balance]:
    """The seller's free bonds of issues that have buyback dates."""
    return Balance.objects.filter(
        **{"account__holder" if isinstance(seller, Holder) else "account": seller},
        account__kind=Account.Kind.HOLDER,
        section=Section.FREE,
        quantity__gt=0,
        issue__buyback_dates__isnull=False,
    )


def _first_step(**chosen: Any) -> HttpResponseRedirect:
    return HttpResponseRedirect(f"{reverse('admin:payments_application_add')}?{urlencode(chosen)}")


SELL = Button(_("Buyback application"), ADDS, when=lambda seller: _sellable(seller).exists())


@button_on(Account, SELL)
@button_on(Holder, SELL)
def apply_for_buyback(request: HttpRequest, seller: Holder | Account) -> HttpResponseRedirect:
    return _first_step(account=_sellable(seller).earliest("id").account_id)


def _is_on_offer(buyback: Buyback) -> bool:
    return date_key(buyback.issue_id, buyback.date) in dict(dates_on_offer())


@button_on(Buyback, Button(_("Enter an application"), ADDS, when=_is_on_offer, primary=True))
def enter_application(request: HttpRequest, buyback: Buyback) -> HttpResponseRedirect:
    return _first_step(when=date_key(buyback.issue_id, buyback.date))
