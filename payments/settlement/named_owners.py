"""Saying whose bonds an entry took off a correspondent account after the redemption register."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.db.models import QuerySet, Sum
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.figures import Figure
from depository.core.hooks import Hook
from depository.core.money import ZERO, round_half_up
from depository.core.refusals import Refusal
from depository.core.texts import required_text
from holders.models import Account, DisclosedHolding, Transfer
from issues.models import Issue
from payments.entitlements import fixed_penalties
from payments.entitlements.claims import later_entries
from payments.entitlements.correspondents import leaving
from payments.entitlements.lateness import delays_of
from payments.entitlements.lists import recompute
from payments.entitlements.totals import UNSENT
from payments.models import NamedOwner, Payout
from payments.models.early import in_force

TITLE = _("Owner of the bonds that left a correspondent account")
# Follows the naming of an owner, and says if it replaces another. The list is recomputed next.
named: Hook[[Actor, Issue, bool]] = Hook()


def entries_to_name(payout: Payout) -> QuerySet[Transfer]:
    is_final = payout.kind == Payout.Kind.REDEMPTION and payout.period
    early = None if payout.period else in_force(payout.issue).filter(payout=payout).first()
    if not payout.register or not (is_final or early):
        return Transfer.objects.none()
    later = later_entries(payout).filter(date__lt=early.withdrawal_day if early else date.max)
    return leaving(later, payout.register.disclosures.values_list("correspondent", flat=True))


def redemption_of(entry: Transfer) -> Payout | None:
    """The list on which the entry needs an owner."""
    lists = entry.issue.payouts.filter(
        register__disclosures__correspondent=entry.from_account_id or 0
    )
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
    is_correction = NamedOwner.objects.filter(entry=entry).exclude(account=owner).exists()
    NamedOwner.objects.update_or_create(entry=entry, defaults={"account": owner})
    _check_enough(payout, owner)
    audit.record(actor, TITLE, entry, _figures(entry, owner, ground))
    before = _unsent_by_owner(entry, payout)
    try:
        named(actor, entry.issue, is_correction)
        payout.refresh_from_db()
        recompute(actor, payout, is_correction=is_correction)
    except Refusal as refusal:
        if refusal.problems[0].code != "already_paid":
            raise
        message = _(
            "this owner's redemption money has been sent; cancel a payment that the bank did not"
            " make, or else reverse the entry and move the bonds from the section “awaiting return”"
        )
        raise Refusal("already_paid", str(message), field="owner") from refusal
    _move_penalties(actor, entry, payout, before)
    return payout


def _unsent_by_owner(entry: Transfer, payout: Payout) -> dict[int, Decimal]:
    unsent = payout.lines.filter(account__in=owners_for(entry, payout), status__in=UNSENT)
    sums = unsent.order_by().values_list("account").annotate(Sum("principal"), Sum("income"))
    return {account: principal + income for account, principal, income in sums}


def _move_penalties(
    actor: Actor, entry: Transfer, payout: Payout, before: dict[int, Decimal]
) -> None:
    """The entry held overdue money, and its penalty was fixed as if all owners had given bonds."""
    after, changed = _unsent_by_owner(entry, payout), []
    fixed = fixed_penalties.restatable(entry.issue).filter(
        late_line__payout=payout, stopped_on=entry.date, account__in=owners_for(entry, payout)
    )
    for account, penalty in {each.account_id: each for each in fixed.reverse()}.items():
        if (change := after.get(account, ZERO) - before.get(account, ZERO)) and penalty.whole:
            factor = max(Fraction(penalty.whole + change) / Fraction(penalty.whole), Fraction(0))
            penalty.whole = _times(penalty.whole, factor)
            penalty.pay_amount = penalty.pay_amount and _times(penalty.pay_amount, factor)
            delays = [x._replace(base=_times(x.base, factor)) for x in delays_of(penalty)]
            changed.append((penalty, delays))
    fixed_penalties.restate(actor, entry.issue, changed)


def _times(amount: Decimal, factor: Fraction) -> Decimal:
    return round_half_up(Fraction(amount) * factor)


def _check_enough(payout: Payout, owner: Account) -> None:
    assert payout.register
    own = NamedOwner.objects.filter(account=owner, entry__in=entries_to_name(payout))
    held = payout.register.lines.get(account=owner).quantity
    if sum(own.values_list("entry__quantity", flat=True)) > held:
        message = _(
            "this owner has only %(bonds)s on the register; for bonds of several owners, reverse"
            " the entry and enter an order for each"
        )
        raise Refusal("insufficient_bonds", message % {"bonds": held}, field="owner")
