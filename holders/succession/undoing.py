"""Undoing a merge or a succession that was a mistake. Entries and payments made since stand."""

from collections.abc import Iterator

from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.figures import Figure
from depository.core.refusals import Problem, refuse_if_any
from depository.core.texts import required_text
from holders import changes
from holders.accounts import identity_problems
from holders.models import BankAccount, BuyerLink, Holder, Succession, Transfer
from holders.succession import issuers, passing
from holders.succession.holders import account_figures
from holders.succession.lineage import ending_of
from issues.duties.calendar import duties_about

Kind = Succession.Kind


def _figures(succession: Succession, ground: str) -> Iterator[Figure]:
    passing.lock(succession)
    yield Figure(_("operation"), succession)
    if succession.kind == Kind.ISSUER:
        codes = [issue.code for issue in issuers.moved_issues(succession)]
        yield Figure(_("issues that pass"), codes)
    else:
        accounts = passing.moved_accounts(succession)
        yield from account_figures(accounts, with_banks=succession.kind == Kind.MERGE)
        for bank in succession.before.get("banks", ()):
            yield Figure(_("bank account that is restored"), str(BankAccount(**bank)))
        own = Q(from_account__in=accounts) | Q(to_account__in=accounts)
        if count := Transfer.objects.filter(own, recorded_at__gt=succession.made_at).count():
            yield Figure(_("entries made since, which stand"), count)
    more: list[Figure] = []
    passing.describe(succession, more)
    yield from more
    yield Figure(_("ground"), ground)


@controlled(
    "succession.undo", _("Undoing of a merge or succession"), figures=_figures, subject="succession"
)
def undo(actor: Actor, *, succession: Succession, ground: str) -> Succession:
    figures = list(_figures(succession, required_text(ground, "ground")))
    refuse_if_any(_obstacles(succession))
    succession.undone_at = actor.now
    succession.save()
    passing.record(actor, _("Merge or succession undone"), succession, figures)
    (_undo_issuers if succession.kind == Kind.ISSUER else _undo_holders)(actor, succession)
    passing.undone(actor, succession)
    return succession


def _obstacles(succession: Succession) -> Iterator[Problem]:
    assert succession.successor
    if succession.undone_at:
        yield Problem("wrong_state", str(_("this has already been undone")))
    elif later := ending_of(succession.successor):
        yield Problem("superseded", _("undo “%(later)s” first") % {"later": later})


def _undo_issuers(actor: Actor, succession: Succession) -> None:
    giver, taker = succession.to_issuer, succession.from_issuer
    assert giver and taker  # noqa: PT018
    issuers.lock_issues(succession)
    passing.pass_back(succession)
    own = Q(pk__in=succession.before["duties"]) | Q(issue__issuer=taker)
    duties_about(giver).filter(own).update(subject_id=taker.pk, subject_name=str(taker))
    issuers.follow_issues(actor, succession, giver, taker)


def _undo_holders(actor: Actor, succession: Succession) -> None:
    giver, taker, before = succession.to_holder, succession.from_holder, succession.before
    assert giver and taker  # noqa: PT018
    passing.pass_back(succession)
    BuyerLink.objects.filter(pk__in=before["links"], holder=giver).delete()
    news: list[changes.Changed] = []
    if succession.kind == Kind.MERGE:
        # A detail that was edited since is the kept holder's own.
        taken = [name for name, value in before["taken"].items() if getattr(giver, name) == value]
        news += _change(actor, giver, dict.fromkeys(taken, ""))
        news += _change(actor, taker, before["identifiers"])
    else:
        # Details entered since are the successor's, and must not get the predecessor's money.
        BankAccount.objects.filter(account__in=passing.moved_accounts(succession)).delete()
        BankAccount.objects.bulk_create(BankAccount(**bank) for bank in before["banks"])
    changes.record(actor, [*passing.note_passages(actor, succession, giver, taker), *news])


def _change(actor: Actor, holder: Holder, details: dict[str, str]) -> list[changes.Changed]:
    if twins := [
        problem
        for problem in identity_problems(holder, vars(holder) | details)
        if problem.code == "holder_exists"
    ]:
        message = _("another holder now has the UNP or personal number of %(name)s; erase it there")
        refuse_if_any([Problem(twins[0].code, message % {"name": holder.name})])
    news = list(changes.of_identity(holder.pk, vars(holder), details))
    audit.save(actor, _("Details changed"), holder, details)
    return news
