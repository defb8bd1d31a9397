"""Taking an issue on: its terms, its issuer's account, and all its bonds as unplaced."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.figures import Figure
from depository.core.hooks import Hook
from depository.core.models import Approval
from depository.core.refusals import Problem, Refusal, refuse_if_any
from holders import service
from holders.ledger.posting import post
from holders.ledger.routes import Kind, Movement
from holders.models import Account, Ledger
from holders.succession.lineage import problems_if_ended
from issues.decisions.checks import checked
from issues.drafts import lock_open
from issues.models import Issue, IssueDraft
from issues.pricing import schedule_in, schedule_of
from issues.terms.keys import Terms
from issues.terms.reading import read_terms
from issues.terms.storing import checked_terms, describe, store
from issues.terms.writing import as_text

# Takes the checked terms of a draft that is part of a takeover.
draft_finished: Hook[[Actor, IssueDraft, str]] = Hook()


def _figures(
    text: str, source: str, serviced_from: date, passed_over: list[int] | None = None, **_draft: Any
) -> Iterator[Figure]:
    terms = checked_terms(text, source)
    yield Figure(_("serviced from"), serviced_from)
    yield from service.passed_over_figures(
        x for x in schedule_in(terms) if x.number in (passed_over or ())
    )
    yield from describe(terms)


def _reopen(actor: Actor, reason: str, draft: IssueDraft | None = None, **_terms: Any) -> None:
    if draft:
        draft.state = IssueDraft.State.OPEN
        draft.save(update_fields=["state"])
        audit.record(actor, _("Draft returned"), draft, [Figure(_("reason"), reason)])


@controlled(
    "issue.register",
    _("Registration of an issue"),
    figures=_figures,
    subject="draft",
    on_refusal=_reopen,
)
def register_issue(
    actor: Actor,
    *,
    text: str,
    source: str,
    serviced_from: date,
    draft: IssueDraft | None = None,
    passed_over: list[int] | None = None,
) -> Issue:
    """Loads a terms file. Terms that are already on file change nothing.

    `passed_over` are the payments still to come that a clerk has said are not ours.
    """
    terms = checked_terms(text, source)
    issue = _register(actor, terms, source, serviced_from, is_confirmed=passed_over is not None)
    if draft:
        IssueDraft.objects.filter(pk=draft.pk).update(state=IssueDraft.State.DONE, issue=issue)
    return issue


@transaction.atomic
def submit_draft(
    actor: Actor,
    draft: IssueDraft,
    values: dict[str, Any],
    serviced_from: date,
    *,
    is_paid_elsewhere: bool = False,
) -> Approval:
    """Checks the terms against the decision's own totals, and sends them to a second person."""
    terms = _close_draft(draft, values)
    source = draft.source or str(draft)
    return submit_terms(
        actor,
        as_text(terms),
        source,
        serviced_from,
        is_paid_elsewhere=is_paid_elsewhere,
        draft=draft,
    )


@transaction.atomic
def finish_draft(actor: Actor, draft: IssueDraft, values: dict[str, Any]) -> None:
    """For a draft that is approved together with the rest of its takeover."""
    draft_finished(actor, draft, as_text(_close_draft(draft, values)))


def _close_draft(draft: IssueDraft, values: dict[str, Any]) -> Terms:
    lock_open(draft)
    terms, problems = checked(values)
    refuse_if_any(problems)
    assert terms
    draft.state = IssueDraft.State.WAITING
    draft.save(update_fields=["state"])
    return terms


def submit_terms(
    actor: Actor,
    text: str,
    source: str,
    serviced_from: date,
    *,
    is_paid_elsewhere: bool = False,
    **draft: IssueDraft,
) -> Approval:
    """Asks the clerk about any payment still to come that the service date would leave out."""
    unpaid = service.unpaid_before(
        schedule_in(checked_terms(text, source)), serviced_from, actor.today
    )
    refuse_if_any(() if is_paid_elsewhere else service.questions_about(unpaid))
    numbers = [period.number for period in unpaid]
    return register_issue.submit(
        actor, text=text, source=source, serviced_from=serviced_from, passed_over=numbers, **draft
    )


def _register(
    actor: Actor, terms: Terms, source: str, serviced_from: date, *, is_confirmed: bool
) -> Issue:
    if known := Issue.objects.filter(code=terms.issue.code).first():
        if as_text(terms) in (as_text(read_terms(each.document)) for each in known.versions.all()):
            return known
        message = _("issue %(code)s is already on file with other terms; amend it on its page")
        raise _bad_terms(message % {"code": known.code}, source, "code")
    terms.issue.serviced_from = serviced_from
    issue = store(terms, terms.issue.decided_on)
    refuse_if_any(problems_if_ended(issue.issuer))
    confirmed = service.last_before(schedule_of(issue), serviced_from) if is_confirmed else None
    Ledger.objects.create(
        issue=issue,
        issuer_account=_issuer_account(actor, issue, source),
        paid_elsewhere_through=confirmed,
    )
    audit.record(actor, _("Issue registered"), issue, [Figure(_("file"), source)])
    day = min(issue.decided_on, actor.today)
    post(actor, [Movement(issue, Kind.REGISTRATION, day, issue.quantity, f"{issue.code}:issued")])
    return issue


def _issuer_account(actor: Actor, issue: Issue, source: str) -> Account:
    issuer = issue.issuer
    if not issue.issuer_account and (opened := issuer.accounts.filter(closed_on=None).first()):
        return opened
    account, _created = Account.objects.get_or_create(
        number=issue.issuer_account or f"E{issuer.unp}",
        defaults={"kind": Account.Kind.ISSUER, "issuer": issuer, "opened_on": actor.today},
    )
    if account.issuer != issuer:
        message = _("account %(account)s belongs to somebody else") % {"account": account}
        raise _bad_terms(message, source, "issuer.account")
    return account


def _bad_terms(message: str, source: str, key: str) -> Refusal:
    return Refusal.of([Problem("bad_terms", message, source, column=key)])
