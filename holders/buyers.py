"""Who may buy in a closed sale."""

import re
from collections.abc import Iterator

from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.figures import Figure
from depository.core.names import fold
from depository.core.refusals import Refusal, refuse_if_any
from holders.models import BuyerLink, Holder
from holders.succession.lineage import problems_if_ended
from issues.models import Issue

_LEGAL_FORMS = {
    "открытое акционерное общество": "оао",
    "закрытое акционерное общество": "зао",
    "общество с ограниченной ответственностью": "ооо",
    "общество с дополнительной ответственностью": "одо",
    "унитарное предприятие": "уп",
}


def name_key(name: str) -> tuple[str, ...]:
    """A name apart from its case, quotes, look-alike letters, and its legal form's spelling."""
    text = " ".join(re.findall(r"\w+", fold(name).casefold()))
    for full, short in _LEGAL_FORMS.items():
        text = text.replace(full, short)
    return tuple(sorted(text.split(), key=lambda word: word not in _LEGAL_FORMS.values()))


class ListedBuyers:
    """Matched by UNP, by name where the decision gives no UNP, or by a clerk's link."""

    def __init__(self, issue: Issue) -> None:
        buyers = list(issue.buyers.all())
        links = issue.buyer_links.filter(name__in=[buyer.name for buyer in buyers])
        linked = dict(links.values_list("name", "holder_id"))
        self.holder_ids = set(linked.values())
        self.unps = {buyer.unp for buyer in buyers if buyer.unp}
        self.names = {
            name_key(each.name) for each in buyers if not each.unp and each.name not in linked
        }

    def admit(self, holder_id: int | None, name: str, unp: str) -> bool:
        return unp in self.unps or holder_id in self.holder_ids or name_key(name) in self.names


def _figures(issue: Issue, name: str, holder: Holder) -> Iterator[Figure]:
    yield Figure(_("listed buyer"), name)
    yield Figure(_("holder"), holder)
    yield Figure(_("UNP"), holder.unp)


@controlled("buyer.link", _("Listed buyer linked to a holder"), figures=_figures, subject="issue")
def link_buyer(actor: Actor, *, issue: Issue, name: str, holder: Holder) -> Issue:
    issue.lock()
    refuse_if_any(problems_if_ended(holder, "holder"))
    if not issue.buyers.filter(name=name).exists():
        raise Refusal("bad_value", str(_("the decision does not list this buyer")), field="name")
    BuyerLink.objects.update_or_create(issue=issue, name=name, defaults={"holder": holder})
    audit.record(actor, _("Listed buyer linked to a holder"), issue, _figures(issue, name, holder))
    return issue
