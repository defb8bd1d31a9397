"""Closing a depo account, and opening it again."""

from collections.abc import Iterator

from django.db import connection
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from depository.core import audit, sql
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.display import show
from depository.core.figures import Figure
from depository.core.refusals import Problem, Refusal, refuse_if_any
from holders import changes
from holders.accounts import before_closing
from holders.models import Account, Order
from holders.succession.lineage import problems_if_ended


def _figures(account: Account, ground: str) -> Iterator[Figure]:
    yield Figure(_("depo account"), account)
    yield Figure(_("ground"), ground)


@controlled("account.close", _("Closing of an account"), figures=_figures, subject="account")
def close_account(actor: Actor, *, account: Account, ground: str) -> Account:
    changes.lock()
    _lock_every_issue()
    account.refresh_from_db()
    refuse_if_any(_obstacles(account))
    before_closing(actor, account)
    account.closed_on = actor.today
    account.save(update_fields=["closed_on"])
    audit.record(actor, _("Account closed"), account, [Figure(_("ground"), ground)])
    changes.record(actor, _bank_changes(account))
    return account


@controlled("account.reopen", _("Reopening of an account"), figures=_figures, subject="account")
def reopen_account(actor: Actor, *, account: Account, ground: str) -> Account:
    """For one that was closed by mistake, or whose past entries must be corrected."""
    changes.lock()
    account.refresh_from_db()
    if not account.closed_on:
        raise Refusal("wrong_state", str(_("this account is not closed")))
    refuse_if_any(problems_if_ended(account.holder))
    account.closed_on = None
    account.save(update_fields=["closed_on"])
    audit.record(actor, _("Reopening of an account"), account, [Figure(_("ground"), ground)])
    changes.record(actor, _bank_changes(account))
    return account


def _bank_changes(account: Account) -> Iterator[changes.Changed]:
    """The holder's other accounts can be paid by its bank details only while it is open."""
    assert account.holder_id
    for currency, *bank in account.bank_accounts.values_list("currency", "iban", "bic"):
        old, new = (bank, []) if account.closed_on else ([], bank)
        yield changes.of_bank(account.holder_id, account.pk, currency, old, new)


def _lock_every_issue() -> None:
    """Bonds or money may be on their way to the account under any issue's lock, even a new one's.

    Closing is rare, so it waits for them all, and postings need not lock their accounts.
    """
    if connection.vendor == "postgresql":
        sql.execute("LOCK TABLE issues_issue IN EXCLUSIVE MODE", {})


def _obstacles(account: Account) -> Iterator[Problem]:
    if account.closed_on:
        yield Problem("account_closed", _("account %(number)s is closed") % vars(account))
    elif not account.takes_orders:
        yield Problem("bad_value", str(_("only a holder's or a correspondent account is closed")))
    for balance in account.balances.filter(quantity__gt=0).select_related("issue"):
        message = _("the account still holds %(quantity)s of %(code)s in the section “%(section)s”")
        facts = {"quantity": show(balance.quantity), "code": balance.issue.code}
        facts["section"] = balance.get_section_display()
        yield Problem("account_not_empty", message % facts)
    own = Order.objects.filter(Q(from_account=account) | Q(to_account=account))
    for order in own.filter(state=Order.State.ENTERED):
        message = _("“%(order)s” awaits approval; approve or reject it first")
        yield Problem("order_waiting", message % {"order": order})
