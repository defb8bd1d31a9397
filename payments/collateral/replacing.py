"""A replacement of collateral, from the issuer's notice to the release of the old property."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.dates import check_day
from depository.core.display import show, show_money
from depository.core.figures import Figure
from depository.core.refusals import Refusal, refuse_if_any
from depository.core.texts import required_text
from holders.amendments import amend_terms
from issues.duties import calendar
from issues.duties.occasions import Occasion, happened
from issues.models import CollateralItem, Duty, Issue
from issues.security.books import securing, valuation_on
from issues.terms.storing import row_text
from payments.collateral import standing
from payments.collateral.cover import Cover, cover_of
from payments.collateral.pledging import new_item, release, with_collateral
from payments.models import Replacement

State = Replacement.State
OBJECTIONS, REMEDY = "objections.", "remedy."


def lock_open(replacement: Replacement) -> Issue:
    issue = replacement.issue
    issue.lock()
    replacement.refresh_from_db()
    replacement.issue = issue
    if replacement.state != State.OPEN:
        raise Refusal("wrong_state", str(_("this replacement is completed or cancelled")))
    return issue


def replaceable(issue: Issue) -> QuerySet[CollateralItem]:
    return issue.pledged_items.filter(lost_on=None, released_on=None)


def may_announce(issue: Issue) -> bool:
    is_busy = issue.closed_on or issue.replacements.filter(state=State.OPEN).exists()
    return not is_busy and replaceable(issue).exists()


@transaction.atomic
def announce(
    actor: Actor,
    issue: Issue,
    *,
    outgoing: Sequence[CollateralItem],
    proposal: str,
    document: str,
    day: date,
) -> Replacement:
    """Records the issuer's notice. Lost collateral needs none: it is replaced by an amendment."""
    issue.lock()
    if not may_announce(issue):
        message = _("the issue has nothing to replace, or another replacement is under way")
        raise Refusal("wrong_state", str(message))
    chosen = {item.pk for item in outgoing}
    if not chosen or replaceable(issue).filter(pk__in=chosen).count() != len(chosen):
        message = _("choose from the property that is pledged for this issue")
        raise Refusal("bad_value", str(message), field="outgoing")
    check_day(actor, day, issue.decided_on)
    replacement = issue.replacements.create(
        proposal=required_text(proposal, "proposal", 1000),
        document=required_text(document, "document", 200),
        notice_on=day,
    )
    replacement.outgoing.set(chosen)
    audit.record(actor, _("Replacement announced"), replacement, _outgoing(replacement))
    put_time_to_object(actor, replacement)
    return replacement


def put_time_to_object(
    actor: Actor, replacement: Replacement, received_on: date | None = None
) -> None:
    if last_day := standing.last_day_to_object(replacement, received_on):
        calendar.put(
            actor,
            replacement.issue,
            f"{OBJECTIONS}{last_day}",
            _("Object to the replacement of collateral, or be taken to agree"),
            last_day,
            about=replacement,
            party=Duty.Party.HOLDER,
            counted_from=received_on or replacement.notice_on,
        )


@transaction.atomic
def cancel(actor: Actor, replacement: Replacement, reason: str) -> None:
    """Buybacks and redemptions that were arranged stand until they are called off themselves."""
    lock_open(replacement)
    replacement.state = State.CANCELLED
    replacement.save(update_fields=["state"])
    calendar.drop(actor, replacement)
    audit.record(actor, _("Replacement cancelled"), replacement, [Figure(_("reason"), reason)])


def needs_amendment(replacement: Replacement) -> bool:
    return replacement.outgoing.filter(struck_on=None).exists()


def _outgoing(replacement: Replacement) -> Iterator[Figure]:
    for item in replacement.outgoing.all():
        yield Figure(_("leaves the pledge"), item)


