"""What is missing before a batch or its bank file can be made, each with the way to enter it."""

from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from depository.core.actors import Actor
from depository.core.display import show, show_money
from depository.core.models import Office
from depository.core.money import BYN
from depository.core.pages.panels import Custom, Panel, admin_url, record_url, url_of
from issues.models import RateSeries
from payments.entitlements.totals import has_lines, lines_paid_with, totals_of
from payments.models import Dispatch, Payer, PayerAccount, Payout, PayoutLine
from payments.settlement import bank_files, late_files
from payments.settlement.funding import Funding
from payments.settlement.payers import payer_accounts

Status = PayoutLine.Status
CHANGE_ACCOUNT, CHANGE_RATE = "payments.change_payeraccount", "issues.change_rateseries"


class Missing(NamedTuple):
    text: str
    remedy: str
    url: str
    permission: str


def before_batch(
    actor: Actor, payout: Payout, payer: str, fundings: Iterable[Funding]
) -> Iterator[Panel]:
    missing = list(_rates(payout))
    if payout.state not in Payout.ENDED:
        missing += _for_unsent_lines(payout, payer)
    if payer == Payer.DEPOSITARY:
        missing += _funding(payout, fundings)
    return _panel(actor, _("Missing before the payments are sent"), missing)


def before_late_file(actor: Actor, dispatch: Dispatch) -> Iterator[Panel]:
    accounts = payer_accounts(dispatch.payout.issue, dispatch.payer)
    gaps = bank_files.gaps(dispatch.payer, accounts, late_files.unpaid_kinds(dispatch))
    missing = [_with_remedy(gap, dispatch.payout, dispatch.payer, accounts) for gap in gaps]
    return _panel(actor, _("Missing for a bank file"), missing)


def _panel(actor: Actor, title: str, missing: list[Missing]) -> Iterator[Panel]:
    if missing:
        user = actor.user
        items = [(each, bool(user and user.has_perm(each.permission))) for each in missing]
        yield Custom("admin/panels/missing.html", {"title": title, "items": items}, "missing")


def _rates(payout: Payout) -> Iterator[Missing]:
    issue = payout.issue
    if payout.provisional:
        text = _("The income is provisional: the index is not confirmed through the period.")
        series = RateSeries.objects.filter(code=issue.index).first()
        url = url_of(series) if series else admin_url("issues_rateseries_changelist")
        yield Missing(text, _("Open the rate"), url, "issues.view_rateseries")
    if has_lines(payout, Status.WAITING_RATE):
        text = _(
            "Lines in BYN wait for the rate of %(currency)s on %(day)s."
            " They complete by themselves."
        )
        day = show(payout.converts_on)
        url = admin_url("issues_rateseries_enter", code=issue.currency, day=day)
        text %= {"currency": issue.currency, "day": day}
        yield Missing(text, _("Enter a rate"), url, CHANGE_RATE)


def _funding(payout: Payout, fundings: Iterable[Funding]) -> Iterator[Missing]:
    for each in fundings:
        if each.shortfall:
            text = _("The issuer has yet to fund %(amount)s.")
            text %= {"amount": show_money(each.shortfall, each.currency)}
            url = admin_url("payments_payout_receipt", payout.pk, currency=each.currency)
            yield Missing(text, _("Record the issuer's money"), url, "payments.change_payout")


def _for_unsent_lines(payout: Payout, payer: str) -> Iterator[Missing]:
    unsent = (Status.READY, Status.WAITING_RATE)
    currencies = {total.pay_currency for total in totals_of(payout) if total.status in unsent}
    carried = payout.carried_lines.filter(status=Status.READY)
    currencies |= set(carried.values_list("pay_currency", flat=True).distinct())
    if not currencies:
        return
    accounts = payer_accounts(payout.issue, payer)
    for gap in bank_files.gaps(payer, accounts, bank_files.kinds_to_send(payout, currencies)):
        missing = _with_remedy(gap, payout, payer, accounts)
        if gap.problem.code == "no_payer_account" and payer == Payer.ISSUER:
            note = _("Without it, the batch gets only a table for the issuer, and no bank file.")
            missing = missing._replace(text=f"{missing.text} {note}")
        yield missing
    if BYN in currencies and BYN in accounts and accounts[BYN].follows_conventions:
        yield from _statuses(payout)


def _with_remedy(
    gap: bank_files.Gap, payout: Payout, payer: str, accounts: Mapping[str, PayerAccount]
) -> Missing:
    text = f"{capfirst(gap.problem.message)}."
    if gap.problem.code == "no_payer_account":
        owner = {"issuer": payout.issue.issuer_id} if payer == Payer.ISSUER else {}
        url = admin_url("payments_payeraccount_add", currency=gap.currency, **owner)
        return Missing(text, _("Add an account"), url, CHANGE_ACCOUNT)
    if gap.problem.code == "no_purpose_code":
        url = admin_url("payments_payeraccount_purpose_codes", accounts[gap.currency].pk)
        return Missing(text, _("Enter purpose codes"), url, CHANGE_ACCOUNT)
    return Missing(text, _("Settings"), url_of(Office.get()), "core.view_office")


def _statuses(payout: Payout) -> Iterator[Missing]:
    """This stops nothing: we do not know that every bank refuses such a payment."""
    lines = lines_paid_with(payout).filter(status=Status.READY, pay_currency=BYN, payee="")
    unknown = lines.filter(
        account__holder__country="BY", account__holder__unp="", account__holder__personal_id=""
    )
    if first := unknown.order_by("id").values_list("account__holder", "name").first():
        text = _(
            "Payees with neither a UNP nor a personal number: %(count)s, first of them %(name)s."
            " The file cannot give their status, and the bank may refuse those payments."
        )
        text %= {"count": show(unknown.count()), "name": first[1]}
        url = record_url("holders.holder", first[0])
        yield Missing(text, _("Open the holder"), url, "holders.view_holder")
