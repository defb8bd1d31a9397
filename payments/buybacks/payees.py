"""A buyback pays the account that its application names, whatever else the holder has."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from depository.core.actors import Actor
from depository.core.language import in_office_language
from holders.bank_accounts import read_bank_account, usable_forms
from payments.buybacks.contents import named_bank
from payments.entitlements import history, payees
from payments.entitlements.history import Bank, Kind
from payments.entitlements.totals import UNSENT, sum_up
from payments.models import Application, Hold, LineEvent, Payout


def bank_of(application: Application) -> Bank | None:
    """A deal off the listed dates has no application, so it goes by the holder's details."""
    if application.basis != Application.Basis.TERMS:
        return None
    if application.bank_currency:
        iban = read_bank_account(application.iban)[0]
        return Bank(application.bank_currency, iban, application.bic)
    bank = named_bank(application)  # an earlier version accepted it, and kept only the number
    return Bank(bank.currency, bank.iban, bank.bic) if bank else None


def can_join(payout: Payout, application: Application) -> bool:
    """A depo account has one line on a list, and so one bank account."""
    listed = payout.applications.filter(account=application.account_id)
    return all(bank_of(each) == bank_of(application) for each in listed)


def undirect(payout: Payout, applications: Sequence[Application]) -> None:
    """Lets a seller's further bonds join their line. `direct` then names its account again."""
    LineEvent.objects.filter(
        line__payout=payout,
        line__account__in=[each.account_id for each in applications],
        kind=Kind.DIRECTED,
        ground=_ground(),
    ).delete()


def direct(actor: Actor, payout: Payout, applications: Sequence[Application]) -> None:
    banks = {each.account_id: bank for each in applications if (bank := bank_of(each))}
    lines = payout.lines.filter(account__in=banks, status__in=UNSENT)
    histories = history.load(payout, lines, min(actor.today, payout.eve))
    for each in histories:
        bank, story = banks[each.line.account_id], each.story
        if story.bank:
            continue  # a person has redirected it
        is_usable = read_bank_account(bank.iban)[1] in usable_forms(payout.payment_date)
        if is_usable:
            each.add(Kind.DIRECTED, ground=_ground(), **bank._asdict())
        if is_usable == (story.own_hold == Hold.NO_ACCOUNT):
            each.add(Kind.HOLD_ENDED if is_usable else Kind.HELD, hold=Hold.NO_ACCOUNT)
    if histories:
        payees.update(payout, histories)
        sum_up(payout)


def _ground() -> str:
    with in_office_language():
        return _("buyback application")
