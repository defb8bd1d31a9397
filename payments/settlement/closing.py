"""Annulling returned bonds, and closing an issue once none are left."""

from collections.abc import Iterator, Sequence
from datetime import date

from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.dates import check_day
from depository.core.display import show
from depository.core.figures import Figure
from depository.core.hooks import Hook
from depository.core.refusals import Problem, Refusal, refuse_if_any
from depository.core.texts import required_text
from holders.ledger.posting import post
from holders.ledger.routes import Kind, Movement
from holders.ledger.totals import bonds_by_section
from holders.models import Section
from holders.models.journal import ISSUER_SECTIONS
from holders.service import check_is_not_handed_over
from issues.models import Issue
from payments.entitlements.scheduled import periods_to_list
from payments.entitlements.totals import UNPAID, has_lines
from payments.models import Application
from payments.models.early import in_force

# Follows the closing of an issue.
closed: Hook[[Actor, Issue]] = Hook()


def issuers_bonds(issue: Issue, sections: Sequence[str] = ISSUER_SECTIONS) -> dict[str, int]:
    held = issue.balances.filter(section__in=sections, quantity__gt=0).order_by("section")
    return dict(held.values_list("section", "quantity"))


def obstacles(issue: Issue, today: date) -> Iterator[Problem]:
    """What stands in the way of closing. Held money does not: it stays owed afterwards."""
    outside = [section for section in Section if section not in ISSUER_SECTIONS]
    if issue.balances.filter(section__in=outside, quantity__gt=0).exists():
        by_section = bonds_by_section(issue)
        bonds = sum(by_section[section] for section in outside)
        message = _("holders still have bonds of this issue: %(bonds)s") % {"bonds": show(bonds)}
        yield Problem("bonds_outstanding", message)
    for payout in issue.payouts.all():
        if has_lines(payout, *UNPAID) or (payout.totals and not payout.is_approved):
            yield Problem("money_owed", _("“%(list)s” is not yet paid") % {"list": payout})
        elif payout.awaits_income and payout.totals and not payout.superseded_on:
            unknown = _("the income of “%(list)s” is not yet known; enter its rate first")
            yield Problem("money_owed", unknown % {"list": payout})
    for redemption in in_force(issue).filter(payout=None):
        yield Problem("money_owed", _("“%(list)s” is not yet paid") % {"list": redemption})
    for application in Application.objects.filter(
        buyback__issue=issue, state=Application.State.DELIVERED, payouts=None
    ):
        yield Problem("money_owed", _("“%(what)s” is not yet settled") % {"what": application})
    listed = set(issue.payouts.values_list("period", flat=True))
    for period in periods_to_list(issue):
        if period.record_date < today and period.number not in listed:
            yield Problem(
                "money_owed", _("period %(number)s has no list yet") % {"number": period.number}
            )


def _figures(
    issue: Issue, day: date, sections: Sequence[str] = ISSUER_SECTIONS
) -> Iterator[Figure]:
    issue.lock()
    yield Figure(_("date"), day)
    for section, quantity in issuers_bonds(issue, sections).items():
        yield Figure(Section(section).label, quantity)


def _annulment_figures(issue: Issue, day: date) -> Iterator[Figure]:
    return _figures(issue, day, [Section.REDEEMED])


@controlled(
    "bonds.annul_returned",
    _("Annulment of returned bonds"),
    figures=_annulment_figures,
    subject="issue",
)
def annul_returned(actor: Actor, *, issue: Issue, day: date) -> Issue:
    issue.lock()
    if not _annul(actor, issue, day, [Section.REDEEMED]):
        raise Refusal("insufficient_bonds", str(_("the issuer has no returned bonds")))
    return issue


@controlled("issue.close", _("Closing of an issue"), figures=_figures, subject="issue")
def close_issue(actor: Actor, *, issue: Issue, day: date) -> Issue:
    """Annuls all that the issuer holds, and ends the issue's scheduled work."""
    issue.lock()
    refuse_if_any(issue.problems_if_closed())
    check_day(actor, day)
    refuse_if_any(obstacles(issue, actor.today))
    _annul(actor, issue, day, ISSUER_SECTIONS)
    audit.save(actor, _("Closing of an issue"), issue, {"closed_on": day})
    closed(actor, issue)
    return issue


def _reopening_figures(issue: Issue, ground: str) -> Iterator[Figure]:
    issue.lock()
    yield Figure(_("closed on"), issue.closed_on)
    yield Figure(_("ground"), ground)


@controlled("issue.reopen", _("Reopening of an issue"), figures=_reopening_figures, subject="issue")
def reopen_issue(actor: Actor, *, issue: Issue, ground: str) -> Issue:
    """Lets a closed issue's journal be corrected. Its annulled bonds stay annulled."""
    issue.lock()
    ground = required_text(ground, "ground")
    if not issue.closed_on:
        raise Refusal("wrong_state", str(_("this issue is not closed")))
    check_is_not_handed_over(issue)  # calling the handover off reopens it
    audit.record(actor, _("Reopening of an issue"), issue, _reopening_figures(issue, ground))
    issue.closed_on = None
    issue.save(update_fields=["closed_on"])
    return issue


def _annul(actor: Actor, issue: Issue, day: date, sections: Sequence[str]) -> bool:
    number = issue.transfers.filter(kind=Kind.ANNULMENT).count()
    movements = [
        Movement(
            issue,
            Kind.ANNULMENT,
            day,
            quantity,
            f"{issue.code}:annulled:{number}:{section}",
            from_section=section,
        )
        for section, quantity in issuers_bonds(issue, sections).items()
    ]
    post(actor, movements)
    return bool(movements)
