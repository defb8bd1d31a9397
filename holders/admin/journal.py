from typing import Any

from django import forms
from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.pages.buttons import Download
from depository.core.pages.forms import ActionForm, autocomplete
from depository.core.pages.records import RecordAdmin
from depository.core.tables.table import Table
from holders.models import Transfer
from holders.tables import journal_table


class ExtractForm(ActionForm):
    issue = autocomplete(Transfer, "issue", required=False)
    date__gte = forms.DateField(label=_("first day"), required=False)
    date__lte = forms.DateField(label=_("last day"), required=False)


@admin.display(description=_("reference"), ordering="reference")
def name(entry: Transfer) -> str:
    return str(entry)


@admin.register(Transfer)
class TransferAdmin(RecordAdmin):
    list_display = [name, "date", "issue", "kind", "from_account", "to_account", "quantity"]
    list_filter = ["issue", "kind"]
    list_select_related = [
        "issue",
        *(f"{side}_account__{owner}" for side in ("from", "to") for owner in ("holder", "issuer")),
    ]
    search_fields = ["reference", "from_account__number", "to_account__number"]
    ordering = ["-id"]
    facts = [
        *("issue", "kind", "date", "quantity", "from_account", "from_section", "to_account"),
        *("to_section", "ground", "reverses", "recorded_at", "recorded_by"),
    ]

    @Download(_("Journal"), on_list=True, form=ExtractForm)
    def download(self, actor: Actor, _subject: None, **limits: Any) -> Table:
        chosen = Transfer.objects.filter(**{key: value for key, value in limits.items() if value})
        return journal_table(chosen.order_by("date", "id"), is_file=True)
