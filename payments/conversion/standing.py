"""What is known of the accounts that answer an offer, read for many at once."""

from dataclasses import dataclass, field
from datetime import date

from django.db.models import Sum
from django.utils.translation import gettext as _

from depository.core.display import show
from depository.core.refusals import Problem
from holders.ledger.positions import Positions
from holders.ledger.rules import PARTY_LOOKUPS, Party
from holders.models import Account, Register, Section
from holders.registers import current_register
from payments.conversion import periods
from payments.entitlements.totals import GONE
from payments.models import Consent, Hold, Invitation, Offer, Payout, PayoutLine

Status = PayoutLine.Status


@dataclass
class Standing:
    account: Account
    party: Party
    free: int
    invitation: Invitation | None = None
    consents: list[Consent] = field(default_factory=list)  # the latest first
    # Its bonds on each formed register that the conversion comes after.
    registered: dict[Register, int] = field(default_factory=dict)
    # If any money on those registers was sent: the most bonds whose money is still here.
    unsent: int | None = None
    is_part_paid: bool = False

    def shortage(self, quantity: int) -> Problem | None:
        """Why that many bonds cannot be converted, if they cannot."""
        if self.unsent is not None and self.unsent < quantity:
            message = _("the money for these bonds has already been sent to the holder")
            return Problem("already_paid", message, field="quantity")
        if self.is_part_paid:
            message = _("the nominal of these bonds is part paid, so they cannot be converted")
            return Problem("already_paid", message, field="quantity")
        if self.free < quantity:
            message = _("the account has only %(free)s free, and the consent is for %(wanted)s")
            facts = {"free": show(self.free), "wanted": show(quantity)}
            return Problem("insufficient_bonds", message % facts, field="quantity")
        for register, bonds in self.registered.items():
            if bonds < quantity:
                message = _("only bonds on “%(register)s” can be converted, and it shows %(bonds)s")
                facts = {"register": str(register), "bonds": show(bonds)}
                return Problem("not_on_register", message % facts, field="quantity")
        return None


def standings(offer: Offer, numbers: list[str], day: date) -> dict[str, Standing]:
    """By account number; unknown numbers are left out."""
    query = Account.objects.filter(number__in=numbers)
    accounts = {account.pk: account for account in query.select_related("holder")}
    ids = list(accounts)
    positions = Positions(offer.issue, ids, day)
    found = {
        row[0]: Standing(
            accounts[row[0]], Party(*row), positions.available((row[0], Section.FREE), day)
        )
        for row in query.values_list(*PARTY_LOOKUPS)
    }
    split = PayoutLine.objects.filter(
        payout__issue=offer.issue, payout__kind=Payout.Kind.REDEMPTION, principal_offset__lt=0
    ).exclude(status=Status.CANCELLED)
    for paid in (split, offer.issue.prepayments.filter(is_nominal=True)):
        for pk in paid.filter(account__in=ids).values_list("account", flat=True):
            found[pk].is_part_paid = True
    for invitation in offer.invitations.filter(account__in=ids):
        found[invitation.account_id].invitation = invitation
    for consent in offer.consents.filter(account__in=ids):
        consent.account = accounts[consent.account_id]
        found[consent.account_id].consents.append(consent)
    for period in periods.registers_passed(offer):
        if register := current_register(offer.issue, period.record_date):
            shown = dict(register.lines.filter(account__in=ids).values_list("account", "quantity"))
            for pk, standing in found.items():
                standing.registered[register] = shown.get(pk, 0)
            _note_sent_money(found, register, "redeemed" if period.is_last else "quantity")
    return {standing.account.number: standing for standing in found.values()}


def _note_sent_money(found: dict[int, Standing], register: Register, bonds: str) -> None:
    kinds = [Payout.Kind.COUPON, Payout.Kind.REDEMPTION, Payout.Kind.SUPPLEMENTARY]
    lines = PayoutLine.objects.filter(
        payout__in=register.payouts.filter(kind__in=kinds),
        account__in=list(found),
        part__in=["", Hold.CONSENT],
        **{f"{bonds}__gt": 0},
    ).exclude(status=Status.CANCELLED)
    unsent = dict(lines.exclude(status__in=GONE).values_list("account").annotate(Sum(bonds)))
    for pk in lines.filter(status__in=GONE).values_list("account", flat=True):
        found[pk].unsent = unsent.get(pk, 0)
