"""A conversion offer's page: who was asked, what they answered, and the execution."""

from collections.abc import Iterable, Iterator
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Count
from django.http import HttpRequest
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.admin.imports import offer_import
from depository.core.display import show
from depository.core.models import Approval
from depository.core.pages.buttons import OPERATIONS, Action, Download, Print
from depository.core.pages.forms import ActionForm, ReasonForm, autocomplete
from depository.core.pages.panels import Facts, Notice, Panel, Rows, fields_of, link
from depository.core.pages.records import RecordAdmin, button_on, panels_on
from depository.core.printing.form import Form
from depository.core.tables.table import Column, Table
from issues.models import Issue
from payments.admin.consents import (
    RESERVES,
    ConsentForm,
    barred_notices,
    enter_consent,
    ground_text,
)
from payments.conversion import consents, deadlines, execution, offers, printed
from payments.conversion.tables import invitation_table
from payments.conversion.updates import open_offer
from payments.imports import AnswerResource
from payments.models import Consent, Invitation, Offer

ASKS_HOLDERS = _(
    "All holders are asked for consent. While a holder's time to answer runs, a redemption list"
    " holds their nominal."
)
OFFER_COLUMNS = [
    Column("offered_on", _("date of the offer"), link=("payments.offer", "id")),
    Column("old", _("old issue"), "issue__code"),
    Column("new", _("new issue"), "new_issue__code"),
    Column("conversion_date", _("conversion date")),
    Column("state", _("state"), choices=Offer.State),
]


class OfferForm(ActionForm):
    issue = autocomplete(Offer, "issue")
    new_issue = autocomplete(Offer, "new_issue", help_text=_("Its terms must be loaded first."))
    document = forms.CharField(label=_("issuer's document"), max_length=200)
    offered_on = forms.DateField(label=_("date of the offer"))
    conversion_date = forms.DateField(label=_("conversion date"))
    consent_by = forms.DateField(
        label=_("consent by"), required=False, help_text=_("Leave it empty if the terms set it.")
    )
    old_bonds = forms.IntegerField(label=_("old bonds given up"), required=False)
    new_bonds = forms.IntegerField(
        label=_("new bonds received for them"),
        required=False,
        help_text=_("Leave both empty to exchange nominal for nominal."),
    )

    def prepare(self) -> None:
        self.initial["offered_on"] = self.actor.today
        if self.subject:
            del self.fields["issue"]
            self.initial["conversion_date"] = self.subject.maturity


class AnyHoldersConsentForm(ConsentForm):
    account = autocomplete(Consent, "account")
    field_order = ["account"]


def is_open(offer: Offer) -> bool:
    return offer.is_open


def can_execute(offer: Offer) -> bool:
    is_due = offer.is_open and offer.conversion_date <= timezone.localdate()
    return is_due and execution.contracted(offer).exists()


@admin.register(Offer)
class OfferAdmin(RecordAdmin):
    list_display = ["__str__", "offered_on", "consent_by", "conversion_date", "state"]
    list_filter = ["state", "issue"]
    list_select_related = ["issue", "new_issue"]
    search_fields = ["issue__code", "new_issue__code", "document"]

    def panels(self, request: HttpRequest, record: Offer) -> Iterable[Panel]:
        yield from barred_notices(record, execution.contracted(record), linked=True)
        yield from _next_step(record, Actor.of(request))
        facts = fields_of(record, ["state", "issue", "new_issue", "document", "offered_on"])
        facts += [(_("ratio"), record.ratio)]
        facts += fields_of(record, ["consent_by", "conversion_date", "ended_on", "payout"])
        yield Facts("", [*facts, (_("reason"), ground_text(record.reason))])
        yield _bonds(record)
        yield from _answers(request, record)

    @Action(
        _("New offer"),
        "payments.add_offer",
        on_list=True,
        primary=True,
        form=OfferForm,
        consequence=ASKS_HOLDERS,
    )
    def add(self, actor: Actor, _subject: None, **terms: Any) -> Approval:
        return offers.make_offer.submit(actor, **terms)

    @Action(
        _("Carry out the conversion"),
        "payments.change_offer",
        when=can_execute,
        primary=True,
        consequence=_(
            "Holders with a contract get the new bonds, and their old ones await return. Consents"
            " without a contract lapse, and the offer closes. This cannot be undone."
        ),
    )
    def execute(self, actor: Actor, offer: Offer) -> Approval:
        return execution.execute.submit(actor, offer=offer)

    @Action(
        _("Enter a consent"),
        "payments.add_consent",
        when=is_open,
        primary=True,
        form=AnyHoldersConsentForm,
        consequence=RESERVES,
    )
    def consent(self, actor: Actor, offer: Offer, **details: Any) -> Consent | Invitation:
        return enter_consent(actor, offer, **details)

    @Action(
        _("Call the offer off"),
        "payments.change_offer",
        when=is_open,
        form=ReasonForm,
        consequence=_(
            "All consents lapse, contracts or not. Their bonds are freed and are paid in money as"
            " usual; an approved list then needs approving again."
        ),
    )
    def cancel(self, actor: Actor, offer: Offer, reason: str) -> Approval:
        return offers.cancel_offer.submit(actor, offer=offer, reason=reason)

    @Download(_("Holders and their answers"), "payments.view_invitation")
    def download(self, actor: Actor, offer: Offer) -> Table:
        return invitation_table(offer.invitations.all())

    @Print(_("Request for consent"))
    def print_request(self, actor: Actor, offer: Offer) -> Form:
        return printed.request_form(offer)

    @Print(_("Conversion report"), when=lambda offer: offer.state == Offer.State.EXECUTED)
    def print_report(self, actor: Actor, offer: Offer) -> Form:
        return printed.report_form(offer)


