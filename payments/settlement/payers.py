"""Who pays an issue's holders, and from which accounts."""

from collections.abc import Iterable
from typing import Any

from babel.numbers import is_currency
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.figures import Figure, differences
from depository.core.identifiers import BIC, compact, is_valid_iban
from depository.core.refusals import Problem, refuse_if_any
from issues.models import Issue, Issuer
from payments.models import Arrangement, Payer, PayerAccount


def payer_of(issue: Issue) -> Payer:
    arrangement = Arrangement.objects.filter(issue=issue).first()
    return Payer(arrangement.payer) if arrangement else Payer.ISSUER


def payer_accounts(issue: Issue, payer: str) -> dict[str, PayerAccount]:
    owner = issue.issuer if payer == Payer.ISSUER else None
    return {account.currency: account for account in PayerAccount.objects.filter(issuer=owner)}


def _payer_figures(issue: Issue, payer: str) -> Iterable[Figure]:
    return [Figure(_("who pays"), Payer(payer), payer_of(issue))]


@controlled("payer.set", _("Change of who pays"), figures=_payer_figures, subject="issue")
def set_payer(actor: Actor, *, issue: Issue, payer: str) -> Issue:
    issue.lock()
    audit.record(actor, _("Change of who pays"), issue, _payer_figures(issue, payer))
    Arrangement.objects.update_or_create(issue=issue, defaults={"payer": payer})
    return issue


def _account_and_values(issuer: Issuer | None, **typed: str) -> tuple[PayerAccount, dict[str, Any]]:
    values: dict[str, Any] = {name: compact(text) for name, text in typed.items()}
    stored = PayerAccount.objects.filter(issuer=issuer, currency=values["currency"]).first()
    return stored or PayerAccount(), values | {"issuer": issuer}


def _account_figures(issuer: Issuer | None, **typed: str) -> Iterable[Figure]:
    account, values = _account_and_values(issuer, **typed)
    changes = differences(account, {key: values[key] for key in typed if key != "currency"})
    return [
        Figure(_("who pays"), issuer or _("Depositary")),
        Figure(_("account currency"), values["currency"]),
        *changes,
    ]


@controlled("payer_account.set", _("Change of a payer's account"), figures=_account_figures)
def set_payer_account(actor: Actor, *, issuer: Issuer | None, **typed: str) -> PayerAccount:
    account, values = _account_and_values(issuer, **typed)
    checks = [
        (
            "currency",
            is_currency(values["currency"]),
            _("write a currency code such as BYN or USD"),
        ),
        ("iban", is_valid_iban(values["iban"]), _("not a valid IBAN")),
        ("bic", BIC.fullmatch(values["bic"]), _("a BIC has 8 or 11 Latin letters and digits")),
    ]
    refuse_if_any(
        Problem("bad_value", str(message), field=name) for name, ok, message in checks if not ok
    )
    audit.save(actor, _("Change of a payer's account"), account, values)
    return account
