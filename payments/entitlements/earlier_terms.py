"""A list keeps the terms that it was made under if an amendment moves the days that it pays for.

That is a superseded list, or that of a buyback, early redemption or conversion which is paid.
Its income still follows a corrected rate.
"""

from datetime import date

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from depository.core.display import show
from depository.core.refusals import Refusal
from issues.bonds.income import Bond
from issues.models import Issue, TermsVersion
from issues.pricing import bond_in, schedule_of
from issues.terms.reading import read_terms
from payments.entitlements.totals import has_money_left
from payments.models import Payout


def bond_for(payout: Payout, in_force: Bond) -> Bond:
    return bond_under(payout.issue, payout.terms_version) if payout.terms_version else in_force


def keep_for_paid_events(issue: Issue, version: TermsVersion, moved: set[date]) -> None:
    """`moved` are the old ends of the periods whose lists the amendment supersedes.

    Those lists go on owing the coupon on the event's bonds, up to the day its own income begins.
    """
    paid = [each for each in _events(issue) if has_money_left(each)]
    if not paid:
        return
    old = {period.end for period in bond_under(issue, version.number - 1).schedule}
    new = {period.end for period in schedule_of(issue)}
    for payout in paid:
        last = payout.earns_through or payout.scheduled_on
        if any(end <= last for end in new - old):
            message = _(
                "“%(list)s” has paid income through %(day)s, and a period that ends by then would"
                " pay it again; let the amended period end after that day"
            )
            raise Refusal("bad_terms", message % {"list": payout, "day": show(last)})
        # A period with no list would leave some of its days unpaid.
        if moved and not payout.terms_version and {x for x in old - new if x <= last} <= moved:
            payout.terms_version = version.number - 1
            payout.save(update_fields=["terms_version"])


def _events(issue: Issue) -> QuerySet[Payout]:
    lists = issue.payouts.filter(period=None, superseded_on=None, is_frozen=True)
    return lists.exclude(earns_through=None, early_redemption=None)


def bond_under(issue: Issue, number: int) -> Bond:
    return bond_in(read_terms(issue.versions.get(number=number).document))
