from collections.abc import Iterable
from typing import Any

from babel import Locale
from django import forms
from django.contrib import admin
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.identifiers import is_valid_personal_id
from depository.core.models import Approval
from depository.core.pages.buttons import Action
from depository.core.pages.forms import ActionForm, form_for
from depository.core.pages.panels import Notice, Panel, Rows
from depository.core.pages.records import RecordAdmin
from depository.core.tables.table import Column, Table
from holders import accounts
from holders.admin.accounts import account_panels
from holders.identity import edit_holder
from holders.models import Account, Holder
from holders.models.holders import DETAILS
from holders.succession.lineage import in_force, merged_holders

ACCOUNT_COLUMNS = [
    Column("number", _("depo account"), link=("holders.account", "id")),
    Column("kind", _("kind of account"), choices=Account.Kind),
    Column("opened_on", _("opened on")),
    Column("closed_on", _("closed on")),
]


def countries() -> list[tuple[str, str]]:
    names: Any = Locale(get_language()).territories
    return sorted(((code, names[code]) for code in names if code.isalpha()), key=lambda c: c[1])


class HolderForm(form_for(Holder, DETAILS)):  # type: ignore[misc]
    country = forms.ChoiceField(label=_("country"), choices=countries, initial="BY")


class AccountForm(ActionForm):
    number = forms.CharField(
        label=_("depo account"), max_length=40, help_text=_("Leading zeros count.")
    )
    account_kind = forms.ChoiceField(
        label=_("kind of account"),
        choices=[(kind, kind.label) for kind in (Account.Kind.HOLDER, Account.Kind.CORRESPONDENT)],
    )


class NewHolderForm(HolderForm, AccountForm):
    pass


@admin.register(Holder)
class HolderAdmin(RecordAdmin):
    list_display = ["name", "kind", "unp", "personal_id", "country"]
    list_filter = ["kind"]
    search_fields = ["name", "unp", "personal_id", "document"]
    ordering = ["-id"]
    facts = DETAILS

    def get_queryset(self, request: HttpRequest) -> QuerySet[Holder]:
        ending = in_force().filter(from_holder=OuterRef("pk"))
        return super().get_queryset(request).annotate(has_ended=Exists(ending))

    def offers(self, request: HttpRequest, name: str, subject: Any) -> bool:
        """A record that has given way to another can still be read and printed."""
        changes = isinstance(self.buttons[name][0], Action)
        return not (changes and getattr(subject, "has_ended", False))

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Any], search_term: str
    ) -> tuple[QuerySet[Any], bool]:
        """A merged duplicate keeps its page, but is in no list or search box."""
        live = queryset.exclude(pk__in=merged_holders())
        return super().get_search_results(request, live, search_term)

    def panels(self, request: HttpRequest, record: Holder) -> Iterable[Panel]:
        if record.personal_id and not is_valid_personal_id(record.personal_id):
            yield Notice(_("The personal number fails its check. Compare it with the document."))
        yield from super().panels(request, record)
        own = record.accounts.order_by("number")
        yield Rows(request, Table(_("Depo accounts"), ACCOUNT_COLUMNS, own), name="accounts")
        yield from account_panels(request, list(own.values_list("pk", flat=True)))

    @Action(_("New holder"), "holders.add_holder", on_list=True, form=NewHolderForm, primary=True)
    def add(
        self, actor: Actor, _subject: None, number: str, account_kind: str, **details: Any
    ) -> Account:
        holder = accounts.save_holder(actor, Holder(), details)
        return accounts.open_account(actor, holder, number, account_kind)

    @Action(
        _("Edit"),
        "holders.change_holder",
        form=HolderForm,
        consequence=_(
            "If the holder has bonds or is owed money, a second person must approve a change"
            " of name, kind, country or identity. Money not yet sent follows the new details, and"
            " its list needs approving again. Registers already formed keep the old details."
        ),
    )
    def edit(self, actor: Actor, holder: Holder, **details: Any) -> Approval | Holder:
        return edit_holder(actor, holder, details)

    @Action(_("Open an account"), "holders.add_account", form=AccountForm)
    def open_account(self, actor: Actor, holder: Holder, number: str, account_kind: str) -> Account:
        return accounts.open_account(actor, holder, number, account_kind)
