from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponseRedirect
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.models import Approval, Office
from depository.core.office import ask_to_change_settings
from depository.core.pages.buttons import Action
from depository.core.pages.forms import form_for
from depository.core.pages.panels import url_of
from depository.core.pages.records import RecordAdmin

SETTINGS = [field.name for field in Office._meta.fields if field.editable and not field.primary_key]


@admin.register(Office)
class OfficeAdmin(RecordAdmin):
    facts = SETTINGS

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> Any:
        if not self.has_view_permission(request):
            raise PermissionDenied
        return HttpResponseRedirect(url_of(Office.get()))

    @Action(
        _("Edit"),
        "core.change_office",
        form=form_for(Office, SETTINGS),
        primary=True,
        consequence=_(
            "If there is another controller or administrator, they must approve turning"
            " “A second person approves” off. The other settings change at once."
        ),
    )
    def edit(self, actor: Actor, office: Office, **values: Any) -> Approval | Office:
        return ask_to_change_settings(actor, values)
