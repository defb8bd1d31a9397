"""Keeps a duty on the calendar for as long as an issue's cover falls short."""

from datetime import date

from django.db.models import Max, QuerySet
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.language import in_office_language
from issues.duties.calendar import drop, duties_about, fulfil, put
from issues.duties.occasions import Occasion, happened, keys_of
from issues.models import Duty, Issue
from issues.security import facts
from payments.collateral.cover import Cover, cover_of, is_secured

SHORTFALL = "shortfall."


def duties_to_make_good(issue: Issue) -> QuerySet[Duty]:
    """The open duties that a loss or a shortfall began."""
    duties = issue.duties.filter(done_on=None)
    return duties.filter(key=facts.LOSS) | duties.filter(key__startswith=SHORTFALL)


def needs_review(issue: Issue, today: date) -> bool:
    cover = _known_cover(issue, today)
    if cover is None:
        return False
    if cover.falls_short:
        return _unlisted_shortfall(issue, cover) is not None
    return bool(_open_shortfalls(issue))


def review(actor: Actor, issue: Issue) -> None:
    issue.lock()
    cover = _known_cover(issue, actor.today)
    if cover is None:
        return
    if not cover.falls_short:
        if keys := _open_shortfalls(issue):
            with in_office_language():
                fulfil(actor, issue, *keys, reference=str(_("Cover is back within the limit")))
    elif since := _unlisted_shortfall(issue, cover):
        title = _("Cover falls short: add security or redeem early")
        due_on = facts.time_to_make_good(issue, since)
        put(actor, issue, f"{SHORTFALL}{since}", title, due_on, counted_from=since)


def follow_amendment(actor: Actor, issue: Issue) -> None:
    """Collateral pledged since a loss replaces what was lost, unless cover still falls short."""
    version = issue.versions.latest("number")
    cover = _known_cover(issue, actor.today)
    last_pledge = issue.pledged_items.aggregate(day=Max("pledged_on"))["day"]
    if last_pledge == version.date and not (cover and cover.falls_short):
        for item in issue.pledged_items.filter(lost_on__lte=version.date):
            if duties_about(item).filter(key=facts.LOSS, done_on=None).exists():
                fulfil(actor, item, facts.LOSS, reference=version.ground, day=version.date)
                drop(actor, item, *keys_of(Occasion.COLLATERAL_LOST))
                happened(actor, issue, Occasion.COLLATERAL_REPLACED, version.date, version)
    review(actor, issue)


def follow_closing(actor: Actor, issue: Issue) -> None:
    """Nothing is left to secure, and the regulator is to be told."""
    assert issue.closed_on
    for item in issue.pledged_items.exclude(lost_on=None):
        fulfil(actor, item, facts.LOSS, day=issue.closed_on)
    if keys := _open_shortfalls(issue):
        fulfil(actor, issue, *keys, day=issue.closed_on)
    happened(actor, issue, Occasion.REDEEMED, issue.closed_on, issue)


def _known_cover(issue: Issue, today: date) -> Cover | None:
    cover = cover_of(issue, today) if is_secured(issue, today) else None
    return cover if isinstance(cover, Cover) else None


def _open_shortfalls(issue: Issue) -> list[str]:
    duties = issue.duties.filter(done_on=None, key__startswith=SHORTFALL)
    return list(duties.values_list("key", flat=True))


def _unlisted_shortfall(issue: Issue, cover: Cover) -> date | None:
    """The day that it counts from. A newer figure never extends a deadline that is running."""
    since = cover.as_of
    if issue.security_kind == Issue.Security.COLLATERAL:
        changes = issue.pledged_items.aggregate(Max("lost_on"), Max("struck_on"))
        valued = issue.pledged_items.aggregate(Max("valuations__valued_on"))
        since = max(day for day in (*changes.values(), *valued.values()) if day)
    if duties_to_make_good(issue).exists():
        return None
    return None if issue.duties.filter(key=f"{SHORTFALL}{since}").exists() else since
