"""Passing an issuer's open issues to its legal successor."""

from collections.abc import Iterator
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.figures import Figure
from depository.core.identifiers import compact, is_valid_unp
from depository.core.refusals import Problem, refuse_if_any
from depository.core.texts import required_text
from holders.buyers import name_key
from holders.models import Succession
from holders.succession import passing
from issues.duties.calendar import duties_about
from issues.models import Issue, Issuer
from issues.security import facts


def _successor(details: dict[str, str]) -> Issuer:
    """The issuer on file with this UNP, or else an unsaved one."""
    unp = compact(details["unp"])
    return Issuer.objects.filter(unp=unp).first() or Issuer(**details | {"unp": unp})


def _planned(issuer: Issuer, successor: dict[str, str], keeps_banks: bool) -> Succession:
    passing.lock(issuer)
    return Succession(
        kind=Succession.Kind.ISSUER,
        from_issuer=issuer,
        to_issuer=_successor(successor),
        keeps_banks=keeps_banks,
    )


def _figures(
    issuer: Issuer, successor: dict[str, str], ground: str, keeps_banks: bool
) -> Iterator[Figure]:
    planned = _planned(issuer, successor, keeps_banks)
    assert planned.to_issuer
    yield Figure(_("predecessor"), passing.named(issuer))
    yield Figure(_("successor"), passing.named(planned.to_issuer))
    if planned.to_issuer.address:
        yield Figure(_("address"), planned.to_issuer.address)
    yield Figure(_("issues that pass"), [issue.code for issue in _open_issues(issuer)])
    yield Figure(_("the bank accounts pass to the successor"), keeps_banks)
    more: list[Figure] = []
    passing.describe(planned, more)
    yield from more
    yield Figure(_("ground"), ground)


@controlled("issuer.succeed", _("Succession of an issuer"), figures=_figures, subject="issuer")
def succeed_issuer(
    actor: Actor, *, issuer: Issuer, successor: dict[str, str], ground: str, keeps_banks: bool
) -> Succession:
    """`successor` has a `unp`, and the other details of an issuer that is not yet on file."""
    figures = list(_figures(issuer, successor, ground, keeps_banks))
    succession = _planned(issuer, successor, keeps_banks)
    taker = succession.to_issuer
    assert taker
    refuse_if_any(_problems(succession, taker, successor.get("name", "")))
    lock_issues(succession)
    if not taker.pk:
        taker.save()
        audit.record(actor, _("Issuer entered"), taker)
    succession.ground, succession.made_at = required_text(ground, "ground"), actor.now
    passing.pass_on(succession, _open_issues(issuer))
    passing.pass_on(succession, issuer.accounts.all())
    # One report serves all of an issuer's issues, so it may stand under one that is closed.
    duties = duties_about(issuer)
    succession.before = {"duties": list(duties.values_list("pk", flat=True))}
    duties.update(subject_id=taker.pk, subject_name=str(taker))
    passing.passing(actor, succession)
    succession.save()
    passing.record(actor, _("Passed to a successor"), succession, figures)
    follow_issues(actor, succession, issuer, taker)
    return succession


def lock_issues(succession: Succession) -> None:
    owners = [each for each in (succession.from_issuer, succession.to_issuer) if each and each.pk]
    for issue in Issue.objects.filter(issuer__in=owners).order_by("id"):
        issue.lock()


def moved_issues(succession: Succession) -> QuerySet[Issue]:
    return Issue.objects.filter(pk__in=succession.moved.get("issues.issue", [])).order_by("id")


def follow_issues(actor: Actor, succession: Succession, giver: Any, taker: Any) -> None:
    """Cover by net assets is counted over all of an issuer's issues, so each is reviewed."""
    for issue in moved_issues(succession):
        audit.record(actor, _("Issuer changed"), issue, [Figure(_("issuer"), taker, giver)])
    for issue in (*_open_issues(giver), *_open_issues(taker)):
        facts.changed(actor, issue)


def _open_issues(issuer: Issuer) -> QuerySet[Issue]:
    return issuer.issues.filter(closed_on=None).order_by("id")


def _problems(succession: Succession, taker: Issuer, name: str) -> Iterator[Problem]:
    if taker == succession.from_issuer:
        message = _("with the same UNP it is the same issuer; change its name with “Edit”")
        yield Problem("bad_value", str(message), field="unp")
        return
    yield from passing.party_problems(succession, "unp")
    if not is_valid_unp(taker.unp):
        message = _("%(number)s has a wrong check digit; check it against the document")
        yield Problem("bad_unp", message % {"number": taker.unp}, field="unp")
    elif not taker.name:
        message = _("no issuer with this UNP is on file, so give its name")
        yield Problem("missing_value", str(message), field="name")
    elif name and name_key(name) not in map(name_key, (taker.name, taker.short_name)):
        message = _("this UNP is on file for %(name)s; check it, or leave the name empty")
        yield Problem("name_conflict", message % {"name": taker.name}, field="name")
