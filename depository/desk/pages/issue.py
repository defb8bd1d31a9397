"""An issue's payments as a chart, and its largest holders."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django.db.models import Q, Sum
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from depository.core.display import show, show_money
from depository.core.money import ZERO, round_half_up
from depository.core.pages.panels import Custom, Panel, Rows
from depository.core.pages.records import panels_on
from depository.core.tables.table import Column, Table
from holders.ledger.totals import bonds_by_section
from holders.models import Balance, Section
from holders.models.journal import EARNING_SECTIONS, ENCUMBERED_SECTIONS
from holders.tables import ACCOUNT_LINK
from issues.bonds.coupons import RateMissing
from issues.models import Issue
from issues.pricing import bond_of
from payments.entitlements.scheduled import periods_to_list
from payments.entitlements.totals import totals_of
from payments.models import Payout

LARGEST = 10
HOLDER_COLUMNS = [
    Column(
        "name",
        _("name or full name"),
        "account__holder__name",
        link=("holders.holder", "account__holder"),
    ),
    Column("account", _("depo account"), "account__number", link=ACCOUNT_LINK),
    Column("bonds", _("bonds"), numeric=True),
    Column("share", _("share of the issue, percent"), numeric=True),
]
PAYMENT_COLUMNS = [
    Column("day", _("payment date"), link=("payments.payout", "id")),
    Column("kind", _("payment of"), choices=Payout.Kind),
    Column("income", _("income"), numeric=True),
    Column("principal", _("nominal"), numeric=True),
    Column("stage", _("state")),
]
PAID, LISTED, EXPECTED = STAGES = _("Paid out"), _("Listed, not yet paid"), _("Expected")


@panels_on(Issue)
def largest_holders(request: HttpRequest, issue: Issue) -> Iterator[Panel]:
    if not request.user.has_perm("holders.view_account"):
        return
    # Only an account with the most free bonds, or with encumbered ones, can be among the largest.
    held = issue.balances.filter(quantity__gt=0)
    most_free = held.filter(section=Section.FREE).order_by("-quantity")[:LARGEST]
    candidates = Balance.objects.filter(pk__in=most_free.values("pk"))
    encumbered = held.filter(section__in=ENCUMBERED_SECTIONS)
    accounts = candidates.values("account").union(encumbered.values("account"))
    # As a WHERE, this would tempt SQLite to read all the issue's balances.
    earning = Q(issue=issue, section__in=EARNING_SECTIONS)
    sums = (
        Balance.objects.filter(account__in=accounts)
        .values("account_id", "account__number", "account__holder", "account__holder__name")
        .annotate(bonds=Sum("quantity", filter=earning))
        .order_by("-bonds", "account__number")
    )
    rows = [
        {**row, "share": round_half_up(Fraction(100 * row["bonds"], issue.quantity))}
        for row in sums[:LARGEST]
    ]
    if rows:
        yield Rows(request, Table(_("Largest holders"), HOLDER_COLUMNS, rows), "largest")


@panels_on(Issue)
def chart(request: HttpRequest, issue: Issue) -> Iterator[Panel]:
    if not request.user.has_perm("payments.view_payout"):
        return
    rows = sorted(_payments(issue), key=lambda row: row["day"])
    if not (days := list(dict.fromkeys(row["day"] for row in rows if row["income"]))):
        return
    series = []
    for stage in STAGES:
        sums: dict[date, Decimal] = dict.fromkeys(days, ZERO)
        for row in rows:
            if row["stage"] is stage and row["income"]:
                sums[row["day"]] += row["income"]
        series.append(
            {
                "label": str(stage),
                "data": [str(amount) if amount else None for amount in sums.values()],
                "texts": [show_money(amount, issue.currency) for amount in sums.values()],
                "total": show_money(sum(sums.values(), ZERO), issue.currency),
            }
        )
    table = Table(f"{_('Payments')}, {issue.currency}", PAYMENT_COLUMNS, rows)
    context = {
        "currency": issue.currency,
        "expects": any(row["stage"] is EXPECTED for row in rows),
        "chart": {"labels": list(map(show, days)), "datasets": series},
        "table": Rows(request, table, "plotted", per_page=len(rows)),
    }
    yield Custom("admin/desk/chart.html", context, "chart")


def _payments(issue: Issue) -> Iterator[dict[str, Any]]:
    """The lists on file, and then what is still to come on the bonds now in holders' hands."""
    lists = list(issue.payouts.exclude(kind__in=[Payout.Kind.PENALTY, Payout.Kind.SHORTFALL]))
    for payout in lists:
        for stage in (PAID, LISTED):
            if totals := [
                it for it in totals_of(payout) if (it.status == "paid") == (stage is PAID)
            ]:
                yield {
                    "id": payout.pk,
                    "day": payout.payment_date,
                    "kind": payout.kind,
                    "income": sum(total.income for total in totals),
                    "principal": sum(total.principal for total in totals) or None,
                    "stage": stage,
                }
    by_section = bonds_by_section(issue)
    bonds = sum(by_section[section] for section in EARNING_SECTIONS)
    bond, listed = bond_of(issue), {payout.period for payout in lists}
    prepaid = issue.prepayments.values_list("is_nominal", "source__scheduled_on")
    sums = list(prepaid.annotate(Sum("amount")))
    nominal_paid = sum(amount for is_nominal, _day, amount in sums if is_nominal)
    for period in periods_to_list(issue):
        if bonds and period.number not in listed:
            income_paid = sum(
                amount
                for is_nominal, day, amount in sums
                if not is_nominal and bond.period_on(day) == period
            )
            try:
                income = max(bond.income(period).amount * bonds - income_paid, ZERO)
            except RateMissing:
                income = None
            yield {
                "day": period.payment_date,
                "kind": Payout.Kind.REDEMPTION if period.is_last else Payout.Kind.COUPON,
                "income": income,
                "principal": max(issue.nominal * bonds - nominal_paid, ZERO)
                if period.is_last
                else None,
                "stage": EXPECTED,
            }
