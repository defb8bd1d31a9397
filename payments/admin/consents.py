"""A consent to conversion, and a holder's consents on their page."""

from collections.abc import Iterable, Iterator
from datetime import date
from itertools import islice
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.models import Approval
from depository.core.pages.buttons import Action, Print
from depository.core.pages.forms import ActionForm
from depository.core.pages.panels import Facts, Notice, Panel, Rows, fields_of, record_url
from depository.core.pages.records import RecordAdmin, panels_on
from depository.core.printing.form import Form
from holders.ledger.planning import MOST_BONDS
from holders.models import Account, Holder
from payments.conversion import consents, contracts, execution, printed
from payments.conversion.answers import Answer, enter_answer
from payments.conversion.tables import consent_table
from payments.models import Consent, Invitation, Offer

MOST_NAMED = 20
RESERVES = _(
    "The bonds are reserved and cannot be sold. If they are on an approved list that the"
    " conversion changes, it needs approving again."
)
FREES = _(
    "The bonds are freed and are paid in money as usual; an approved list then needs approving"
    " again."
)


class ConsentForm(ActionForm):
    quantity = forms.IntegerField(label=_("bonds to convert"), min_value=1)
    received_on = forms.DateField(label=_("consent received on"))
    offer_received_on = forms.DateField(
        label=_("offer received on"),
        required=False,
        help_text=_("The time to consent runs from this day; by default, from the offer's date."),
    )
    contract_number = forms.CharField(
        label=_("contract number"),
        max_length=100,
        required=False,
        help_text=_("If the contract is not yet made, record it later."),
    )
    contract_date = forms.DateField(label=_("contract date"), required=False)

    def prepare(self) -> None:
        self.initial["received_on"] = self.actor.today
        offer = self.subject if isinstance(self.subject, Offer) else self.subject.offer
        if offer.issue.consent_calendar_days is None:
            del self.fields["offer_received_on"]
        if offer.old_bonds > 1:
            step = {"step": offer.old_bonds}
            self.fields["quantity"].help_text = _("A multiple of %(step)s.") % step


class ContractForm(ActionForm):
    contract_number = forms.CharField(label=_("contract number"), max_length=100)
    contract_date = forms.DateField(label=_("contract date"))

    def prepare(self) -> None:
        self.initial["contract_date"] = self.actor.today


class EndingForm(ActionForm):
    ground = forms.CharField(label=_("ground"), max_length=500, widget=forms.Textarea)


class CorrectionForm(EndingForm):
    quantity = forms.IntegerField(label=_("bonds to convert"), min_value=1, max_value=MOST_BONDS)
    contract_number = forms.CharField(label=_("contract number"), max_length=100)
    contract_date = forms.DateField(label=_("contract date"))
    field_order = ["quantity", "contract_number", "contract_date", "ground"]

    def prepare(self) -> None:
        for name in ("quantity", "contract_number", "contract_date"):
            self.initial[name] = getattr(self.subject, name)
        if self.subject.awaits_contract:
            del self.fields["contract_number"], self.fields["contract_date"]


def barred_notices(offer: Offer, some: QuerySet[Consent], *, linked: bool) -> Iterator[Notice]:
    """Names the holders who would stop the conversion."""
    barred = execution.barred(some, offer, timezone.localdate())
    for pk, problem in islice(barred, MOST_NAMED):
        url = record_url("payments.consent", pk) if linked else ""
        yield Notice(f"{capfirst(problem.message)}.", "bad", url)


def enter_consent(
    actor: Actor, offer: Offer, account: Account, **details: Any
) -> Consent | Invitation:
    return enter_answer(actor, offer, Answer(account.number, **details))


def ground_text(ground: str) -> str:
    """The product's own grounds are translated; a clerk's words stay as typed."""
    return gettext(ground) if ground in consents.OWN_GROUNDS else ground


def awaits_contract(consent: Consent) -> bool:
    return consent.awaits_contract


def _refusal_consequence(consent: Consent) -> str:
    left = consents.unpromised(consent.offer.new_issue) + consent.new_quantity
    warning = _(
        "The issuer has %(left)s new bonds for this holder. Some decisions bar a refusal while it"
        " has any, so give its ground in full."
    )
    return f"{warning % {'left': left}} {FREES}"


@admin.register(Consent)
class ConsentAdmin(RecordAdmin):
    list_display = ["__str__", "offer", "quantity", "received_on", "contract_by", "state"]
    list_filter = ["state", "offer__issue"]
    list_select_related = ["account__holder", "offer__issue", "offer__new_issue"]
    search_fields = ["account__number", "account__holder__name", "contract_number"]
    facts = [
        *("state", "offer", "account", "quantity", "first_quantity", "new_quantity", "received_on"),
        *("contract_by", "contract_number", "contract_date", "ended_on"),
    ]

    def panels(self, request: HttpRequest, record: Consent) -> Iterable[Panel]:
        own = execution.contracted(record.offer).filter(pk=record.pk)
        yield from barred_notices(record.offer, own, linked=False)
        yield Facts("", [*fields_of(record, self.facts), (_("ground"), ground_text(record.ground))])
        if duty := record.bond_return:
            dates = fields_of(duty, ["due_on", "returned_on"])
            yield Facts(_("Return of bonds to the issuer"), [(_("return of bonds"), duty), *dates])

    @Action(
        _("Record the contract"),
        "payments.change_consent",
        when=awaits_contract,
        primary=True,
        form=ContractForm,
        consequence=_("From then on it takes a second person to end the consent."),
    )
    def contract(
        self, actor: Actor, consent: Consent, contract_number: str, contract_date: date
    ) -> Consent:
        return consents.record_contract(actor, consent, contract_number, contract_date)

    @Action(
        _("The holder withdraws it"),
        "payments.change_consent",
        when=awaits_contract,
        form=EndingForm,
        consequence=FREES,
    )
    def withdraw(self, actor: Actor, consent: Consent, ground: str) -> Consent:
        return consents.withdraw(actor, consent, ground)

    @Action(
        _("The issuer refuses"),
        "payments.change_consent",
        when=awaits_contract,
        form=EndingForm,
        consequence=_refusal_consequence,
    )
    def refuse(self, actor: Actor, consent: Consent, ground: str) -> Consent:
        return consents.refuse(actor, consent, ground)

    @Action(
        _("Correct the consent"),
        "payments.change_consent",
        when=lambda consent: consent.state in Consent.STANDING,
        form=CorrectionForm,
        consequence=_(
            "For a typing mistake. Once approved, bonds are reserved or freed to match; an approved"
            " list that this changes needs approving again."
        ),
    )
    def correct(self, actor: Actor, consent: Consent, **values: Any) -> Approval:
        return contracts.correct_consent.submit(actor, consent=consent, **values)

    @Action(
        _("End the consent"),
        "payments.change_consent",
        when=lambda consent: consent.state == Consent.State.CONTRACTED,
        form=EndingForm,
        consequence=FREES,
    )
    def end(self, actor: Actor, consent: Consent, ground: str) -> Approval:
        return contracts.end_consent.submit(actor, consent=consent, ground=ground)

    @Print(_("Consent to conversion"))
    def print_consent(self, actor: Actor, consent: Consent) -> Form:
        return printed.consent_form(consent)


@panels_on(Holder)
@panels_on(Account)
def consents_of_holder(request: HttpRequest, subject: Holder | Account) -> Iterator[Panel]:
    key = "account" if isinstance(subject, Account) else "account__holder"
    own = Consent.objects.filter(**{key: subject})
    if request.user.has_perm("payments.view_consent") and own.exists():
        yield Rows(request, consent_table(own), name="consents")
