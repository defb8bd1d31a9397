"""Entering, correcting or removing what an issuer announced for a period. Its lists follow."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.display import show, show_money
from depository.core.figures import Figure
from depository.core.texts import required_text
from issues.announcements import announced_terms, store_announcement
from issues.models import Issue
from issues.pricing import bond_of, find_period
from issues.tables import schedule_rows
from payments.corrections.rates import NOTHING, effects, follow_rates
from payments.entitlements import rate_duties
from payments.models import Payout


def _lists(issue: Issue) -> QuerySet[Payout]:
    return issue.payouts.filter(earns_through__isnull=False)


def _figures(
    issue: Issue,
    period: int,
    ground: str,
    rate: Decimal | None = None,
    amount: Decimal | None = None,
) -> Iterator[Figure]:
    issue.lock()
    terms = announced_terms(issue, period, rate, amount)
    old = find_period(issue, bond_of(issue), period)
    new = next(each for each in terms.periods if each.number == period)
    yield Figure(_("period"), f"{period}: {show(old.start)} – {show(old.end)}")
    for label, after, before in (
        (_("rate, % a year"), new.rate, old.own_rate),
        (_("stated income per bond"), new.amount, old.own_amount),
    ):
        if after != before:
            yield Figure(label, _("removed") if after is None else after, before)
    yield Figure(_("ground"), ground)

    def change() -> Iterator[Figure]:
        store_announcement(issue, terms, date.min, ground)
        coupon = next(row for row in schedule_rows(issue) if row["number"] == period).get("coupon")
        shown = NOTHING if coupon is None else show_money(coupon, issue.currency)
        yield Figure(_("the period's income per bond"), shown)

    yield from effects(_lists(issue), change)


@controlled(
    "income.announce",
    _("Rate or income announced by the issuer"),
    figures=_figures,
    subject="issue",
)
def announce_income(
    actor: Actor,
    *,
    issue: Issue,
    period: int,
    ground: str,
    rate: Decimal | None = None,
    amount: Decimal | None = None,
) -> Issue:
    """Sets both figures of the period, by its printed number. One that is left out is removed."""
    issue.lock()
    ground = required_text(ground, "ground")
    figures = list(_figures(issue, period, ground, rate, amount))
    store_announcement(issue, announced_terms(issue, period, rate, amount), actor.today, ground)
    audit.record(actor, _("Rate or income announced by the issuer"), issue, figures)
    follow_rates(actor, _lists(issue), ground)
    rate_duties.review(actor, issue)
    return issue
