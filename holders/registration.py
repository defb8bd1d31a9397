"""Taking an issue on: its terms, its issuer's account, and all its bonds as unplaced."""

from collections.abc import Iterator
from datetime import date

from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.figures import Figure
from depository.core.refusals import Problem, Refusal
from holders.ledger.posting import post
from holders.ledger.routes import Kind, Movement
from holders.models import Account, Ledger
from issues.models import Issue
from issues.terms.reading import read_terms
from issues.terms.storing import checked_terms, describe, store
from issues.terms.writing import as_text


def _figures(text: str, source: str, serviced_from: date) -> Iterator[Figure]:
    terms = checked_terms(text, source)
    yield Figure(_("serviced from"), serviced_from)
    yield from describe(terms)


@controlled("issue.register", _("Registration of an issue"), figures=_figures)
def register_issue(actor: Actor, *, text: str, source: str, serviced_from: date) -> Issue:
    """Loads a terms file. Terms that are already on file change nothing."""
    terms = checked_terms(text, source)
    if known := Issue.objects.filter(code=terms.issue.code).first():
        if as_text(terms) in (as_text(read_terms(each.document)) for each in known.versions.all()):
            return known
        message = _("issue %(code)s is already on file with other terms; amend it on its page")
        raise _bad_terms(message % {"code": known.code}, source, "code")
    terms.issue.serviced_from = serviced_from
    issue = store(terms, terms.issue.decided_on)
    Ledger.objects.create(issue=issue, issuer_account=_issuer_account(actor, issue, source))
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
