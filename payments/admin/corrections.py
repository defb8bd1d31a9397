"""Correcting a used rate, and the shortfalls and overpayments that corrections leave."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Case, ExpressionWrapper, F, QuerySet, When
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.display import show, show_money
from depository.core.fields import DecimalInput, MoneyField
from depository.core.models import Approval
from depository.core.pages.buttons import Action, Download
from depository.core.pages.forms import ActionForm, GroundForm
from depository.core.pages.panels import Facts, Notice, Panel, Rows, admin_url, fields_of
from depository.core.pages.records import RecordAdmin, button_on, panels_on
from depository.core.tables.table import Column, Table
from holders.tables import ACCOUNT_LINK
from issues.admin.rates import RateForm
from issues.bonds.coupons import NotAnnounced, NotConfirmed
from issues.models import RateSeries
from issues.rates import refusal_for
from payments.corrections.differences import open_overpayments
from payments.corrections.overpayments import close_overpayments
from payments.corrections.rates import awaited_rate, correct_rate
from payments.models import Difference, Payout, PayoutLine

State = Difference.State
CHANGE = "payments.change_difference"
CORRECT = _("Correct a used rate")
CONSEQUENCE = _(
    "Every list that used this rate follows. Unsent money is recomputed and needs approving again."
    " For money that has gone, shortfalls go onto a list of their own, and overpayments stay on"
    " record. The approver sees the effect on each list."
)
COLUMNS = [
    Column("account", _("depo account"), "line__number", link=ACCOUNT_LINK, width=16),
    Column(
        "name", _("name or full name"), "line__name", link=("payments.difference", "id"), width=42
    ),
    Column("paid", _("was sent"), "payment__amount", numeric=True),
    Column("underpaid", _("underpaid, before tax"), numeric=True),
    Column("overpaid", _("overpaid, before tax"), numeric=True),
    Column("received", _("received in excess"), "excess", numeric=True),
    Column("currency", _("currency"), width=9),
    Column("state", _("state"), choices=State, width=24),
    Column(
        "shortfall",
        _("the shortfall's payment"),
        "paid_by__status",
        link=("payments.payoutline", "paid_by_id"),
        choices=PayoutLine.Status,
        width=18,
    ),
]


class CorrectionForm(RateForm):
    is_removed = forms.BooleanField(
        label=_("remove the rate of this date"),
        required=False,
        help_text=_("A list left without a rate is not paid until the right one is entered."),
    )
    ground = forms.CharField(label=_("ground"), max_length=300)

    def prepare(self) -> None:
        self.fields["value"].required = False
        self.fields["value"].label = _("the right rate")
        if self.subject:
            self.initial = {"code": self.subject.code, **self.initial}

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if values.pop("is_removed") != (values.get("value") is None) and not self.errors:
            self.add_error("value", _("Give the right rate or tick the box: one of the two."))
        return values


def _correction(*, on_list: bool) -> Any:
    action = Action(
        CORRECT, "issues.change_rateseries", on_list, form=CorrectionForm, consequence=CONSEQUENCE
    )
    return button_on(RateSeries, action)


@_correction(on_list=True)
def correct(
    actor: Actor, _series: object, code: str, day: date, value: Decimal | None, ground: str
) -> Approval:
    return correct_rate.submit(actor, code=code, day=day, value=value, ground=ground)


@_correction(on_list=False)
def correct_own(actor: Actor, series: RateSeries, **values: Any) -> Approval:
    return correct(actor, series, **values)


class RecoveryForm(ActionForm):
    amount = DecimalInput(label=_("amount given back"), max_digits=16, decimal_places=2)
    ground = forms.CharField(label=_("payment document and its date"), max_length=300)

    def prepare(self) -> None:
        self.fields["amount"].help_text = _("If it is less than the excess, the rest stays open.")
        self.initial = {"amount": show(self.subject.received)}


def _is_open(difference: Difference) -> bool:
    return difference.state == State.OPEN


def _close(actor: Actor, difference: Difference, state: str, **values: Any) -> Approval:
    return close_overpayments.submit(
        actor, payout=difference.payout, difference_ids=[difference.pk], state=state, **values
    )


def differences_table(differences: QuerySet[Difference], *more: Column) -> Table:
    def money(expression: Any, **condition: int) -> Case:
        return Case(When(then=expression, **condition), output_field=MoneyField())

    rows = differences.alias(total=ExpressionWrapper(F("principal") + F("income"), MoneyField()))
    rows = rows.annotate(
        underpaid=money(F("total"), total__gt=0),
        overpaid=money(-F("total"), total__lt=0),
        excess=money(F("tax") - F("total"), total__lt=0),
    )
    title = _("Shortfalls and overpayments")
    return Table(title, [*more, *COLUMNS], rows.order_by("payout_id", "line_id", "id"))


@admin.register(Difference)
class DifferenceAdmin(RecordAdmin):
    list_display = ["__str__", "account", "payout", "state", "cause"]
    list_filter = ["state", "payout__issue"]
    list_select_related = ["payout__issue", "account__holder"]
    search_fields = ["account__number", "account__holder__name", "payout__issue__code"]
    intro = _(
        "They arise when a rate or a register is corrected after the money has gone. A shortfall is"
        " paid by a list of its own. An overpayment stays here until it is recovered or"
        " written off."
    )

    def panels(self, request: HttpRequest, record: Difference) -> Iterable[Panel]:
        def money(amount: Decimal) -> str | None:
            return show_money(abs(amount), record.currency) if amount else None

        sums = [(_("nominal"), money(record.principal)), (_("income"), money(record.income))]
        if record.amount < 0:
            sums += [
                (_("tax withheld from it"), money(record.tax)),
                (_("received in excess"), money(record.received)),
            ]
        is_of_register = record.payout.overpayments.filter(account=record.account_id).exists()
        yield Facts(
            "",
            [
                *fields_of(record, ["state", "account", "payout", "payment", "cause"]),
                (_("reason"), _("the register was corrected") if is_of_register else None),
                *sums,
                (_("list of shortfalls"), record.paid_by and record.paid_by.payout),
                *fields_of(record, ["closed_on", "ground"]),
            ],
        )

    @Action(
        _("The money was given back"),
        CHANGE,
        when=_is_open,
        primary=True,
        form=RecoveryForm,
        consequence=_("Record it once the payer has the money again."),
    )
    def recover(self, actor: Actor, difference: Difference, **values: Any) -> Approval:
        return _close(actor, difference, State.RECOVERED, **values)

    @Action(
        _("Write off"),
        CHANGE,
        when=_is_open,
        form=GroundForm,
        consequence=_("The payee keeps this money, and it is no longer claimed."),
    )
    def write_off(self, actor: Actor, difference: Difference, ground: str) -> Approval:
        return _close(actor, difference, State.WRITTEN_OFF, ground=ground)

    @Action(
        _("Write off all on this list"),
        CHANGE,
        when=_is_open,
        form=GroundForm,
        consequence=_("No open overpayment on this payout list will be claimed any more."),
    )
    def write_off_all(self, actor: Actor, difference: Difference, ground: str) -> Approval:
        ids = open_overpayments().filter(payout=difference.payout).values_list("id", flat=True)
        return close_overpayments.submit(
            actor,
            payout=difference.payout,
            difference_ids=sorted(ids),
            state=State.WRITTEN_OFF.value,
            ground=ground,
        )

    @Download(_("Shortfalls and overpayments"), on_list=True)
    def download(self, actor: Actor, _subject: None) -> Table:
        return differences_table(
            Difference.objects.all(),
            Column("issue", _("code"), "payout__issue__code"),
            Column("date", _("payment date"), "payout__payment_date"),
        )


@panels_on(Payout, first=True)
def missing_rate(request: HttpRequest, payout: Payout) -> Iterator[Panel]:
    if not (payout.awaits_rate or payout.awaits_income):
        return
    missing = awaited_rate(payout)
    url = admin_url("issues_rateseries_enter", code=missing.series, day=show(missing.day))
    if isinstance(missing, NotAnnounced):
        url = admin_url("issues_issue_announce_rate", payout.issue_id, period=missing.period.number)
    elif isinstance(missing, NotConfirmed):
        url = admin_url("issues_rateseries_confirm", RateSeries.objects.get(code=missing.series).pk)
    if payout.awaits_rate:
        yield Notice(_("A rate that this list used was removed. Enter the right one."), "bad", url)
    else:
        text = _("This list pays the nominal alone, and the income follows: %(why)s.")
        yield Notice(text % {"why": refusal_for(missing).problems[0].message}, url=url)


@panels_on(Payout)
def differences(request: HttpRequest, payout: Payout) -> Iterator[Panel]:
    if not payout.is_frozen and payout.kind not in Payout.TOP_UPS:
        return
    own = payout.differences.all()
    if payout.kind in Payout.TOP_UPS:
        own |= Difference.objects.filter(paid_by__in=payout.lines.all())
    if count := own.count():
        if payout.kind not in Payout.TOP_UPS:
            text = _("This list was corrected after money had gone. See the differences below.")
            yield Notice(text, url="#differences", leads=True)
        yield Rows(request, differences_table(own), name="differences", count=count)
