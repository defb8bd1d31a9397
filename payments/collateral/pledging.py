"""Adding collateral, which is an amendment, and releasing it outside a replacement."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.dates import check_day
from depository.core.figures import Figure
from depository.core.models import Approval
from depository.core.refusals import Problem, refuse_if_any
from holders.amendments import amend_terms
from issues.models import Collateral, CollateralItem, Issue
from issues.terms.writing import as_text, terms_of
from payments.collateral import standing
from payments.collateral.cover import is_secured


def new_item(inventory_number: str, name: str, value: Decimal, valued_on: date) -> Collateral:
    return Collateral(
        inventory_number=inventory_number.strip(), name=name, value=value, valued_on=valued_on
    )


def with_collateral(
    issue: Issue, added: Sequence[Collateral], struck: Sequence[CollateralItem]
) -> str:
    """The text of the terms in force, but for these items."""
    terms = terms_of(Issue.objects.get(pk=issue.pk))
    # Struck and added at once, an item would seem never to have left; so it is listed twice.
    gone = {item.inventory_number for item in struck} - {row.inventory_number for row in added}
    kept = [row for row in terms.lists["security.collateral"] if row.inventory_number not in gone]
    terms.lists["security.collateral"] = [*kept, *added]
    if not issue.has_security:
        terms.issue.security_kind = Issue.Security.COLLATERAL
    return as_text(terms)


def add_collateral(
    actor: Actor, issue: Issue, item: Collateral, day: date, ground: str
) -> Approval:
    """Asks for the amendment that pledges the item, and strikes whatever was lost."""
    check_day(actor, item.valued_on, field="valued_on")
    lost = list(issue.pledged_items.filter(struck_on=None, lost_on__lte=day))
    text = with_collateral(issue, [item], lost)
    return amend_terms.submit(actor, issue=issue, text=text, source="", day=day, ground=ground)


def release_problems(item: CollateralItem, today: date) -> Iterator[Problem]:
    issue = item.issue
    if item.released_on:
        yield Problem("wrong_state", str(_("it is already released")))
    elif not is_secured(issue, today):
        return
    elif not item.struck_on:
        message = _("it secures the issue until an amendment strikes it or the security ends")
        yield Problem("amendment_missing", str(message))
    elif (
        not item.lost_on and standing.allows_objections(issue) and standing.holdings(issue).exists()
    ):
        message = _("holders may object to this; announce a replacement, and complete it")
        yield Problem("objections_open", str(message))


def _figures(item: CollateralItem, ground: str) -> Iterator[Figure]:
    item.issue.lock()
    item.refresh_from_db()
    yield Figure(Issue._meta.verbose_name or "", item.issue)
    yield Figure(_("state"), item.state)
    yield Figure(_("ground"), ground)


@controlled("collateral.release", _("Release of collateral"), figures=_figures, subject="item")
def release_item(actor: Actor, *, item: CollateralItem, ground: str) -> CollateralItem:
    item.issue.lock()
    item.refresh_from_db()
    refuse_if_any(release_problems(item, actor.today))
    release(actor, item, ground)
    return item


def release(actor: Actor, item: CollateralItem, ground: str) -> None:
    item.released_on = actor.today
    item.save(update_fields=["released_on"])
    audit.record(actor, _("Release of collateral"), item, [Figure(_("ground"), ground)])