def _cover_after(replacement: Replacement, incoming: Sequence[dict[str, Any]]) -> Iterator[Figure]:
    issue = replacement.issue
    cover = cover_of(issue, date.max)
    if isinstance(cover, Cover) and issue.security_kind == Issue.Security.COLLATERAL:
        leaving = securing(issue, date.max).filter(replacements=replacement)
        value = cover.backing + sum(each["value"] for each in incoming)
        value -= sum(valuation_on(item, date.max).value for item in leaving)
        yield Figure(_("value of the collateral afterwards"), show_money(value, issue.currency))
        if percent := replace(cover, backing=value).percent:
            yield Figure(_("debt to collateral afterwards"), f"{show(percent)}%")


def _figures(
    replacement: Replacement,
    day: date | None = None,
    ground: str = "",
    incoming: Sequence[dict[str, Any]] = (),
) -> Iterator[Figure]:
    lock_open(replacement)
    yield from _outgoing(replacement)
    for values in incoming:
        yield Figure(_("enters the pledge"), row_text(new_item(**values)))
    yield from _cover_after(replacement, incoming)
    if day:
        yield Figure(_("date of the amendment"), day)
        yield Figure(_("ground"), ground)
    answered = replacement.answers.exclude(answered_on=None)
    yield Figure(_("agreed in writing"), answered.filter(objects_for=0).count())
    yield Figure(_("objected"), standing.objections(replacement).count())


@controlled(
    "collateral.replace",
    _("Completion of a replacement of collateral"),
    figures=_figures,
    subject="replacement",
)
def complete(
    actor: Actor,
    *,
    replacement: Replacement,
    day: date | None = None,
    ground: str = "",
    incoming: Sequence[dict[str, Any]] = (),
) -> Replacement:
    """Releases the old property, first amending the terms unless they are amended already.

    `day` and `ground` are of the amendment's registration; `incoming` is keyed as in a terms file.
    """
    issue = lock_open(replacement)
    refuse_if_any(standing.obstacles(replacement, actor.today))
    if needs_amendment(replacement) or incoming:
        if day is None or not ground.strip():
            message = _("the amendment must be registered first; give its date and ground")
            raise Refusal("amendment_missing", str(message), field="day")
        check_day(actor, day, replacement.notice_on)
        struck = list(replacement.outgoing.filter(struck_on=None))
        text = with_collateral(issue, [new_item(**values) for values in incoming], struck)
        amend_terms(actor, issue=issue, text=text, source="", day=day, ground=ground)
    for item in replacement.outgoing.filter(released_on=None):
        release(actor, item, replacement.document)
    close_duties(actor, issue)
    calendar.drop(actor, replacement)
    outcome = {"state": State.DONE, "completed_on": actor.today}
    audit.save(actor, _("Collateral replaced"), replacement, outcome)
    amended_on = max(item.struck_on or actor.today for item in replacement.outgoing.all())
    happened(actor, issue, Occasion.COLLATERAL_REPLACED, amended_on, replacement)
    return replacement


def finished_duties(issue: Issue, today: date) -> Iterator[tuple[Replacement, str]]:
    """Times to object that have run out, and remedies that are met."""
    for replacement in issue.replacements.filter(state=State.OPEN):
        duties = calendar.duties_about(replacement).filter(done_on=None)
        for duty in duties.filter(key__startswith=OBJECTIONS, due_on__lt=today):
            yield replacement, duty.key
        keys = set(duties.values_list("key", flat=True))
        for answer in standing.objections(replacement):
            key = f"{REMEDY}{answer.account_id}"
            if key in keys and standing.remedy_of(answer).state == standing.RemedyState.MET:
                yield replacement, key


def close_duties(actor: Actor, issue: Issue) -> None:
    issue.lock()
    for replacement, key in finished_duties(issue, actor.today):
        if key.startswith(OBJECTIONS):
            calendar.drop(actor, replacement, key)
        else:
            calendar.fulfil(actor, replacement, key)
