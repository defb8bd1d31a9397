"""A batch's payments that would go elsewhere, or be smaller, if it were made today."""

from collections.abc import Iterable, Iterator
from itertools import islice

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from depository.core import sql
from depository.core.refusals import Problem
from holders.models import BankAccount
from holders.models.journal import Section, Transfer
from payments.entitlements import history
from payments.models import Difference, Dispatch, Payment

MOST_NAMED = 20


def outdated(dispatch: Dispatch, payments: QuerySet[Payment]) -> Iterator[Problem]:
    """Once such a payment is cancelled, its line follows the change."""
    payments = payments.order_by("id")
    message = _(
        "the bonds of %(payee)s have been arrested since the batch was made;"
        " cancel payment %(reference)s first"
    )
    yield from _problems(message, _arrested(dispatch, payments)[:MOST_NAMED])
    message = _(
        "the bank details of %(payee)s have changed since the batch was made;"
        " cancel payment %(reference)s first"
    )
    yield from _problems(message, islice(_to_former_accounts(dispatch, payments), MOST_NAMED))
    message = _("after a correction, %(payee)s is owed less; cancel payment %(reference)s first")
    overpaid = Difference.objects.filter(state=Difference.State.OPEN).values("line")
    yield from _problems(message, payments.filter(line__in=overpaid)[:MOST_NAMED])


def _problems(message: str, payments: Iterable[Payment]) -> Iterator[Problem]:
    for payment in payments:
        yield Problem("wrong_state", message % {"payee": payment.payee, "reference": payment})


def _arrested(dispatch: Dispatch, payments: QuerySet[Payment]) -> QuerySet[Payment]:
    issue, made_at = dispatch.payout.issue, dispatch.made_at
    since = Q(date__gte=timezone.localdate(made_at)) | Q(recorded_at__gt=made_at)
    arrests = Transfer.objects.filter(since, issue=issue, kind=Transfer.Kind.ARREST)
    standing = issue.balances.filter(
        section=Section.ARRESTED, quantity__gt=0, account__in=arrests.values("to_account")
    )
    return payments.filter(line__account__in=standing.values("account"))


def _to_former_accounts(dispatch: Dispatch, payments: QuerySet[Payment]) -> Iterator[Payment]:
    """A line that was given an account by name keeps it, whatever the holder's details become."""
    on_record = BankAccount.objects.filter(
        account__holder=OuterRef("line__account__holder"), iban=OuterRef("iban")
    )
    others = payments.exclude(Exists(on_record)).select_related("line")
    for some in sql.batches(others.iterator()):
        lines = history.load(dispatch.payout, [each.line for each in some], dispatch.execute_on)
        yield from (each for each, line in zip(some, lines, strict=True) if not line.story.bank)
