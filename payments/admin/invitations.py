"""One holder's request for consent, from which a clerk enters the answer."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.pages.buttons import Action, Print
from depository.core.pages.forms import ActionForm
from depository.core.pages.panels import Facts, Panel, Rows, fields_of
from depository.core.pages.records import RecordAdmin
from depository.core.printing.form import Form
from holders.ledger.positions import available
from holders.models import Section
from payments.admin.consents import RESERVES, ConsentForm, enter_consent
from payments.conversion import invitations, printed
from payments.conversion.tables import consent_table
from payments.models import Consent, Invitation

State = Invitation.State


def free_bonds(invitation: Invitation) -> int:
    return available(invitation.offer.issue, invitation.account, Section.FREE, timezone.localdate())


def may_consent(invitation: Invitation) -> bool:
    return invitation.offer.is_open and invitation.state != State.CONSENTED


def is_unanswered(invitation: Invitation) -> bool:
    return invitation.offer.is_open and invitation.state in (State.WAITING, State.SILENT)


class OwnConsentForm(ConsentForm):
    def prepare(self) -> None:
        super().prepare()
        free = free_bonds(self.subject)
        self.initial["quantity"] = free - free % self.subject.offer.old_bonds
        self.initial["offer_received_on"] = self.subject.received_on


class ReceivedForm(ActionForm):
    received_on = forms.DateField(label=_("date of receipt"))

    def prepare(self) -> None:
        self.initial["received_on"] = self.actor.today


@admin.register(Invitation)
class InvitationAdmin(RecordAdmin):
    list_display = ["account", "offer", "held", "consent_by", "state"]
    list_filter = ["state"]
    list_select_related = ["account__holder", "offer__issue", "offer__new_issue"]
    search_fields = ["account__number", "account__holder__name"]
    ordering = ["-id"]
    facts = ["state", "offer", "account", "received_on", "consent_by", "answered_on", "held"]

    def panels(self, request: HttpRequest, record: Invitation) -> Iterable[Panel]:
        yield Facts("", [*fields_of(record, self.facts), (_("free bonds now"), free_bonds(record))])
        if record.consent_id:
            yield Rows(request, consent_table(record.offer.consents.filter(account=record.account)))

    @Action(
        _("Enter a consent"),
        "payments.add_consent",
        when=may_consent,
        primary=True,
        form=OwnConsentForm,
        consequence=RESERVES,
    )
    def consent(self, actor: Actor, asked: Invitation, **details: Any) -> Consent | Invitation:
        return enter_consent(actor, asked.offer, asked.account, **details)

    @Action(
        _("The holder declines"),
        "payments.add_consent",
        when=is_unanswered,
        form=ReceivedForm,
        consequence=_(
            "A redemption list no longer holds their nominal. They may still consent in time,"
            " unless it has been sent."
        ),
    )
    def decline(self, actor: Actor, asked: Invitation, received_on: date) -> Consent | Invitation:
        return enter_consent(actor, asked.offer, asked.account, quantity=0, received_on=received_on)

    @Action(
        _("Record receipt of the offer"),
        "payments.add_consent",
        when=is_unanswered,
        form=ReceivedForm,
        consequence=_(
            "Where the terms count the time to consent from receipt, the deadline moves."
        ),
    )
    def receipt(self, actor: Actor, asked: Invitation, received_on: date) -> Invitation:
        return invitations.record_receipt(actor, asked, received_on)

    @Print(_("Request for consent"))
    def print_request(self, actor: Actor, asked: Invitation) -> Form:
        return printed.request_form(asked.offer, asked)

    @Print(_("Blank consent"), when=may_consent)
    def print_blank(self, actor: Actor, asked: Invitation) -> Form:
        return printed.blank_consent_form(asked, actor.today)
