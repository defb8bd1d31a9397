"""A period's rate or income as its issuer announced it. It is kept as a version of the terms."""

from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from depository.core.refusals import Refusal
from issues.models import Issue
from issues.pricing import bond_of, find_period
from issues.terms.keys import Terms
from issues.terms.storing import checked_terms, store
from issues.terms.writing import as_text, terms_of


def can_announce(issue: Issue) -> bool:
    return issue.coupon_type != Issue.CouponType.DISCOUNT


def announced_terms(
    issue: Issue, number: int, rate: Decimal | None, amount: Decimal | None
) -> Terms:
    """The terms in force, with the period's figures. A rate that the decision sets stays."""
    find_period(issue, bond_of(issue), number)
    terms = terms_of(Issue.objects.get(pk=issue.pk))
    row = next(each for each in terms.periods if each.number == number)
    if issue.coupon_type != Issue.CouponType.ANNOUNCED:
        if rate is not None:
            message = _("the decision sets this issue's rate; state the income, or amend the terms")
            raise Refusal("bad_value", message, field="rate")
        rate = row.rate
    if (rate, amount) == (row.rate, row.amount):
        raise Refusal("bad_value", _("the period already has these figures"), field="period")
    row.rate, row.amount = rate, amount
    return checked_terms(as_text(terms))


def store_announcement(issue: Issue, terms: Terms, today: date, ground: str) -> None:
    """Only writes the new version. No list follows."""
    day = max(today, issue.versions.latest("number").date)
    store(Terms(issue.issuer, issue, terms.lists), day, ground)
