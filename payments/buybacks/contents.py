"""What an application must say, and when and how it must arrive."""

from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db.models import QuerySet, Sum
from django.utils.translation import gettext as _

from depository.core.display import show
from depository.core.identifiers import compact
from depository.core.refusals import Problem
from holders.bank_accounts import usable_forms
from holders.ledger.planning import MOST_BONDS
from holders.ledger.positions import available
from holders.models import Account, BankAccount, Section
from holders.models.journal import EARNING_SECTIONS
from issues.models import HolderKind, Issue
from payments.buybacks.timetable import is_late, timetable_of
from payments.models import Application

DETAILS = ("name", "unp", "document", "address", "phone")
CONTENTS = (*DETAILS, "iban", "agrees", "is_signed", "has_statement")


def mandatory_contents(issue: Issue, account: Account) -> list[str]:
    holder = account.holder
    assert holder
    # A foreign company has no UNP, and is known by its document as an individual is.
    has_unp = holder.kind != HolderKind.INDIVIDUAL and holder.country == "BY"
    optional = {
        "unp": issue.buyback_unp_optional or not has_unp,
        "document": issue.buyback_document_optional or has_unp,
        "agrees": issue.buyback_agreement_optional,
        "has_statement": not issue.buyback_needs_statement,
    }
    return [name for name in CONTENTS if not optional.get(name)]


def usable_bank(issue: Issue, account: Account, day: date) -> BankAccount | None:
    """The bank account that a list would pay to."""
    usable = _bank_accounts(account).filter(
        currency__in=issue.currencies, form__in=usable_forms(day)
    )
    return min(
        usable,
        key=lambda each: (each.account_id != account.pk, issue.currencies.index(each.currency)),
        default=None,
    )


def known_contents(issue: Issue, account: Account, day: date) -> dict[str, str]:
    bank = usable_bank(issue, account, day) or account.bank_accounts.first()
    details = {name: getattr(account.holder, name) for name in DETAILS}
    return details | {"iban": bank.iban if bank else ""}


def seller_problems(issue: Issue, account: Account, quantity: int = 1) -> Iterator[Problem]:
    yield from issue.problems_if_closed("issue")
    if account.kind != Account.Kind.HOLDER or account.closed_on:
        message = _(
            "%(number)s is not an open account of a holder; an owner served by another"
            " depositary first transfers the bonds to an account here"
        )
        yield Problem("not_eligible", message % {"number": account.number}, field="account")
    if not 0 < quantity <= MOST_BONDS:
        message = _("the number of bonds must be a whole number above zero")
        yield Problem("bad_value", message, field="quantity")


def offered(issue: Issue, account: Account) -> int:
    """Bonds in applications that await a decision: still free, but spoken for."""
    waiting = account.applications.filter(buyback__issue=issue, state=Application.State.RECEIVED)
    return _bonds(waiting)


def defects(application: Application, today: date) -> Iterator[Problem]:
    """The grounds for refusing an application that is about to be put on file."""
    issue, account, timetable = application.issue, application.account, timetable_of(application)
    for name in mandatory_contents(issue, account):
        if not getattr(application, name):
            label = Application._meta.get_field(name).verbose_name  # type: ignore[union-attr]
            message = _("the application lacks what the decision requires: “%(what)s”")
            yield Problem("missing_value", message % {"what": label}, field=name)
    if application.unp and account.holder and account.holder.unp not in ("", application.unp):
        message = _("the UNP in the application is not that of the account's holder")
        yield Problem("bad_unp", message, field="unp")
    if application.by_fax and not issue.buyback_fax_allowed:
        message = _("the decision does not allow an application by fax")
        yield Problem("fax_not_allowed", message, field="by_fax")
    last_day = timetable.deliver_by if issue.buyback_late_allowed else timetable.apply_by
    if application.received_on > last_day and is_late(application):
        message = _("the application came on %(received)s, and the last day for it was %(last)s")
        facts = {"received": show(application.received_on), "last": show(last_day)}
        yield Problem("late_application", message % facts, field="received_on")
    free = available(issue, account, Section.FREE, min(today, timetable.deliver_by))
    if application.quantity > (left := max(free - offered(issue, account), 0)):
        message = _(
            "bonds offered: %(wanted)s; free on the account and in no other application: %(left)s"
        )
        facts = {"wanted": show(application.quantity), "left": show(left)}
        yield Problem("insufficient_bonds", message % facts, field="quantity")
    yield from share_problems(application)


def share_problems(application: Application) -> Iterator[Problem]:
    """The terms may limit what one holder sells on a date, over all their accounts."""
    issue, holder_id = application.issue, application.account.holder_id
    if issue.buyback_max_share is None:
        return
    others = application.buyback.applications.filter(account__holder=holder_id)
    others = others.exclude(pk=application.pk or 0)
    balances = issue.balances.filter(account__holder=holder_id, section__in=EARNING_SECTIONS)
    # Bonds already delivered for this date were part of the holding.
    held = _bonds(balances) + _bonds(others.filter(state__in=Application.SOLD))
    limit = int(held * issue.buyback_max_share / 100)
    taken = _bonds(others.filter(state__in=[*Application.OPEN, *Application.SOLD]))
    if application.quantity + taken > limit:
        message = _(
            "on one date a holder may sell %(share)s percent of their %(held)s bonds, that is"
            " %(limit)s; their other applications offer %(taken)s"
        )
        facts = {"share": issue.buyback_max_share, "held": held, "limit": limit, "taken": taken}
        shown = {name: show(value) for name, value in facts.items()}
        yield Problem("over_buyback_limit", message % shown, field="quantity")


def _bonds(rows: QuerySet[Any]) -> int:
    return rows.aggregate(bonds=Sum("quantity", default=0))["bonds"]


def named_bank(application: Application) -> BankAccount | None:
    """The bank details on file that the application names, in the issue's preferred currency."""
    currencies = application.issue.currencies
    on_file = _bank_accounts(application.account)
    named = [each for each in on_file if compact(each.iban) == compact(application.iban)]
    return min(
        named, key=lambda each: [*currencies, each.currency].index(each.currency), default=None
    )


def bank_problem(application: Application) -> Problem | None:
    """Money goes only to bank details on file, and changing those takes a second person."""
    if named_bank(application):
        return None
    message = _(
        "account %(iban)s in the application is not among the holder's bank details;"
        " enter it on the depo account's page first"
    )
    return Problem("bank_details_differ", message % {"iban": application.iban})


def _bank_accounts(account: Account) -> QuerySet[BankAccount]:
    own = BankAccount.objects.filter(account__holder=account.holder_id, account__closed_on=None)
    return own.order_by("id")
