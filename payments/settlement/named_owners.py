"""Saying whose bonds an entry took off a correspondent account after the redemption register."""

from collections.abc import Iterator

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.figures import Figure
from depository.core.refusals import Refusal
from depository.core.texts import required_text
from holders.models import Account, DisclosedHolding, Transfer
from payments.entitlements.claims import later_entries
from payments.entitlements.correspondents import leaving
from payments.entitlements.lists import recompute
from payments.models import NamedOwner, Payout

TITLE = _("Owner of the bonds that left a correspondent account")


def entries_to_name(payout: Payout) -> QuerySet[Transfer]:
    if payout.kind != Payout.Kind.REDEMPTION or not (payout.period and payout.register):
        return Transfer.objects.none()
    correspondents = payout.register.disclosures.values_list("correspondent", flat=True)
    return leaving(later_entries(payout), correspondents)


def redemption_of(entry: Transfer) -> Payout | None:
    """The list on which the entry needs an owner."""
    lists = entry.issue.payouts.filter(kind=Payout.Kind.REDEMPTION)
    return next((x for x in lists if entries_to_name(x).filter(pk=entry.pk).exists()), None)


def owners_for(entry: Transfer, payout: Payout) -> QuerySet[Account]:
    assert payout.register
    lists = payout.register.disclosures.filter(correspondent=entry.from_account_id)
    holdings = DisclosedHolding.objects.filter(disclosure__in=lists)
    return Account.objects.filter(pk__in=holdings.values("account")).order_by("number")


def owner_of(entry: Transfer, payout: Payout) -> Account | None:
    owners = owners_for(entry, payout)
    if owners.count() > 1:
        owners = owners.filter(pk__in=NamedOwner.objects.filter(entry=entry).values("account"))
    return owners.first()


def _figures(entry: Transfer, owner: Account, ground: str) -> Iterator[Figure]:
    yield Figure(_("journal entry"), entry)
    yield Figure(_("bonds"), entry.quantity)
    yield Figure(_("whose bonds they were"), owner)
    yield Figure(_("to account"), entry.to_account)
    yield Figure(_("ground"), ground)


@controlled("entry.name_owner", TITLE, figures=_figures, subject="entry")
def name_owner(actor: Actor, *, entry: Transfer, owner: Account, ground: str) -> Payout:
    """That owner loses the claim on the entry's bonds. Naming another one corrects a slip."""
    entry.issue.lock()
    ground, payout = required_text(ground, "ground"), redemption_of(entry)
    if payout is None or not owners_for(entry, payout).filter(pk=owner.pk).exists():
        message = _("this is not an owner disclosed for the account that the entry took bonds off")
        raise Refusal("bad_value", str(message), field="owner")
    NamedOwner.objects.update_or_create(entry=entry, defaults={"account": owner})
    _check_enough(payout, owner)
    audit.record(actor, TITLE, entry, _figures(entry, owner, ground))
    try:
        recompute(actor, payout)
    except Refusal as refusal:
        if refusal.problems[0].code != "already_paid":
            raise
        message = _(
            "this owner's redemption money has been sent; cancel a payment that the bank did not"
            " make, or else reverse the entry and move the bonds from the section “awaiting return”"
        )
        raise Refusal("already_paid", str(message), field="owner") from refusal
    return payout


def _check_enough(payout: Payout, owner: Account) -> None:
    assert payout.register
    named = NamedOwner.objects.filter(account=owner, entry__in=entries_to_name(payout))
    held = payout.register.lines.get(account=owner).quantity
    if sum(named.values_list("entry__quantity", flat=True)) > held:
        message = _(
            "this owner has only %(bonds)s on the register; for bonds of several owners, reverse"
            " the entry and enter an order for each"
        )
        raise Refusal("insufficient_bonds", message % {"bonds": held}, field="owner")
