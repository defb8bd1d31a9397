"""Payments that could be lost where our service of an issue begins."""

from collections.abc import Iterator

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from depository.core.pages.panels import admin_url, url_of
from depository.desk.portfolio import Portfolio
from depository.desk.today.items import Item, Remedy, Section
from holders import service
from issues.models import Issue
from issues.pricing import schedule_of
from payments.models import Payout, Takeover
from payments.takeover.owed import lines_with_no_reason
from payments.takeover.service_date import empty_register_problem, is_dismissed


def items(portfolio: Portfolio) -> Iterator[Item]:
    yield from _passed_over(portfolio)
    yield from _empty_registers()
    yield from _takeovers()
    yield from _unreleased()


def _service_date(issue: Issue) -> Remedy:
    url = admin_url("issues_issue_service_date", issue.pk)
    return Remedy(_("Change the service date"), url, "issues.change_issue")


def _passed_over(portfolio: Portfolio) -> Iterator[Item]:
    for issue in portfolio.issues:
        for period in service.unconfirmed(issue, schedule_of(issue, portfolio.calendar)):
            if (issue.pk, period.number) not in portfolio.listed:
                text = _("%(code)s: who makes this payment? We form no list for %(period)s")
                yield Item(
                    Section.ALARM,
                    text % {"code": issue.code, "period": service.period_in_words(period)},
                    url_of(issue),
                    "issues.view_issue",
                    _service_date(issue),
                    period.payment_date,
                    _("Move the service date back, or confirm that another depositary pays."),
                    key=f"passed:{issue.code}:{period.number}",
                )


def _empty_registers() -> Iterator[Item]:
    seen_by, named = "holders.view_register", set()
    for register in service.empty_registers().select_related("issue__ledger").order_by("date"):
        issue = register.issue
        if issue in named:
            continue
        if problem := empty_register_problem(register):
            text = _("%(register)s is empty, though the issue has holders") % {"register": register}
            imports = Remedy(_("Imports"), admin_url("core_import_changelist"), "core.view_import")
            yield Item(
                Section.ALARM,
                text,
                url_of(register),
                seen_by,
                _service_date(issue),
                detail=str(capfirst(problem.message)),
                key=f"empty:{register.pk}",
                see_also=imports,
            )
        elif not is_dismissed(register) and not service.has_had_holders(issue):
            text = _("%(register)s is empty: no bonds of this issue are on holders' accounts")
            url = admin_url("holders_holder_import_holders", issue=issue.pk, day=register.date)
            yield Item(
                Section.TO_DO,
                text % {"register": register},
                url_of(register),
                seen_by,
                Remedy(_("Load opening balances"), url, "holders.add_transfer"),
            )
        else:
            continue
        named.add(issue)


def _unreleased() -> Iterator[Item]:
    """Nobody will apply for this money, so it would stay held unnoticed."""
    lists = Payout.objects.filter(pk__in=lines_with_no_reason().values("payout"))
    for payout in lists.select_related("issue").order_by("payment_date", "id"):
        yield Item(
            Section.TO_DO,
            _("%(list)s: money that we took over waits to be released") % {"list": payout},
            url_of(payout),
            "payments.view_payout",
            due_on=payout.payment_date,
        )


def _takeovers() -> Iterator[Item]:
    """No other item knows of their payments, since their issues are not yet on file."""
    for takeover in Takeover.objects.exclude(
        state__in=[Takeover.State.DONE, Takeover.State.DISCARDED]
    ):
        text = _("%(takeover)s is not finished, so we form nothing for it yet")
        yield Item(
            Section.TO_DO,
            text % {"takeover": takeover},
            url_of(takeover),
            "payments.view_takeover",
            due_on=takeover.first_payment_on,
        )
