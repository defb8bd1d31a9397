"""Import and export buttons on the lists of holders and of the journal."""

from django import forms
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.admin.imports import UploadForm, offer_import
from depository.core.pages.buttons import Download
from depository.core.pages.records import button_on
from depository.core.tables.table import Table
from holders.admin import holders, journal  # noqa: F401 - their pages must be registered first
from holders.imports import HolderResource, TransferResource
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
