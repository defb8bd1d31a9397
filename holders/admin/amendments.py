"""Amendments, suspension and annulment, on the page of an issue."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from io import BytesIO
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponseBase, HttpResponseRedirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from depository.core.actors import Actor
from depository.core.display import show
from depository.core.fields import DecimalInput
from depository.core.models import Approval
from depository.core.pages.buttons import OPERATIONS, Action, Button, send_file
from depository.core.pages.forms import ActionForm
from depository.core.pages.panels import Notice, Panel, Rows, link, url_of
from depository.core.pages.records import button_on, panels_on
from depository.core.tables.table import Column, Table
from holders import suspensions
from holders.admin.orders import to_order_form
from holders.amendments import amend_terms, with_maturity, with_placement_end, with_spread
from holders.models import Order, TradingStop
from issues.models import Issue
from issues.terms.reading import LARGEST_FILE, decode_terms
from issues.terms.writing import as_text, terms_of

VERSION_COLUMNS = [
    Column("number", _("version")),
    Column("date", _("date")),
    Column("ground", _("ground")),
    Column("file", _("terms file")),
]
STOP_COLUMNS = [
    Column("kind", _("reason"), choices=TradingStop.Kind),
    Column("first_day", _("first day")),
    Column("last_day", _("last day")),
    Column("ground", _("ground")),
]
NEW_VERSION = _("The new version is in force as soon as it is approved. Earlier ones are kept.")


class RulingForm(ActionForm):
    day = forms.DateField(label=_("with effect from"))
    ground = forms.CharField(label=_("ground"), max_length=300)

    def prepare(self) -> None:
        self.initial = {"day": self.actor.today}


class DatedAmendmentForm(RulingForm):
    day = forms.DateField(label=_("date of the amendment"))


class PlacementEndForm(DatedAmendmentForm):
    last_day = forms.DateField(label=_("placement ends"))
    field_order = ["last_day"]

    def prepare(self) -> None:
        super().prepare()
        self.initial = {**self.initial, "last_day": self.subject.placement_end}


class MaturityForm(DatedAmendmentForm):
    maturity = forms.DateField(label=_("new maturity date"))
    months = forms.TypedChoiceField(
        label=_("income for the added time"),
        coerce=int,
        widget=forms.RadioSelect,
        choices=[
            (0, _("the last period is lengthened, and all its income is paid at the new maturity")),
            (1, _("monthly periods are added")),
            (3, _("quarterly periods are added")),
            (6, _("half-yearly periods are added")),
            (12, _("yearly periods are added")),
        ],
        help_text=_(
            "The rate stays, and record dates follow the issue's rule."
            " For any other schedule, use “Amend the terms”."
        ),
    )
    field_order = ["maturity", "months"]


class SpreadForm(DatedAmendmentForm):
    first_period = forms.TypedChoiceField(label=_("from period"), coerce=int)
    spread = DecimalInput(label=_("spread, points"), max_digits=14, decimal_places=10)
    field_order = ["first_period", "spread"]

    def prepare(self) -> None:
        super().prepare()
        periods = self.subject.periods.filter(rate=None)
        field: Any = self.fields["first_period"]
        field.choices = [
            (each.number, f"{each.number}: {show(each.start)} – {show(each.end)}")
            for each in periods
        ]
        coming = periods.filter(end__gt=self.actor.today).first()
        now = self.subject.spread if coming is None or coming.spread is None else coming.spread
        self.fields["spread"].help_text = _(
            "It replaces the present spread, %(points)s. Write a discount with a minus."
        ) % {"points": show(now)}
        self.initial = {**self.initial, "first_period": coming and coming.number}


class AmendmentForm(DatedAmendmentForm):
    file = forms.FileField(
        label=_("terms file"),
        required=False,
        help_text=_("Upload the whole of the new terms, or edit the text below."),
    )
    text = forms.CharField(
        label=_("terms in force"),
        required=False,
        max_length=LARGEST_FILE,
        widget=forms.Textarea(attrs={"rows": 20, "spellcheck": "false"}),
    )

    def prepare(self) -> None:
        super().prepare()
        self.initial = {**self.initial, "text": as_text(terms_of(self.subject))}


def _operation(title: StrOrPromise, form: type[ActionForm], **options: Any) -> Any:
    options.setdefault("when", lambda issue: not issue.closed_on)
    action = Action(title, "issues.change_issue", group=OPERATIONS, form=form, **options)
    return button_on(Issue, action)


@_operation(_("Amend the terms"), AmendmentForm, consequence=NEW_VERSION)
def amend(
    actor: Actor, issue: Issue, file: UploadedFile | None, text: str, **more: Any
) -> Approval:
    source = (file and file.name) or ""
    text = decode_terms(file, source) if file else text
    return amend_terms.submit(actor, issue=issue, text=text, source=source, **more)


@_operation(
    _("Move the maturity"),
    MaturityForm,
    consequence=_(
        "The unpaid nominal falls due on the new date, less any part payment. A penalty that has"
        " run stays owed. If periods are added, income that is overdue stays overdue."
    ),
)
def move_maturity(actor: Actor, issue: Issue, maturity: date, months: int, **more: Any) -> Approval:
    text = with_maturity(issue, maturity, months)
    return amend_terms.submit(actor, issue=issue, text=text, source="", **more)


@_operation(_("Change the end of placement"), PlacementEndForm, consequence=NEW_VERSION)
def placement_end(actor: Actor, issue: Issue, last_day: date, **more: Any) -> Approval:
    text = with_placement_end(issue, last_day)
    return amend_terms.submit(actor, issue=issue, text=text, source="", **more)


@_operation(
    _("Change the spread"),
    SpreadForm,
    when=lambda issue: issue.index and not issue.closed_on,
    consequence=NEW_VERSION,
)
def change_spread(
    actor: Actor, issue: Issue, first_period: int, spread: Decimal, **more: Any
) -> Approval:
    text = with_spread(issue, first_period, spread)
    return amend_terms.submit(actor, issue=issue, text=text, source="", **more)


@_operation(
    _("Suspend placement"),
    RulingForm,
    when=lambda issue: not issue.closed_on and not suspensions.open_suspension(issue),
    consequence=_("Nothing is placed until placement is resumed. Holders may still trade."),
)
def suspend(actor: Actor, issue: Issue, **values: Any) -> Approval:
    return suspensions.suspend_placement.submit(actor, issue=issue, **values)


@_operation(_("Resume placement"), RulingForm, when=suspensions.open_suspension)
def resume(actor: Actor, issue: Issue, **values: Any) -> Approval:
    return suspensions.resume_placement.submit(actor, issue=issue, **values)


@button_on(
    Issue,
    Button(
        _("Annul unplaced or bought-back bonds"),
        "holders.add_order",
        when=lambda issue: not issue.closed_on,
        group=OPERATIONS,
    ),
)
def order_annulment(request: HttpRequest, issue: Issue) -> HttpResponseBase:
    return to_order_form(kind=Order.Kind.ANNULMENT, issue=issue)


@button_on(Issue, Button(_("terms file"), shown=False))
def terms_version(request: HttpRequest, issue: Issue) -> HttpResponseBase:
    for version in issue.versions.all():
        if str(version.number) == request.GET.get("number"):
            file = BytesIO(version.document.encode())
            return send_file(Actor.of(request), file, f"{version}.toml", issue)
    return HttpResponseRedirect(url_of(issue))


@panels_on(Issue)
def versions_and_stops(request: HttpRequest, issue: Issue) -> Iterator[Panel]:
    if issue.stops.exists():
        yield Rows(request, Table(_("Trading stops"), STOP_COLUMNS, issue.stops.all()), "stops")
    url = reverse("admin:issues_issue_terms_version", args=[issue.pk])
    versions = [
        version | {"file": link(_("Download"), f"{url}?number={version['number']}")}
        for version in issue.versions.values("number", "date", "ground")
    ]
    yield Rows(request, Table(_("Versions of the terms"), VERSION_COLUMNS, versions), "versions")


@panels_on(Approval)
def how_periods_read(request: HttpRequest, approval: Approval) -> Iterator[Panel]:
    if approval.kind == amend_terms.kind and any(row[0] == "period" for row in approval.figures):
        text = _("A period is shown as: its number · start · end · days · record date.")
        yield Notice(text, "plain")
