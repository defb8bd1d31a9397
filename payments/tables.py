"""Lists, payments and held money as tables."""

from dataclasses import replace
from datetime import date

from django.db.models import (
    Case,
    Count,
    ExpressionWrapper,
    F,
    Min,
    QuerySet,
    Sum,
    TextChoices,
    Value,
    When,
)
from django.db.models.functions import Coalesce, Concat, Left, NullIf
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy
from django_stubs_ext import StrOrPromise

from depository.core.fields import MoneyField
from depository.core.money import ZERO
from depository.core.sql import DaysUntil
from depository.core.tables.table import Column, Table
from holders.models.journal import ISSUE
from holders.tables import ACCOUNT_LINK
from payments.banks.remittance import LONGEST_TEXT, purposes_in
from payments.entitlements.instalments import PORTION, Portion, has_portions
from payments.entitlements.totals import live_lines, totals_of
from payments.models import Dispatch, Hold, LineEvent, Payment, Payout, PayoutLine
from payments.settlement.held import held_lines

STATUS = Column("status", _("state"), choices=PayoutLine.Status, width=18)
HOLD = Column("hold", _("held because"), choices=Hold, width=30)
PORTION_COLUMN = Column("portion", _("note"), choices=Portion, width=30)
DUE = Sum(F("principal") + F("income"), output_field=MoneyField())


class ShownState(TextChoices):
    """What pages say of a list where its stored state would mislead."""

    PART_PAID = "part_paid", pgettext_lazy("list", "part paid")
    SUPERSEDED = "superseded", pgettext_lazy("list", "superseded")


def shown_state(payout: Payout) -> TextChoices:
    if payout.superseded_on and payout.state in Payout.ENDED and payout.kind != Payout.Kind.PENALTY:
        return ShownState.SUPERSEDED
    statuses = {total.status for total in totals_of(payout)} - {PayoutLine.Status.HELD}
    if payout.is_approved and statuses == {PayoutLine.Status.PAID, PayoutLine.Status.READY}:
        return ShownState.PART_PAID
    return Payout.State(payout.state)


def _amount_columns(payout: Payout) -> list[Column]:
    currency, totals = payout.issue.currency, totals_of(payout)
    is_taxed = any(total.tax for total in totals)
    income = _("penalty") if payout.kind in Payout.PENALTIES else _("income")
    return [
        Column("quantity", _("bonds"), numeric=True),
        Column(
            "redeemed",
            _("bonds redeemed"),
            numeric=True,
            on_page=any(total.redeemed not in (0, total.quantity) for total in totals),
        ),
        Column(
            "principal",
            f"{_('current price') if payout.is_discounted else _('nominal')}, {currency}",
            numeric=True,
            on_page=any(total.principal for total in totals),
        ),
        Column("income", f"{income}, {currency}", numeric=True),
        Column("gross", _("before tax"), numeric=True, on_page=is_taxed),
        Column("tax", _("tax"), numeric=True, on_page=is_taxed),
        Column("pay_amount", _("to pay"), numeric=True),
        Column("pay_currency", _("paid in"), width=9),
    ]


def _sums(payout: Payout) -> dict[str, object]:
    totals = totals_of(payout)
    return {
        "quantity": sum(total.quantity for total in totals),
        "redeemed": sum(total.redeemed for total in totals),
        "principal": sum((total.principal for total in totals), ZERO),
        "income": sum((total.income for total in totals), ZERO),
    }


def payout_table(payout: Payout) -> Table:
    columns = [
        Column("account", _("depo account"), "number", link=ACCOUNT_LINK, width=16),
        Column("name", _("name or full name"), link=("payments.payoutline", "id"), width=42),
        *(
            replace(each, source="before_tax") if each.key == "gross" else each
            for each in _amount_columns(payout)
        ),
        STATUS,
        HOLD,
        Column("iban", "IBAN", on_page=False, width=32),
        Column("bic", "BIC", on_page=False),
        Column("provisional", _("provisional"), "payout__provisional", on_page=False),
    ]
    before_tax = ExpressionWrapper(
        F("pay_amount") + Coalesce("tax", 0, output_field=MoneyField()), MoneyField()
    )
    rows = live_lines(payout).annotate(before_tax=before_tax).order_by("id")
    if has_portions(payout):
        columns.append(PORTION_COLUMN)
        rows = rows.annotate(portion=PORTION).order_by("number", "id")
    return Table(str(payout), columns, rows, _sums(payout))


def totals_table(payout: Payout) -> Table:
    columns = [STATUS, Column("lines", _("lines"), numeric=True), *_amount_columns(payout)]
    rows = [
        vars(total) | {"gross": total.pay_amount and total.pay_amount + (total.tax or ZERO)}
        for total in totals_of(payout)
    ]
    return Table(_("Totals"), columns, rows, _sums(payout))


