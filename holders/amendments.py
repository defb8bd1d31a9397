"""Amending an issue's terms, as far as its ledger can bear."""

from collections.abc import Iterator
from copy import copy
from datetime import date
from decimal import Decimal
from fractions import Fraction

from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.display import show
from depository.core.figures import Figure
from depository.core.hooks import Hook
from depository.core.money import round_half_up
from depository.core.refusals import Problem, Refusal, refuse_if_any
from holders.ledger.rules import placements
from issues.bonds.calendar import DAY
from issues.bonds.days import years
from issues.bonds.generating import period_ends
from issues.decrees import current_calendar
from issues.models import Issue
from issues.pricing import discount_of
from issues.terms.changes import changes, forbidden_changes, obstacles_to_amending
from issues.terms.keys import ISSUE_FIELDS, Terms
from issues.terms.storing import amended, checked_terms, store
from issues.terms.writing import as_text, terms_of

# Precedes an amendment, with its terms and its date, while the old terms are in force.
before_amending: Hook[[Actor, Issue, Terms, date]] = Hook()


def with_placement_end(issue: Issue, last_day: date) -> str:
    """The text of the terms in force, but for the end of placement."""
    terms = terms_of(Issue.objects.get(pk=issue.pk))
    terms.issue.placement_end = last_day
    return as_text(terms)


def with_spread(issue: Issue, first_period: int, spread: Decimal) -> str:
    """The text of the terms in force, with a new spread from that period on."""
    terms = terms_of(Issue.objects.get(pk=issue.pk))
    for period in terms.periods:
        if period.number >= first_period and period.rate is None:
            period.spread = None if spread == terms.issue.spread else spread
    return as_text(terms)


def with_maturity(issue: Issue, maturity: date, months: int = 0) -> str:
    """The text of the terms in force, with a later maturity.

    Periods of `months` are added on the last one's terms; with none, the last period is lengthened.
    """
    terms, calendar = terms_of(Issue.objects.get(pk=issue.pk)), current_calendar()
    issue, last = terms.issue, terms.periods[-1]
    if maturity <= issue.maturity:
        message = _("give a date after the present maturity, %(day)s")
        raise Refusal("bad_value", message % {"day": show(issue.maturity)}, field="maturity")
    # A table prints either the first earning day or the day before.
    shift = DAY * (last.days - (last.end - last.start).days)
    if months:
        for end in period_ends(last.end, maturity, months):
            previous, last = last, copy(last)
            last.number, last.start = previous.number + 1, previous.end + shift
            last.end, last.days = end, (end - previous.end).days
            last.amount = None
            if issue.coupon_type == Issue.CouponType.ANNOUNCED:
                last.rate = None
            last.record = calendar.working_days_before(end, issue.record_working_days)
            terms.periods.append(last)
    else:
        if last.amount:
            first = last.end - DAY * (last.days - 1)
            longer = years(first, maturity) / years(first, last.end)
            last.amount = round_half_up(Fraction(last.amount) * longer)
        last.end, last.days = maturity, last.days + (maturity - last.end).days
        last.record = calendar.working_days_before(maturity, issue.record_working_days)
    if discount := discount_of(issue):  # what the first buyers paid stays
        issue.first_price, issue.discount_yield = discount.first_price, None
    issue.maturity = maturity
    if issue.circulation_days:
        issue.circulation_days = (maturity - issue.placement_start).days
    return as_text(terms)


def _figures(issue: Issue, text: str, source: str, day: date, ground: str) -> Iterator[Figure]:
    issue.lock()
    yield Figure(_("date of the amendment"), day)
    yield Figure(_("ground"), ground)
    yield from changes(terms_of(issue), checked_terms(text, source))


@controlled("issue.amend", _("Amendment of the terms"), figures=_figures, subject="issue")
def amend_terms(
    actor: Actor, *, issue: Issue, text: str, source: str, day: date, ground: str
) -> Issue:
    """Makes the terms file `text` the next version. It is in force from this moment."""
    issue.lock()
    old, new = terms_of(issue), checked_terms(text, source)
    refuse_if_any([*forbidden_changes(old, new, source), *_problems(actor, old, new, day)])
    figures = list(_figures(issue, text, source, day, ground))
    before_amending(actor, issue, new, day)
    for name in ISSUE_FIELDS:
        setattr(issue, name, getattr(new.issue, name))
    store(Terms(issue.issuer, issue, new.lists), day, ground)
    audit.record(actor, _("Terms amended"), issue, figures)
    amended(actor, issue)
    return issue


def _problems(actor: Actor, old: Terms, new: Terms, day: date) -> Iterator[Problem]:
    issue = old.issue
    yield from obstacles_to_amending(issue, day, actor.today)
    if not any(changes(old, new)):
        yield Problem("bad_terms", str(_("these terms are the same as those in force")))
    window = (new.issue.placement_start, new.issue.placement_end)
    if outside := placements(issue).exclude(date__range=window).first():
        message = _("entry “%(entry)s” placed bonds on %(day)s, outside the new placement dates")
        facts = {"entry": outside, "day": show(outside.date)}
        yield Problem("outside_placement", message % facts)
