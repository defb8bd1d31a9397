"""On the pages of an entry and of a redemption list: whose bonds left a correspondent account."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.models import Approval
from depository.core.pages.buttons import Action
from depository.core.pages.forms import ActionForm
from depository.core.pages.panels import Notice, Panel, url_of
from depository.core.pages.records import button_on, panels_on
from holders.admin import journal  # noqa: F401 - its page must be registered first
from holders.models import Account, Transfer
from payments.models import Payout
from payments.settlement import named_owners


class OwnerForm(ActionForm):
    owner = forms.ModelChoiceField(Account.objects.none(), label=_("whose bonds they were"))
    ground = forms.CharField(label=_("ground"), max_length=300)

    def prepare(self) -> None:
        if payout := named_owners.redemption_of(self.subject):
            field: Any = self.fields["owner"]
            field.queryset = named_owners.owners_for(self.subject, payout).select_related("holder")
        self.initial = {"ground": self.subject.ground}


@button_on(
    Transfer,
    Action(
        _("Name the owner"),
        "payments.change_payoutline",
        when=named_owners.redemption_of,
        form=OwnerForm,
        consequence=_(
            "The redemption money for these bonds is taken off this owner's line. The money of"
            " the account's other owners is no longer held."
        ),
    ),
)
def name_owner(actor: Actor, entry: Transfer, owner: Account, ground: str) -> Approval:
    return named_owners.name_owner.submit(actor, entry=entry, owner=owner, ground=ground)


@panels_on(Transfer)
def whose_bonds(request: HttpRequest, entry: Transfer) -> Iterator[Panel]:
    if payout := named_owners.redemption_of(entry):
        if owner := named_owners.owner_of(entry, payout):
            yield Notice(_("These were the bonds of %(owner)s.") % {"owner": owner}, "plain")
        else:
            yield _unnamed(entry, url_of(payout))


def unnamed_notices(payout: Payout) -> Iterator[Notice]:
    for entry in named_owners.entries_to_name(payout):
        if not named_owners.owner_of(entry, payout):
            yield _unnamed(entry, url_of(entry))


def _unnamed(entry: Transfer, url: str) -> Notice:
    text = _(
        "“%(entry)s” took bonds off correspondent account %(account)s. Its owners' money is held"
        " until you press “Name the owner” on that entry."
    )
    return Notice(text % {"entry": entry, "account": entry.from_account}, "bad", url)
