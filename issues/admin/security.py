"""Collateral and net assets. Cover needs the ledger, so `payments` adds it."""

from collections.abc import Iterable, Iterator
from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.display import show_money
from depository.core.pages.buttons import Action
from depository.core.pages.forms import ActionForm, ReasonForm
from depository.core.pages.panels import Facts, Panel, Rows, fields_of
from depository.core.pages.records import RecordAdmin, button_on, column, panels_on
from depository.core.tables.table import Column, Table
from issues.admin import issuers as _issuer_page  # noqa: F401 - it must exist to be added to
from issues.admin.duties import duty_panels
from issues.duties.calendar import duties_about
from issues.models import CollateralItem, Issuer, NetAssets, Valuation
from issues.security import facts
from issues.security.books import valuation_on

VALUATION_COLUMNS = [
    Column("valued_on", _("valued on")),
    Column("value", _("valuation"), numeric=True),
    Column("ground", _("ground")),
]
NET_ASSETS_COLUMNS = [
    Column("as_of", _("date")),
    Column("amount", _("net assets, BYN"), numeric=True),
    Column("ground", _("ground")),
]
CORRECTS = _("Cover is worked out anew. A second figure for the same date replaces the first.")


class FactForm(ActionForm):
    day = forms.DateField(label=_("date"))
    ground = forms.CharField(label=_("ground"), max_length=300)


class ValuationForm(FactForm):
    value = Valuation._meta.get_field("value").formfield()
    field_order = ["day", "value"]

    def prepare(self) -> None:
        self.fields["value"].label = f"{_('valuation')}, {self.subject.issue.currency}"


class NetAssetsForm(FactForm):
    day = forms.DateField(label=_("net assets as of"))
    amount = NetAssets._meta.get_field("amount").formfield()
    field_order = ["day", "amount"]


def _is_pledged(item: CollateralItem) -> bool:
    return item.state == CollateralItem.State.PLEDGED and not item.issue.closed_on


@admin.register(CollateralItem)
class CollateralItemAdmin(RecordAdmin):
    list_display = ["inventory_number", "name", "issue", "value", column("state", _("state"))]
    list_filter = ["issue"]
    ordering = ["-issue__maturity", "id"]
    list_select_related = ["issue"]
    search_fields = ["inventory_number", "name", "issue__code"]
    intro = _("Collateral comes from an issue's terms. Add it on the issue's page.")

    def get_queryset(self, request: HttpRequest) -> Any:
        return super().get_queryset(request).prefetch_related("valuations")

    @admin.display(description=_("valuation"))
    def value(self, item: CollateralItem) -> str:
        return show_money(valuation_on(item, timezone.localdate()).value, item.issue.currency)

    def panels(self, request: HttpRequest, record: CollateralItem) -> Iterable[Panel]:
        dates = fields_of(record, ["issue", "pledged_on", "lost_on", "struck_on", "released_on"])
        yield Facts("", [(_("state"), record.state), (_("valuation"), self.value(record)), *dates])
        yield from duty_panels(request, duties_about(record))
        title = _("Valuations, %(currency)s") % {"currency": record.issue.currency}
        yield Rows(request, Table(title, VALUATION_COLUMNS, record.valuations.all()))

    @Action(
        _("Enter a valuation"),
        "issues.change_collateralitem",
        when=_is_pledged,
        primary=True,
        form=ValuationForm,
        consequence=CORRECTS,
    )
    def revalue(self, actor: Actor, item: CollateralItem, **values: Any) -> None:
        facts.revalue(actor, item, **values)

    @Action(
        _("Record a loss"),
        "issues.change_collateralitem",
        when=_is_pledged,
        form=FactForm,
        consequence=_(
            "The item no longer counts, and the issuer's time to replace it or redeem early runs"
            " from this date."
        ),
    )
    def lose(self, actor: Actor, item: CollateralItem, **values: Any) -> None:
        facts.record_loss(actor, item, **values)

    @Action(
        _("Cancel the record of the loss"),
        "issues.change_collateralitem",
        when=lambda item: item.state == CollateralItem.State.LOST,
        form=ReasonForm,
        consequence=_("The open duties that followed from the loss are dropped."),
    )
    def cancel_loss(self, actor: Actor, item: CollateralItem, reason: str) -> None:
        facts.cancel_loss(actor, item, reason)


@button_on(
    Issuer,
    Action(_("Enter net assets"), "issues.change_issuer", form=NetAssetsForm, consequence=CORRECTS),
)
def enter_net_assets(actor: Actor, issuer: Issuer, **values: Any) -> None:
    facts.record_net_assets(actor, issuer, **values)


@panels_on(Issuer)
def net_assets_and_reports(request: HttpRequest, issuer: Issuer) -> Iterator[Panel]:
    if issuer.net_assets.exists():
        table = Table(_("Net assets"), NET_ASSETS_COLUMNS, issuer.net_assets.all())
        yield Rows(request, table, "assets")
    yield from duty_panels(request, duties_about(issuer))
