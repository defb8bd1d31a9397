"""A bank file for a batch that was made without one.

The issuer may have paid from the batch's table meanwhile, so the file holds only what is still
unpaid, under the same references, and is made once.
"""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from django.db import transaction
from django.db.models import Count, Exists, OuterRef, Q, QuerySet, Sum
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from depository.core import approvals, audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.display import show, show_money
from depository.core.figures import Figure
from depository.core.jobs import background
from depository.core.models import AuditRecord, Import, Job
from depository.core.refusals import Problem, Refusal, refuse_if_any
from depository.core.texts import required_text
from issues.decrees import current_calendar
from payments.banks.remittance import Remittance
from payments.models import Booking, Dispatch, PayerAccount, Payment
from payments.settlement.bank_files import Kinds, refuse_gaps, store_files
from payments.settlement.outdated_payments import outdated
from payments.settlement.payers import payer_accounts

MOST_PAYMENTS_AT_ONCE = 2000
LATE_FILE = _("Bank file for a batch made without one")
KIND = "dispatch.late_file"
GROUND = _("how it is known that they are unpaid")


def unpaid(dispatch: Dispatch) -> QuerySet[Payment]:
    return dispatch.payments.filter(state=Payment.State.SENT)


def awaits_file(dispatch: Dispatch) -> bool:
    return not dispatch.cancelled_on and not dispatch.has_files and unpaid(dispatch).exists()


def unpaid_kinds(dispatch: Dispatch) -> Kinds:
    kinds = defaultdict(set)
    for currency, kind in unpaid(dispatch).values_list("currency", "line__payout__kind").distinct():
        kinds[currency].add(kind)
    return dict(kinds)


def last_download(dispatch: Dispatch) -> AuditRecord | None:
    """A batch with no file has only its table to download."""
    return audit.history_of(dispatch).filter(event="Downloaded").order_by("id").last()


def may_be_in_payment(dispatch: Dispatch) -> bool:
    """Whether anything shows that the issuer has got the batch, to pay it in another way."""
    return _made_otherwise(dispatch).exists() or bool(last_download(dispatch))


def _made_otherwise(dispatch: Dispatch) -> QuerySet[Payment]:
    return dispatch.payments.filter(state__in=[Payment.State.PAID, Payment.State.RETURNED])


def _checked_accounts(dispatch: Dispatch) -> dict[str, PayerAccount]:
    """Locks the batch, and gives the accounts that its file would draw on."""
    dispatch.payout.lock()
    dispatch.refresh_from_db()
    if dispatch.has_files:
        message = _("this batch already has its bank file; download it from the batch's page")
        raise Refusal("wrong_state", str(message))
    if not awaits_file(dispatch):
        raise Refusal("already_paid", str(_("no payment of this batch is still on its way")))
    refuse_if_any(_doubts(dispatch))
    accounts, kinds = payer_accounts(dispatch.payout.issue, dispatch.payer), unpaid_kinds(dispatch)
    refuse_gaps(dispatch.payer, accounts, kinds)
    return {currency: accounts[currency] for currency in kinds}


def _doubts(dispatch: Dispatch) -> Iterator[Problem]:
    payments, made_on = unpaid(dispatch), timezone.localdate(dispatch.made_at)
    about_payments = approvals.waiting().filter(
        subject_type=Payment._meta.label_lower, subject_id__in=payments.values("id")
    )
    if approvals.waiting(dispatch).exclude(kind=KIND).exists() or about_payments.exists():
        message = _("a request about these payments awaits approval; decide on it first")
        yield Problem("double_payment", str(message))
    if _statement_is_pending():
        message = _(
            "a bank statement that may show these payments is not imported yet; decide on it first"
        )
        yield Problem("double_payment", str(message))
    alike = Q(Exists(payments.filter(currency=OuterRef("currency"), amount=OuterRef("amount"))))
    alike |= Q(party_account__in=payments.values("iban"))
    for currency, _count, total in _totals(dispatch):
        alike |= Q(currency=currency, amount=total)
    debits = Booking.objects.filter(state=Booking.State.OPEN, kind=Booking.Kind.DEBIT)
    if debits.filter(Q(dispatch=dispatch) | alike & Q(day__gte=made_on)).exists():
        message = _("a statement has an unresolved debit that may be this money; resolve it first")
        yield Problem("double_payment", str(message))
    yield from outdated(dispatch, payments)


def _statement_is_pending() -> bool:
    """Whichever payments it concerns: its bookings are not stored until it is imported."""
    unfinished = [Import.State.WAITING, Import.State.APPLYING]
    jobs = Job.objects.filter(state__in=[Job.State.QUEUED, Job.State.RUNNING])
    return (
        approvals.waiting().filter(kind="statement.import").exists()
        or jobs.filter(kind__startswith="statement.").exists()
        or Import.objects.filter(kind="statement", state__in=unfinished).exists()
    )


def _totals(dispatch: Dispatch) -> list[tuple[str, int, Decimal]]:
    by_currency = unpaid(dispatch).values_list("currency").order_by("currency")
    return list(by_currency.annotate(Count("id"), Sum("amount")))


def contents(dispatch: Dispatch) -> Iterator[Figure]:
    """What the file would hold, and the signs that the issuer pays the batch in another way."""
    totals = _totals(dispatch)
    yield Figure(_("payments in the file"), sum(count for _currency, count, _total in totals))
    yield Figure(_("amount"), show([show_money(total, code) for code, _count, total in totals]))
    yield Figure(_("payments already made without a file"), _made_otherwise(dispatch).count())
    download = last_download(dispatch)
    when = f"{show(download.at)}, {download.username}" if download else _("never")
    yield Figure(_("the table was last downloaded"), when)


def _figures(dispatch: Dispatch, ground: str) -> Iterator[Figure]:
    accounts = _checked_accounts(dispatch)
    yield from contents(dispatch)
    yield Figure(_("payer's account"), show(sorted(map(str, accounts.values()))))
    yield Figure(GROUND, required_text(ground, "ground"))


@transaction.atomic
def make_file(actor: Actor, *, dispatch: Dispatch, ground: str = "") -> Dispatch:
    """It asks for payment today at the earliest, since a bank refuses a date that has passed."""
    accounts = _checked_accounts(dispatch)
    day = current_calendar().following(max(dispatch.execute_on, actor.today))
    figures = [*contents(dispatch), Figure(_("payment date"), day), Figure(GROUND, ground or None)]
    store_files(Remittance(dispatch, unpaid(dispatch), actor.now, day), accounts)
    dispatch.drawn_on |= {currency: account.iban for currency, account in accounts.items()}
    dispatch.save()
    audit.record(actor, LATE_FILE, dispatch, figures)
    return dispatch


@background(KIND, LATE_FILE)
def _make_in_background(actor: Actor, *, dispatch: Dispatch, ground: str) -> Dispatch:
    # A job that is run again finds that its first run did the work.
    return dispatch if dispatch.has_files else make_file(actor, dispatch=dispatch, ground=ground)


# There is no rehearsal, which would leave a file in the storage. The figures make the checks.
@controlled(KIND, LATE_FILE, figures=_figures, subject="dispatch", trial=False)
def order_file(actor: Actor, *, dispatch: Dispatch, ground: str) -> Dispatch | Job:
    if dispatch.count <= MOST_PAYMENTS_AT_ONCE:
        return make_file(actor, dispatch=dispatch, ground=ground)
    return _make_in_background.enqueue(actor, dispatch.reference, dispatch=dispatch, ground=ground)
