"""Import and export buttons on the lists of holders and of the journal."""

from collections.abc import Iterator

from django import forms
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.admin.imports import UploadForm, offer_import
from depository.core.models import Approval, Import
from depository.core.pages.buttons import Action, Download
from depository.core.pages.forms import GroundForm
from depository.core.pages.panels import Notice, Panel
from depository.core.pages.records import button_on, panels_on
from depository.core.tables.table import Table
from holders.admin import holders, journal  # noqa: F401 - their pages must be registered first
from holders.imports import HolderResource, TransferResource
from holders.imports.undoing import can_undo, entries_of, undo_import
from holders.models import Holder, Transfer
from holders.models.journal import ISSUE
from issues.models import Issue


class HolderListForm(UploadForm):
    issue = forms.ModelChoiceField(
        Issue.objects.filter(closed_on=None),
        label=ISSUE,
        required=False,
        help_text=_(
            "Only to load opening balances: the file's quantities become holdings of this issue."
        ),
    )
    day = forms.DateField(label=_("date of the opening balances"), required=False)

    def prepare(self) -> None:
        if not (self.actor.user and self.actor.user.has_perm(TransferResource.permission)):
            del self.fields["issue"], self.fields["day"]


offer_import(HolderResource, _("Import holders"), on=Holder, form=HolderListForm)
offer_import(TransferResource, _("Import transfers"), on=Transfer)


@button_on(Holder, Download(_("Holders"), on_list=True))
def export(actor: Actor, _subject: None) -> Table:
    return HolderResource.table()


@button_on(
    Import,
    Action(
        _("Undo the import"),
        "holders.correct_transfer",
        when=can_undo,
        form=GroundForm,
        consequence=_(
            "Each of its entries is reversed on its own date. Registers from then on get new"
            " versions and their lists follow: money already sent shows as overpaid until the"
            " corrected file is loaded. Holders and their bank details stay."
        ),
    ),
)
def undo(actor: Actor, record: Import, ground: str) -> Approval:
    return undo_import.submit(actor, record=record, ground=ground)


@panels_on(Import, first=True)
def undone(request: HttpRequest, record: Import) -> Iterator[Panel]:
    if not can_undo(record) and any(batch.exists() for batch in entries_of(record)):
        yield Notice(_("All its entries have been reversed. A corrected file can now be loaded."))
