"""A batch's files for the bank, and what they need. Each payment is in exactly one file."""

import hashlib
import tempfile
from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import IO

from django.core.files import File
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from depository.core.display import show
from depository.core.models import Office
from depository.core.refusals import Problem, refuse_if_any
from payments.banks.conventions import lacks_code
from payments.banks.pain001 import write_pain001
from payments.banks.payee_lists import Sender, write_payee_list
from payments.banks.remittance import Remittance
from payments.models import Dispatch, PayeeList, Payer, PayerAccount, Payout, PayoutLine

Kinds = Mapping[str, Collection[str]]  # the kinds of payment that go in each currency


@dataclass(frozen=True)
class Gap:
    """Something that a bank file needs, and that is not on record."""

    problem: Problem
    currency: str = ""


def kinds_to_send(payout: Payout, currencies: Collection[str]) -> Kinds:
    kinds = {currency: {payout.kind} for currency in currencies}
    carried = payout.carried_lines.filter(status=PayoutLine.Status.READY, pay_currency__in=kinds)
    for currency, kind in carried.values_list("pay_currency", "payout__kind").distinct():
        kinds[currency].add(kind)
    return kinds


def gaps(payer: str, accounts: Mapping[str, PayerAccount], kinds: Kinds) -> Iterator[Gap]:
    known = [accounts[currency] for currency in sorted(kinds) if currency in accounts]
    if payer == Payer.DEPOSITARY:
        office = Office.get()
        if not office.name:
            yield Gap(Problem("missing_value", _("enter the depositary's name in the settings")))
        if not office.unp and any(account.follows_conventions for account in known):
            yield Gap(Problem("missing_value", _("enter the depositary's UNP in the settings")))
    if unknown := sorted(set(kinds) - set(accounts)):
        message = _(
            "the payer has no account in %(currencies)s on record; enter it under payers' accounts"
        )
        yield Gap(Problem("no_payer_account", message % {"currencies": show(unknown)}), unknown[0])
    for account in known:
        own = [kind for kind in Payout.Kind if kind in kinds[account.currency]]
        if lacking := [kind for kind in own if lacks_code(account, kind)]:
            message = _(
                "the payer's account in %(currency)s has no purpose code for: %(kinds)s;"
                " ask the bank for it, and enter it on the account's page"
            )
            facts = {"currency": account.currency, "kinds": show(lacking)}
            yield Gap(Problem("no_purpose_code", message % facts), account.currency)


def refuse_gaps(payer: str, accounts: Mapping[str, PayerAccount], kinds: Kinds) -> None:
    refuse_if_any(gap.problem for gap in gaps(payer, accounts, kinds))


def with_files(dispatches: QuerySet[Dispatch]) -> QuerySet[Dispatch]:
    return dispatches.filter(~Q(file="") | Q(pk__in=PayeeList.objects.values("dispatch")))


def store_files(remittance: Remittance, accounts: Mapping[str, PayerAccount]) -> None:
    """Stores a list for each account that has a layout, and one pain.001 for all the others.

    `accounts` are just those that the money leaves. The caller saves the batch.
    """
    dispatch = remittance.dispatch
    with ExitStack() as stack:
        # Nothing is stored until all is written, since a layout may refuse a payee's name.
        drafts: list[tuple[Dispatch | PayeeList, str, IO[bytes]]] = []
        for currency, account in sorted(accounts.items()):
            if layout := account.layout:
                draft = stack.enter_context(tempfile.TemporaryFile())
                sender = Sender(
                    dispatch.reference, remittance.execute_on, remittance.payer, account
                )
                write_payee_list(layout, sender, remittance.transfers(account), draft)
                made = PayeeList(
                    dispatch=dispatch, currency=currency, layout=layout.name, format=layout.format
                )
                drafts.append((made, made.name, draft))
        if others := [currency for currency, account in accounts.items() if not account.layout]:
            draft = stack.enter_context(tempfile.TemporaryFile())
            rest = replace(remittance, payments=remittance.payments.filter(currency__in=others))
            write_pain001(dispatch, accounts, draft, rest)
            drafts.append((dispatch, f"{dispatch.reference}.xml", draft))
        for record, name, written in drafts:
            written.seek(0)
            record.sha256 = hashlib.file_digest(written, "sha256").hexdigest()  # type: ignore[arg-type]
            record.file.save(name, File(written), save=record is not dispatch)
