"""What the ledger adds to the pages of issues."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.models import Approval
from depository.core.pages.buttons import OPERATIONS, Action, Download
from depository.core.pages.forms import ActionForm, autocomplete
from depository.core.pages.panels import Facts, Panel, Rows
from depository.core.pages.records import button_on, panels_on
from depository.core.tables.table import Column, Table
from holders.buyers import link_buyer
from holders.ledger.totals import bonds_by_section
from holders.models import BuyerLink, Section
from holders.registration import submit_terms
from holders.tables import preview_table
from issues.admin.drafting.forms import ServicingForm
from issues.models import Issue
from issues.terms.reading import decode_terms

LINK_COLUMNS = [
    Column("name", _("listed buyer")),
    Column("holder", _("holder"), "holder__name", link=("holders.holder", "holder_id")),
]


class TermsFileForm(ServicingForm):
    file = forms.FileField(label=_("terms file"), help_text=_("TOML, up to 1 MB."))


class BuyerLinkForm(ActionForm):
    name = forms.ChoiceField(label=_("listed buyer"))
    holder = autocomplete(BuyerLink, "holder")

    def prepare(self) -> None:
        field: Any = self.fields["name"]
        field.choices = [(buyer.name, buyer.name) for buyer in self.subject.buyers.all()]


@button_on(
    Issue, Action(_("Load a terms file"), "issues.add_issue", on_list=True, form=TermsFileForm)
)
def load_terms(
    actor: Actor,
    _subject: None,
    file: UploadedFile,
    serviced_from: date,
    is_paid_elsewhere: bool = False,
) -> Approval:
    source = file.name or ""
    text = decode_terms(file, source)
    return submit_terms(actor, text, source, serviced_from, is_paid_elsewhere=is_paid_elsewhere)


@button_on(
    Issue,
    Action(
        _("Link a listed buyer"),
        "issues.change_issue",
        when=lambda issue: issue.sale == Issue.Sale.CLOSED and not issue.closed_on,
        group=OPERATIONS,
        form=BuyerLinkForm,
        consequence=_("This holder will be able to buy in the closed sale under the listed name."),
    ),
)
def link_listed_buyer(actor: Actor, issue: Issue, **values: Any) -> Approval:
    return link_buyer.submit(actor, issue=issue, **values)


@button_on(Issue, Download(_("Preview of today's register"), "holders.view_register"))
def register_preview(actor: Actor, issue: Issue) -> Table:
    return preview_table(issue, actor.today)


@panels_on(Issue)
def where_bonds_are(request: HttpRequest, issue: Issue) -> Iterator[Panel]:
    totals = bonds_by_section(issue)
    yield Facts(
        _("Where the bonds are now"),
        [(section.label, totals[section] or None) for section in Section],
        "sections",
    )
    if issue.buyer_links.exists():
        links = Table(_("Linked buyers"), LINK_COLUMNS, issue.buyer_links.order_by("name"))
        yield Rows(request, links, name="links")
