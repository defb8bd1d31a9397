from collections.abc import Iterable
from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.pages.buttons import Action
from depository.core.pages.forms import form_for
from depository.core.pages.panels import Panel, Rows
from depository.core.pages.records import RecordAdmin
from depository.core.tables.table import Column, Table
from issues.models import Issuer

ISSUE_COLUMNS = [
    Column("code", _("code"), link=("issues.issue", "id")),
    Column("quantity", _("bonds issued"), numeric=True),
    Column("nominal", _("nominal"), numeric=True),
    Column("currency", _("currency")),
    Column("maturity", _("maturity")),
]


@admin.register(Issuer)
class IssuerAdmin(RecordAdmin):
    list_display = ["__str__", "unp", "address"]
    search_fields = ["name", "short_name", "unp"]
    facts = ["name", "short_name", "unp", "address"]

    def panels(self, request: HttpRequest, record: Issuer) -> Iterable[Panel]:
        yield from super().panels(request, record)
        yield Rows(request, Table(_("Issues"), ISSUE_COLUMNS, record.issues.all()))

    @Action(
        _("Edit"), "issues.change_issuer", form=form_for(Issuer, ["name", "short_name", "address"])
    )
    def edit(self, actor: Actor, issuer: Issuer, **values: Any) -> None:
        audit.save(actor, _("Details changed"), issuer, values)
