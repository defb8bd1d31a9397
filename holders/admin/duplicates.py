from collections.abc import Iterable, Iterator
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase, HttpResponseRedirect
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.display import show
from depository.core.models import Approval, Job
from depository.core.pages.buttons import Action, Button
from depository.core.pages.forms import ActionForm, ReasonForm
from depository.core.pages.panels import (
    Facts,
    Notice,
    Panel,
    Rows,
    admin_url,
    fields_of,
    progress_panel,
    value_of,
)
from depository.core.pages.records import RecordAdmin, button_on, column
from depository.core.tables.table import Column, Row, Table
from holders.admin.successions import MAY_ENTER, MERGE_CONSEQUENCE
from holders.models import BankAccount, Holder, LikelyPair
from holders.models.holders import DETAILS
from holders.succession import duplicates
from holders.succession.holders import merge_holders
from holders.succession.passing import named

FIRST, SECOND = _("older record"), _("newer record")
MAY_DECIDE = "holders.change_likelypair"


class PairForm(ActionForm):
    kept = forms.ChoiceField(label=_("record that stays"), widget=forms.RadioSelect)
    ground = forms.CharField(label=_("ground"), max_length=300)

    def prepare(self) -> None:
        field: Any = self.fields["kept"]
        field.choices = [(side, named(getattr(self.subject, side))) for side in ("first", "second")]
        self.initial.setdefault("kept", "first")


class DismissedFilter(admin.SimpleListFilter):
    title = _("state")
    parameter_name = "dismissed"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [("yes", _("Dismissed pairs"))]

    def choices(self, changelist: Any) -> Iterator[Any]:
        default, *others = super().choices(changelist)
        yield from ({**default, "display": _("To be looked at")}, *others)

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset.exclude(dismissal="") if self.value() else queryset.filter(dismissal="")


@admin.register(LikelyPair)
class LikelyPairAdmin(RecordAdmin):
    list_display = [
        column("first", FIRST),
        column("second", SECOND),
        column("shown_signs", _("what they share")),
    ]
    list_filter = [DismissedFilter]
    search_fields = ["first__name", "second__name"]
    intro = _(
        "Records that may be of one holder, the likeliest first, as the last search found them."
        " Search again after an import."
    )

    def get_queryset(self, request: HttpRequest) -> QuerySet[LikelyPair]:
        return duplicates.proposed().select_related("first", "second")

    def panels(self, request: HttpRequest, record: LikelyPair) -> Iterable[Panel]:
        if record.dismissal:
            yield Notice(_("This pair is dismissed, and is not proposed again."), "plain")
        shared = (_("what they share"), show(record.shown_signs))
        yield Facts("", [shared, *fields_of(record, ["dismissal"])])
        columns = [Column("what", _("what")), Column("first", FIRST), Column("second", SECOND)]
        yield Rows(request, Table(_("Details"), columns, list(_side_by_side(record))))

    @Action(
        _("Look for duplicates"),
        MAY_DECIDE,
        on_list=True,
        primary=True,
        consequence=_(
            "All holders are compared by UNP, personal number, document, IBAN and name."
            " Nothing is merged."
        ),
    )
    def search(self, actor: Actor, _subject: None) -> None:
        duplicates.find_duplicates.enqueue(actor, "all")

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        last = Job.objects.filter(kind=duplicates.find_duplicates.kind).order_by("-id").first()
        if last and last.is_under_way and self.has_view_permission(request):
            title = capfirst(self.opts.verbose_name_plural)
            return self.page(request, title, panels=[progress_panel(last)])
        return super().changelist_view(request, extra_context)

    @Action(_("Merge"), MAY_ENTER, primary=True, form=PairForm, consequence=MERGE_CONSEQUENCE)
    def merge(self, actor: Actor, pair: LikelyPair, kept: str, ground: str) -> Approval:
        holder, duplicate = (pair.first, pair.second)[:: 1 if kept == "first" else -1]
        return merge_holders.submit(actor, holder=holder, duplicate=duplicate, ground=ground)

    @Action(
        _("They are different holders"),
        MAY_DECIDE,
        when=lambda pair: not pair.dismissal,
        form=ReasonForm,
    )
    def dismiss(self, actor: Actor, pair: LikelyPair, reason: str) -> None:
        duplicates.dismiss(actor, pair, reason)

    @Action(_("Propose again"), MAY_DECIDE, when=lambda pair: pair.dismissal)
    def propose_again(self, actor: Actor, pair: LikelyPair) -> None:
        duplicates.propose_again(actor, pair)


def _side_by_side(pair: LikelyPair) -> Iterator[Row]:
    def facts(holder: Holder) -> dict[Any, Any]:
        banks = BankAccount.objects.filter(account__holder=holder).order_by("id")
        labels = [label for label, _value in fields_of(holder, DETAILS)]
        values = [holder, *(value_of(holder, name) for name in DETAILS[1:])]
        return {
            **dict(zip(labels, values, strict=True)),
            _("depo accounts"): show([each.number for each in holder.accounts.order_by("number")]),
            _("bank details"): show(list(map(str, banks))),
        }

    first, second = facts(pair.first), facts(pair.second)
    for label in first:
        if first[label] or second[label]:
            yield {"what": capfirst(label), "first": first[label], "second": second[label]}


@button_on(Holder, Button(_("Likely duplicates"), "holders.view_likelypair", on_list=True))
def likely_duplicates(request: HttpRequest, _subject: None) -> HttpResponseBase:
    return HttpResponseRedirect(admin_url("holders_likelypair_changelist"))