offer_import(AnswerResource, _("Import consents"), on=Offer, subject="offer", when=is_open)


def _next_step(offer: Offer, actor: Actor) -> Iterator[Notice]:
    if offer.is_open and offer.conversion_date < actor.today:
        text = _(
            "The conversion date has passed. Carry the conversion out or call the offer off: until"
            " then the bonds stay reserved."
        )
        yield Notice(text, "bad")
    elif offer.is_open and offer.conversion_date > actor.today:
        text = _(
            "Enter consents and their contracts. The conversion can be carried out on %(day)s."
        )
        yield Notice(text % {"day": show(offer.conversion_date)}, "plain")


def _bonds(offer: Offer) -> Facts:
    counted = [*Consent.STANDING, Consent.State.CONVERTED]
    sums = execution.totals(offer.consents.filter(state__in=counted))
    items = [(_("bonds to convert"), sums["old"]), (_("new bonds"), sums["new"])]
    if offer.is_open:
        items += [
            (_("new bonds not promised to anybody"), consents.unpromised(offer.new_issue)),
            (_("consents with a contract"), execution.contracted(offer).count()),
            (
                _("consents without one"),
                offer.consents.filter(state=Consent.State.RECEIVED).count(),
            ),
        ]
    elif sums["old"]:
        items.append((_("old bonds not yet returned"), execution.unreturned(offer)))
    return Facts(_("Consents to conversion"), items)


def _answers(request: HttpRequest, offer: Offer) -> Iterator[Panel]:
    counts = dict(offer.invitations.values_list("state").annotate(Count("id")))
    everybody = sum(counts.values())
    items = [(_("asked"), link(show(everybody), "?#rows"))]
    for state in Invitation.State:
        url = f"?answer={state.value}#rows" if state in counts else ""
        items.append((state.label, link(show(counts.get(state, 0)), url)))
    yield Facts(_("Holders"), items)
    chosen, asked = request.GET.get("answer", ""), offer.invitations.all()
    table = invitation_table(asked.filter(state=chosen) if chosen in counts else asked)
    if chosen in counts:
        table = Table(capfirst(Invitation.State(chosen).label), table.columns, table.rows)
    search = ["account__number", "account__holder__name"]
    yield Rows(request, table, search=search, count=counts.get(chosen, everybody))


@button_on(
    Issue,
    Action(
        _("Offer conversion"),
        "payments.add_offer",
        when=lambda issue: (
            issue.convertible
            and timezone.localdate() <= deadlines.latest_date(issue)
            and not (issue.closed_on or open_offer(issue))
        ),
        group=OPERATIONS,
        form=OfferForm,
        consequence=ASKS_HOLDERS,
    ),
)
def offer_conversion(actor: Actor, issue: Issue, **terms: Any) -> Approval:
    return offers.make_offer.submit(actor, issue=issue, **terms)


@panels_on(Issue)
def offers_of_issue(request: HttpRequest, issue: Issue) -> Iterator[Panel]:
    own = issue.conversion_offers.all() | issue.offers_into.all()
    if request.user.has_perm("payments.view_offer") and own.exists():
        yield Rows(request, Table(_("Conversion"), OFFER_COLUMNS, own), name="offers")
