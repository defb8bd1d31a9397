"""How applications follow registers, payments, redemptions and amendments."""

from datetime import date

from django.db.models import Q
from django.utils.translation import gettext as _

from depository.core.actors import Actor
from depository.core.refusals import Refusal
from holders.models import Account
from issues.bonds.calendar import DAY
from issues.models import Issue
from payments.buybacks import money, settling
from payments.early.execution import allot_unreserved
from payments.models import Application, EarlyRedemption, Payout

State = Application.State


def deliver_first(actor: Actor, issue: Issue, day: date) -> None:
    settling.catch_up(actor, issue, day)


def deliver_overdue(actor: Actor, issue: Issue, day: date) -> bool:
    """Settles the applications that fell due before `day`, and says whether any bonds moved."""
    entries = issue.transfers.count()
    settling.catch_up(actor, issue, day - DAY)
    return issue.transfers.count() > entries


def note_payment(actor: Actor, payout: Payout) -> None:
    money.follow_payments(actor, payout.issue)


def yield_to_redemption(actor: Actor, redemption: EarlyRedemption) -> None:
    """A released name: the owners of reserved bonds now yield together."""
    allot_unreserved(actor, redemption)


def follow_terms(actor: Actor, issue: Issue) -> None:
    listed = set(issue.buyback_dates.values_list("date", flat=True))
    for application in settling.open_applications(issue):
        if application.basis == Application.Basis.TERMS and application.date not in listed:
            message = _("“%(what)s” is open, so its buyback date must stay")
            raise Refusal("bad_terms", message % {"what": application})
    restate_coupons(actor, issue)
    # A moved record date may show bonds that were sold, or no longer show them.
    sold = Application.objects.filter(buyback__issue=issue, state__in=Application.SOLD)
    for application in sold.select_related("buyback__issue"):
        money.adjust_coupon(actor, application)


def restate_coupons(actor: Actor, issue: Issue) -> None:
    for application in settling.open_applications(issue):
        money.adjust_coupon(actor, application)


def keep_sellers_accounts(actor: Actor, account: Account) -> None:
    unsettled = Q(state__in=Application.OPEN) | Q(state=State.DELIVERED, payouts=None)
    if application := account.applications.filter(unsettled).first():
        raise Refusal("money_owed", _("“%(what)s” is not yet settled") % {"what": application})
