"""Who pays an issue's holders, from which accounts, and how their files are written."""

from collections.abc import Iterable
from typing import Any

from babel.numbers import is_currency
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.display import show
from depository.core.figures import Figure, differences
from depository.core.identifiers import BIC, compact, is_valid_iban, is_valid_unp
from depository.core.refusals import Problem, refuse_if_any
from issues.models import Issue, Issuer
from payments.banks.conventions import parse_code
from payments.models import Arrangement, PayeeLayout, Payer, PayerAccount, Payout
from payments.settlement import layouts

FILE_FORM, PAIN_001 = _("form of the bank file"), "pain.001 (ISO 20022, XML)"
CODE_FORM = _("a category has four Latin letters and a code six digits, as in ABCD 123456.12")
NOTHING = "—"


def payer_of(issue: Issue) -> Payer:
    arrangement = Arrangement.objects.filter(issue=issue).first()
    return Payer(arrangement.payer) if arrangement else Payer.ISSUER


def payer_accounts(issue: Issue, payer: str) -> dict[str, PayerAccount]:
    owner = issue.issuer if payer == Payer.ISSUER else None
    accounts = PayerAccount.objects.filter(issuer=owner).select_related("layout")
    return {account.currency: account for account in accounts}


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
    general = values.get("category_code", "") + values.get("purpose_code", "")
    if account.follows_conventions and general:
        checks.append(("purpose_code", bool(parse_code(general)), CODE_FORM))
    refuse_if_any(
        Problem("bad_value", str(message), field=name) for name, ok, message in checks if not ok
    )
    audit.save(actor, _("Change of a payer's account"), account, values)
    return account


def _locked(account: PayerAccount) -> PayerAccount:
    return PayerAccount.objects.select_for_update().get(pk=account.pk)


def _convention_figures(account: PayerAccount, **values: Any) -> Iterable[Figure]:
    return differences(_locked(account), values)


@controlled(
    "payer_account.conventions",
    _("Change of the conventions on a payer's account"),
    figures=_convention_figures,
    subject="account",
)
def set_conventions(
    actor: Actor,
    *,
    account: PayerAccount,
    follows_conventions: bool,
    is_bank: bool = False,
    bank_unps: Iterable[str] = (),
) -> PayerAccount:
    account, unps = _locked(account), sorted(set(map(compact, bank_unps)))
    problems = []
    if wrong := [unp for unp in unps if not is_valid_unp(unp)]:
        message = _("check these UNPs against the documents: %(unps)s") % {"unps": show(wrong)}
        problems.append(Problem("bad_unp", message, field="bank_unps"))
    general = account.category_code + account.purpose_code
    if follows_conventions and general and not parse_code(general):
        advice = _("first correct or clear the account's general code: %(form)s")
        problems.append(Problem("bad_value", advice % {"form": CODE_FORM}))
    refuse_if_any(problems)
    values = {"follows_conventions": follows_conventions, "is_bank": is_bank, "bank_unps": unps}
    audit.save(actor, set_conventions.title, account, values)
    return account


def _written(codes: dict[str, str]) -> dict[str, str]:
    typed = {kind: text for kind, text in codes.items() if text.strip()}
    refuse_if_any(
        Problem("bad_value", str(CODE_FORM), field=kind)
        for kind, text in typed.items()
        if kind not in Payout.Kind.values or not parse_code(text)
    )
    return {kind: str(parse_code(text)) for kind, text in typed.items()}


def _code_figures(account: PayerAccount, codes: dict[str, str]) -> Iterable[Figure]:
    new, old = _written(codes), _locked(account).purpose_codes
    return [
        Figure(kind.label, new.get(kind, NOTHING), old.get(kind))
        for kind in Payout.Kind
        if new.get(kind) != old.get(kind)
    ]


@controlled(
    "payer_account.codes", _("Change of purpose codes"), figures=_code_figures, subject="account"
)
def set_purpose_codes(
    actor: Actor, *, account: PayerAccount, codes: dict[str, str]
) -> PayerAccount:
    """`codes` replaces all the account's codes by kind of payment."""
    account = _locked(account)
    if figures := _code_figures(account, codes):
        account.purpose_codes = _written(codes)
        account.save(update_fields=["purpose_codes"])
        audit.record(actor, set_purpose_codes.title, account, figures)
    return account


def _layout_figures(account: PayerAccount, layout: PayeeLayout | None) -> Iterable[Figure]:
    """With the whole layout, so that the request lapses if the layout changes meanwhile."""
    change = Figure(FILE_FORM, layout or PAIN_001, _locked(account).layout or PAIN_001)
    return [change, *layouts.description(layouts.locked(layout))] if layout else [change]


@controlled(
    "payer_account.layout",
    _("Change of the form of a bank file"),
    figures=_layout_figures,
    subject="account",
)
def choose_layout(
    actor: Actor, *, account: PayerAccount, layout: PayeeLayout | None
) -> PayerAccount:
    """With no layout, the account's payments go in a pain.001."""
    account = _locked(account)
    audit.record(actor, choose_layout.title, account, _layout_figures(account, layout))
    account.layout = layout
    account.save(update_fields=["layout"])
    return account
