from collections.abc import Iterable
from datetime import date

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.admin.imports import offer_import
from depository.core.pages.buttons import Action, Download
from depository.core.pages.forms import ActionForm, autocomplete
from depository.core.pages.panels import Panel, Rows
from depository.core.pages.records import RecordAdmin
from depository.core.tables.table import Table
from holders.admin import register_versions
from holders.imports import DisclosureResource
from holders.models import Register
from holders.registers import form_register
from holders.tables import register_table
from issues.models import Issue


class RegisterForm(ActionForm):
    issue = autocomplete(Register, "issue")
    day = forms.DateField(label=_("as of the close of"))


@admin.register(Register)
class RegisterAdmin(RecordAdmin):
    list_display = ["date", "issue", "holders", "quantity", "version", "is_current", "formed_at"]
    list_filter = ["issue", "is_current"]
    list_select_related = ["issue"]
    search_fields = ["issue__code"]
    facts = ["issue", "date", "holders", "quantity", "version", "formed_at"]

    def panels(self, request: HttpRequest, record: Register) -> Iterable[Panel]:
        yield from register_versions.warnings(record)
        yield from super().panels(request, record)
        yield from register_versions.versions(request, record)
        yield Rows(
            request,
            register_table(record),
            empty=_("Nobody held these bonds on that date."),
            search=["number", "name"],
            count=record.holders,
        )

    @Action(
        _("Form a register"),
        "holders.add_register",
        on_list=True,
        primary=True,
        form=RegisterForm,
        consequence=_(
            "The register can never be changed. It seals the issue through this date:"
            " an earlier entry will then need an approved correction."
        ),
    )
    def add(self, actor: Actor, _subject: None, issue: Issue, day: date) -> Register:
        return form_register(actor, issue, day)

    @Download(_("Register"))
    def download(self, actor: Actor, register: Register) -> Table:
        return register_table(register)


offer_import(
    DisclosureResource,
    _("Import disclosed owners"),
    on=Register,
    form=register_versions.DisclosureForm,
    subject="register",
    when=lambda each: each.is_current and (each.undisclosed or each.disclosures.exists()),
)
