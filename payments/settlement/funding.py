"""The issuer's money, where the depositary pays for it. It is kept list by list."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.dates import check_day
from depository.core.display import show, show_money
from depository.core.figures import Figure
from depository.core.language import in_office_language
from depository.core.refusals import Refusal
from issues.decrees import current_calendar
from payments.entitlements import fixed_penalties
from payments.entitlements.issuers_money import Funding as Funding
from payments.entitlements.issuers_money import funded_on as funded_on
from payments.entitlements.issuers_money import funding_of, kept_elsewhere
from payments.models import Payout, Receipt


def bring_over(payout: Payout, currency: str) -> None:
    """Books to this list what others keep for its lines, as of the day since which we have it."""
    for kept in list(kept_elsewhere(payout)):
        if kept.currency == currency:
            for own, other, sign in ((kept.source, payout, -1), (payout, kept.source, 1)):
                with in_office_language():
                    document = _("Moved between lists: %(list)s") % {"list": other}
                own.receipts.create(
                    date=kept.since,
                    currency=currency,
                    amount=sign * kept.amount,
                    document=document[:200],
                    other_list=other,
                    came_back=kept.came_back,
                )


def funding_deadline(payout: Payout, today: date) -> date:
    """The working day before payment, or today if that has passed."""
    return max(current_calendar().working_days_before(payout.payment_date, 1), today)


def _figures(
    payout: Payout, day: date, currency: str, amount: Decimal, document: str
) -> Iterable[Figure]:
    return [
        Figure(_("date"), day),
        Figure(_("amount"), show_money(amount, currency)),
        Figure(_("payment document"), document),
    ]


@controlled("funding.receipt", _("The issuer's money recorded"), figures=_figures, subject="payout")
def record_receipt(
    actor: Actor, *, payout: Payout, day: date, currency: str, amount: Decimal, document: str
) -> Payout:
    """Money from the issuer for this list, or, if negative, a remainder given back."""
    payout.lock()
    check_day(actor, day)
    if currency not in payout.currencies or not amount:
        message = _("give an amount other than zero, in %(currencies)s")
        raise Refusal(
            "bad_value", message % {"currencies": show(payout.currencies)}, field="amount"
        )
    values = {"date": day, "currency": currency, "amount": amount, "document": document}
    if payout.receipts.filter(**values).exists():
        raise Refusal(
            "duplicate_row", str(_("this document is already recorded")), field="document"
        )
    receipt = Receipt.objects.create(payout=payout, **values)
    if funding_of(payout)[currency].remainder < 0:
        raise Refusal(
            "not_funded", str(_("no more than the remainder can go back")), field="amount"
        )
    audit.record(
        actor,
        _("The issuer's money recorded"),
        payout,
        _figures(payout, day, currency, amount, document),
    )
    fixed_penalties.follow_receipt(actor, receipt)
    return payout
