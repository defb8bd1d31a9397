"""What a merge of holders, or a succession of a holder or an issuer, does to money.

Lines, claims and penalties are kept by depo account or by issue, and so go along by themselves.
"""

from collections.abc import Iterator
from datetime import date

from django.db.models import QuerySet, Sum
from django.utils.translation import gettext_lazy as _

from depository.core.display import show_money
from depository.core.figures import Figure
from depository.core.refusals import Refusal
from holders.models import Account, Succession
from holders.succession.issuers import moved_issues
from holders.succession.passing import moved_accounts, pass_on
from payments.entitlements.totals import UNSENT
from payments.models import Application, LineEvent, PayerAccount, Payment, PayoutLine, TaxRule

Kind = Succession.Kind


def pass_settings_on(succession: Succession) -> None:
    """A tax rule is personal: it follows a merge, but not a succession."""
    if succession.kind == Kind.MERGE:
        _refuse_rival_rules(succession)
        pass_on(succession, _rules(succession))
    elif succession.kind == Kind.ISSUER:
        pass_on(succession, _payer_accounts(succession))


def figures(succession: Succession) -> Iterator[Figure]:
    if succession.pk:
        yield from _sent_since(succession)
        yield from _named_accounts(moved_accounts(succession))
    elif succession.kind == Kind.ISSUER:
        yield from _payer_figures(succession)
    else:
        yield from _holder_figures(succession)


def _holder_figures(succession: Succession) -> Iterator[Figure]:
    unsent = PayoutLine.objects.filter(account__holder=succession.from_holder, status__in=UNSENT)
    by_currency = unsent.values_list("payout__issue__currency").order_by("payout__issue__currency")
    for currency, principal, income in by_currency.annotate(Sum("principal"), Sum("income")):
        yield Figure(_("money not yet sent"), show_money(principal + income, currency))
    yield from _named_accounts(Account.objects.filter(holder=succession.from_holder))
    is_merge = succession.kind == Kind.MERGE
    label = _("tax rule that passes") if is_merge else _("tax rule that does not pass")
    yield from (Figure(label, rule) for rule in _rules(succession))


def _named_accounts(accounts: QuerySet[Account]) -> Iterator[Figure]:
    """Where money will still go, whoever the depo accounts pass to."""
    unsent = PayoutLine.objects.filter(account__in=accounts, status__in=UNSENT)
    namings = LineEvent.objects.filter(
        line__in=unsent, kind__in=[LineEvent.Kind.DIRECTED, LineEvent.Kind.RELEASED]
    )
    named = unsent.filter(iban__in=namings.exclude(iban="").values("iban"))
    for iban in named.values_list("iban", flat=True).distinct().order_by("iban"):
        yield Figure(_("named account that a line keeps"), iban)
    applications = Application.objects.filter(account__in=accounts, state__in=Application.OPEN)
    for iban in applications.exclude(iban="").values_list("iban", flat=True).order_by("id"):
        yield Figure(_("account that a buyback application names"), iban)


def _payer_figures(succession: Succession) -> Iterator[Figure]:
    passing, own = _payer_accounts(succession), _successors_accounts(succession)
    yield from (Figure(_("bank account that passes"), str(each)) for each in passing)
    yield from (Figure(_("the successor's bank account"), str(each)) for each in own)
    old = PayerAccount.objects.filter(issuer=succession.from_issuer)
    if lacking := {each.currency for each in old} - {each.currency for each in (*passing, *own)}:
        yield Figure(_("currencies that will need a new payer's account"), sorted(lacking))


def _sent_since(succession: Succession) -> Iterator[Figure]:
    sent = Payment.objects.filter(
        state__in=[Payment.State.SENT, Payment.State.PAID], dispatch__made_at__gt=succession.made_at
    )
    if succession.kind == Kind.ISSUER:
        sent = sent.filter(line__payout__issue__in=moved_issues(succession))
    else:
        sent = sent.filter(line__account__in=moved_accounts(succession))
    for currency, amount in (
        sent.values_list("currency").annotate(Sum("amount")).order_by("currency")
    ):
        yield Figure(_("money sent since, which stands"), show_money(amount, currency))


def _rules(succession: Succession) -> QuerySet[TaxRule]:
    return TaxRule.objects.filter(holder=succession.from_holder)


def _refuse_rival_rules(succession: Succession) -> None:
    for rule in _rules(succession):
        kept = TaxRule.objects.filter(holder=succession.to_holder, issue=rule.issue_id)
        for rival in kept.exclude(rate=rule.rate):
            last = min(each.last_day or date.max for each in (rule, rival))
            if max(rule.first_day, rival.first_day) <= last:
                message = _(
                    "the tax rules “%(one)s” and “%(other)s” would cover the same holder on the"
                    " same dates; end one of them before the other begins"
                )
                raise Refusal("bad_value", message % {"one": rule, "other": rival})


def _successors_accounts(succession: Succession) -> QuerySet[PayerAccount]:
    assert succession.to_issuer
    return PayerAccount.objects.filter(issuer__unp=succession.to_issuer.unp)


def _payer_accounts(succession: Succession) -> QuerySet[PayerAccount]:
    """Those that pass. The successor keeps its own account in a currency."""
    own = PayerAccount.objects.filter(issuer=succession.from_issuer)
    taken = _successors_accounts(succession).values("currency")
    return own.exclude(currency__in=taken) if succession.keeps_banks else own.none()
