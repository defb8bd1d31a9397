"""Merges and successions: their pages, and their buttons on holders and issuers."""

from collections.abc import Iterable, Iterator
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Q
from django.http import HttpRequest
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.display import show
from depository.core.models import Approval
from depository.core.pages.buttons import OPERATIONS, Action
from depository.core.pages.forms import ActionForm, GroundForm, autocomplete, form_for
from depository.core.pages.panels import Facts, Notice, Panel, Rows, fields_of, url_of
from depository.core.pages.records import RecordAdmin, button_on, column, panels_on
from depository.core.tables.table import Table
from holders.admin.holders import ACCOUNT_COLUMNS
from holders.models import Holder, Succession
from holders.succession import lineage
from holders.succession.holders import merge_holders, succeed_holder
from holders.succession.issuers import moved_issues, succeed_issuer
from holders.succession.passing import moved_accounts
from holders.succession.undoing import undo
from issues.admin.issuers import ISSUE_COLUMNS
from issues.models import HolderKind, Issuer

MAY_ENTER = "holders.add_succession"
MERGE_CONSEQUENCE = _(
    "The duplicate's depo accounts, with their bonds, bank details and unpaid money, pass to the"
    " record that stays. The journal and old registers do not change. A merge can be undone."
)


class MergeForm(ActionForm):
    other = autocomplete(
        Succession,
        "to_holder",
        label=_("duplicate"),
        help_text=_("The record whose page you came from is the one that stays."),
    )
    ground = forms.CharField(label=_("ground"), max_length=300)


class SuccessionForm(ActionForm):
    ground = forms.CharField(
        label=_("ground"),
        max_length=300,
        help_text=_("For example, the deed of transfer and the date of state registration."),
    )
    keeps_banks = forms.BooleanField(
        label=_("the bank accounts pass to the successor"),
        required=False,
        help_text=_("Tick it only if the successor goes on using the predecessor's IBANs."),
    )


class HolderSuccessionForm(SuccessionForm):
    successor = autocomplete(
        Succession,
        "to_holder",
        label=_("successor"),
        help_text=_("If it is not on file, enter it first as a new holder, with its bank details."),
    )
    field_order = ["successor"]


ISSUER_DETAILS = ["unp", "name", "short_name", "address"]


class IssuerSuccessionForm(SuccessionForm, form_for(Issuer, ISSUER_DETAILS)):  # type: ignore[misc]
    def prepare(self) -> None:
        self.fields["unp"].label = _("the successor's UNP")
        self.fields["unp"].help_text = _("If this issuer is on file, its UNP is enough.")
        self.fields["name"].required = False


@admin.register(Succession)
class SuccessionAdmin(RecordAdmin):
    list_display = [
        "made_at",
        "kind",
        column("predecessor", _("former record")),
        column("successor", _("record that stays")),
        "undone_at",
    ]
    list_filter = ["kind"]
    list_select_related = ["from_holder", "to_holder", "from_issuer", "to_issuer"]
    search_fields = [f"{party}__name" for party in list_select_related]
    intro = _("Each begins under “Operations” on the page of a holder or an issuer.")

    def panels(self, request: HttpRequest, record: Succession) -> Iterable[Panel]:
        if record.undone_at:
            yield Notice(_("It was undone on %(when)s.") % {"when": show(record.undone_at)})
        sides = [
            (_("former record"), record.predecessor),
            (_("record that stays"), record.successor),
        ]
        yield Facts("", [*sides, *fields_of(record, ["ground", "made_at"])])
        if record.kind == Succession.Kind.ISSUER:
            issues = Table(capfirst(_("issues that pass")), ISSUE_COLUMNS, moved_issues(record))
            yield Rows(request, issues, "issues")
        title = capfirst(_("depo accounts that pass"))
        yield Rows(request, Table(title, ACCOUNT_COLUMNS, moved_accounts(record)), "accounts")

    @Action(
        _("Undo this"),
        "holders.change_succession",
        when=lambda record: not record.undone_at,
        form=GroundForm,
        consequence=_(
            "What passed goes back to the former record, and money not yet sent follows it."
            " Entries, registers and payments made meanwhile stand."
        ),
    )
    def undo(self, actor: Actor, record: Succession, ground: str) -> Approval:
        return undo.submit(actor, succession=record, ground=ground)


@button_on(
    Holder,
    Action(
        _("Merge with a duplicate"),
        MAY_ENTER,
        group=OPERATIONS,
        form=MergeForm,
        consequence=MERGE_CONSEQUENCE,
    ),
)
def merge(actor: Actor, holder: Holder, other: Holder, ground: str) -> Approval:
    return merge_holders.submit(actor, holder=holder, duplicate=other, ground=ground)


@button_on(
    Holder,
    Action(
        _("Pass to a successor"),
        MAY_ENTER,
        when=lambda holder: holder.kind != HolderKind.INDIVIDUAL,
        group=OPERATIONS,
        form=HolderSuccessionForm,
        consequence=_(
            "All open depo accounts pass to the successor, with their bonds, encumbrances,"
            " applications and unpaid money. The journal and old registers do not change."
        ),
    ),
)
def succeed(actor: Actor, holder: Holder, **values: Any) -> Approval:
    return succeed_holder.submit(actor, holder=holder, **values)


@button_on(
    Issuer,
    Action(
        _("Pass to a successor"),
        MAY_ENTER,
        when=lambda issuer: not lineage.ending_of(issuer),
        group=OPERATIONS,
        form=IssuerSuccessionForm,
        consequence=_(
            "All open issues pass to the successor, with their debts and duties. This issuer's API"
            " tokens stop working, and its net assets no longer count as cover."
        ),
    ),
)
def pass_issues(
    actor: Actor, issuer: Issuer, ground: str, keeps_banks: bool, **successor: str
) -> Approval:
    return succeed_issuer.submit(
        actor, issuer=issuer, successor=successor, ground=ground, keeps_banks=keeps_banks
    )


@panels_on(Holder, first=True)
@panels_on(Issuer, first=True)
def lineage_notices(request: HttpRequest, party: Holder | Issuer) -> Iterator[Panel]:
    side = party._meta.model_name
    own = lineage.in_force().filter(Q(**{f"from_{side}": party}) | Q(**{f"to_{side}": party}))
    for each in own.select_related(f"from_{side}", f"to_{side}"):
        facts = {"what": each, "date": show(each.made_at)}
        if each.predecessor == party:
            text = _("This record is no longer used. %(what)s, %(date)s.")
            yield Notice(text % facts, url=url_of(each))
        else:
            yield Notice("{what}, {date}.".format(**facts), "plain", url_of(each))