def holder_lines_table(
    lines: QuerySet[PayoutLine], title: StrOrPromise, *, named: bool = False
) -> Table:
    """Lines from several lists."""
    columns = [
        Column("name", _("name or full name"), on_page=named),
        Column(
            "date", _("payment date"), "payout__payment_date", link=("payments.payoutline", "id")
        ),
        Column("issue", ISSUE, "payout__issue__code"),
        Column(
            "kind",
            _("payment of"),
            "payout__kind",
            choices=Payout.Kind,
            link=("payments.payout", "payout_id"),
        ),
        Column("principal", _("nominal"), numeric=True),
        Column("income", _("income"), numeric=True),
        Column("currency", _("currency"), "payout__issue__currency"),
        Column("pay_amount", _("to pay"), numeric=True),
        Column("pay_currency", _("paid in")),
        STATUS,
        PORTION_COLUMN,
    ]
    shown = lines.exclude(status=PayoutLine.Status.CANCELLED).annotate(portion=PORTION)
    return Table(title, columns, shown.order_by("-payout__payment_date", "-id"))


def history_table(line: PayoutLine) -> Table:
    """With only the columns that this line's events fill."""
    columns = [
        Column("date", _("date")),
        Column("kind", _("event"), choices=LineEvent.Kind),
        Column("hold", _("reason for the hold"), choices=Hold),
        Column("due_on", _("due on")),
        Column("to", _("payee")),
        Column("payment__reference", _("payment"), link=("payments.payment", "payment_id")),
        Column("ground", _("ground")),
    ]
    names = ("date", "kind", "hold", "due_on", "payee", "iban", "ground")
    rows = [
        {**row, "to": f"{row['payee']} {row['iban']}".strip()}
        for row in line.events.values(*names, "payment_id", "payment__reference")
    ]
    filled = [column for column in columns if any(row[column.key] for row in rows)]
    return Table(_("What has happened to this money"), filled, rows)


PAYMENT_COLUMNS = [
    Column("reference", _("payment's reference"), link=("payments.payment", "id"), width=28),
    Column("payee", _("payee"), width=42),
    Column("iban", "IBAN", width=32),
    Column("bic", "BIC", on_page=False),
    Column("amount", _("amount"), numeric=True),
    Column("currency", _("currency"), width=9),
]
OUTCOME_COLUMNS = [
    Column("state", _("state"), choices=Payment.State),
    Column("paid_on", _("paid on")),
]


def payments_table(payments: QuerySet[Payment]) -> Table:
    return Table(
        capfirst(_("payments")), PAYMENT_COLUMNS + OUTCOME_COLUMNS, payments.order_by("id")
    )


def bank_table(dispatch: Dispatch) -> Table:
    """The payments of the bank file, for a bank or an issuer that takes a spreadsheet."""
    columns = [
        *PAYMENT_COLUMNS,
        Column("unp", _("UNP")),
        Column("personal_id", _("personal number"), width=18),
        Column("date", _("payment date"), "dispatch__execute_on"),
        Column("purpose", _("purpose of payment"), width=90),
    ]
    purposes = [
        When(line__payout=pk, then=Value(text)) for pk, text in purposes_in(dispatch).items()
    ]
    standing = dispatch.payments.exclude(state=Payment.State.CANCELLED).order_by("currency", "id")
    # Many banks keep only the purpose, so it carries the reference that a statement is matched by.
    text = Concat("reference", Value(" "), Case(*purposes, default=Value("")))
    # The holder's numbers would misname another payee, such as a pledgee or a court.
    numbers = {
        name: Case(When(line__payee="", then=f"line__account__holder__{name}"), default=Value(""))
        for name in ("unp", "personal_id")
    }
    rows = standing.annotate(purpose=Left(text, LONGEST_TEXT), **numbers)
    return Table(f"{capfirst(_('payments'))} {dispatch}", columns, rows)


def held_table(today: date, *, by_holder: bool) -> Table:
    """All held money in its issue's currency, the oldest first."""
    issuer = "payout__issue__issuer"
    columns = [
        Column("issuer", _("issuer"), "issuer_name", link=("issues.issuer", issuer), width=36),
        Column("lines", _("lines"), numeric=True),
        Column("amount", _("amount"), numeric=True),
        Column("currency", _("currency"), "payout__issue__currency", width=9),
        Column("since", _("owed since")),
        Column("age", _("days"), numeric=True),
    ]
    keys = [issuer, "issuer_name", "payout__issue__currency"]
    if by_holder:
        account = Column("account", _("depo account"), "number", link=ACCOUNT_LINK, width=16)
        name = Column("name", _("name or full name"), "account__holder__name", width=42)
        columns = [account, name, *columns, HOLD]
        keys += ["number", "account_id", "account__holder__name", "hold"]
    named = held_lines().annotate(
        issuer_name=Coalesce(NullIf(f"{issuer}__short_name", Value("")), f"{issuer}__name")
    )
    groups = named.values(*keys).annotate(
        lines=Count("id"), amount=DUE, since=Min("payout__payment_date")
    )
    rows = groups.annotate(age=DaysUntil("since", today)).order_by("since", *keys)
    return Table(
        _("Held money by holder") if by_holder else _("Held money by issuer"), columns, rows
    )
