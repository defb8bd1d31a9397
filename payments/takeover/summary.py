"""The summary of a takeover, read from the books as it would leave them."""

from collections.abc import Iterator
from datetime import date

from django.db.models import Count
from django.utils.translation import gettext_lazy as _

from depository.core.display import show, show_money
from depository.core.figures import Figure
from depository.core.money import ZERO
from depository.core.refusals import Problem, Refusal
from holders import service
from holders.ledger.totals import bonds_by_section
from holders.models import Section
from holders.models.journal import EARNING_SECTIONS, ENCUMBERED_SECTIONS
from issues.bonds.schedule import Period
from issues.models import Issue
from issues.pricing import bond_of, principal_of, rates_required, schedule_of
from payments.models import LineEvent, Payer, Takeover
from payments.settlement.payers import payer_accounts
from payments.tables import DUE
from payments.takeover.owed import lines_with_no_reason, taken_over_lines


def placed_in(sections: dict[str, int]) -> int:
    """The bonds on holders' accounts, and those that the issuer has bought back."""
    return sum(sections[each] for each in (*EARNING_SECTIONS, Section.BOUGHT_BACK))


def total_problems(takeover: Takeover, issue: Issue) -> Iterator[Problem]:
    if (placed := placed_in(bonds_by_section(issue))) != takeover.placed:
        message = _(
            "the list gives holders and the issuer's bought-back section %(placed)s bonds, but the"
            " stated total is %(stated)s; look for a missing or doubled row"
        )
        facts = {"placed": show(placed), "stated": show(takeover.placed)}
        yield Problem("total_differs", message % facts)


def figures(takeover: Takeover, issue: Issue, first: Period) -> Iterator[Figure]:
    sections = bonds_by_section(issue)
    yield Figure(_("code"), f"{issue.code} · {issue.issuer}")
    yield Figure(_("registration number"), issue.registration_number)
    yield Figure("ISIN", issue.isin or "—")
    yield Figure(_("ground"), takeover.ground)
    if takeover.manifest:
        yield Figure(_("SHA-256 of the package, as in the act"), takeover.manifest["sha256"])
    yield from _bond_figures(issue, sections)
    yield Figure(_("our first payment"), service.period_in_words(first))
    bonds = sum(sections[each] for each in EARNING_SECTIONS)
    yield Figure(_("its sum, on these balances"), _first_sum(issue, first, bonds))
    earlier = [each for each in schedule_of(issue) if each.record_date < issue.serviced_from]
    yield from service.passed_over_figures(x for x in earlier if x.number in takeover.passed_over)
    for last in [each for each in earlier if each.number not in takeover.passed_over][-1:]:
        yield Figure(
            _("paid before us, or among the money owed, through"), service.period_in_words(last)
        )
    owed = taken_over_lines(issue).aggregate(due=DUE, lines=Count("id"))
    yield Figure(_("money still owed"), show_money(owed["due"] or ZERO, issue.currency))
    if owed["lines"]:
        yield Figure(_("held lines"), owed["lines"])
    named = LineEvent.objects.filter(line__in=taken_over_lines(issue), kind=LineEvent.Kind.DIRECTED)
    for each in named.select_related("line").order_by("id"):
        yield Figure(
            _("named payee"), f"{each.line.number}: {each.payee or each.line.name}, {each.iban}"
        )
    yield Figure(_("date of the opening balances"), takeover.balances_on)
    yield Figure(_("serviced from"), issue.serviced_from)
    yield Figure(_("who pays"), Payer(takeover.payer))
    for currency, account in payer_accounts(issue, takeover.payer).items():
        if currency in issue.currencies:
            yield Figure(_("payer's account"), f"{account}, {account.bic}")


def _bond_figures(issue: Issue, sections: dict[str, int]) -> Iterator[Figure]:
    held = issue.balances.filter(section__in=EARNING_SECTIONS, quantity__gt=0)
    yield Figure(_("bonds issued"), issue.quantity)
    yield Figure(_("bonds placed"), placed_in(sections))
    yield Figure(_("of them encumbered"), sum(sections[each] for each in ENCUMBERED_SECTIONS))
    yield Figure(_("of them bought back"), sections[Section.BOUGHT_BACK])
    for label, bonds in (
        (Section.UNPLACED.label, sections[Section.UNPLACED]),
        (Section.REDEEMED.label, sections[Section.REDEEMED]),
        (_("annulled"), issue.quantity - sum(sections.values())),
    ):
        if bonds:
            yield Figure(label, bonds)
    yield Figure(_("accounts with bonds"), held.values("account").distinct().count())


def _first_sum(issue: Issue, period: Period, bonds: int) -> str:
    principal = principal_of(issue, period.end) if period.is_last else ZERO
    try:
        with rates_required():
            income = bond_of(issue).income(period)
    except Refusal:
        unknown = _("the income is not yet known")
        return (
            f"{show_money(principal * bonds, issue.currency)} + {unknown}"
            if principal
            else str(unknown)
        )
    one = principal + income.amount
    text = f"{show(one)} × {show(bonds)} = {show_money(one * bonds, issue.currency)}"
    return f"{text} ({_('provisional')})" if income.provisional else text


def warnings(takeover: Takeover, issue: Issue, first: Period, today: date) -> Iterator[Problem]:
    if first.payment_date < today:
        message = _(
            "our first payment was due on %(day)s, so it will be overdue at once; make sure that"
            " the previous depositary has not paid it"
        )
        yield Problem("check_takeover", message % {"day": show(first.payment_date)})
    if takeover.balances_on and takeover.balances_on < min(first.record_date, today):
        message = _(
            "the balances are dated %(day)s; any later transfers must be entered, by a correction"
            " if the register is formed first"
        )
        yield Problem("check_takeover", message % {"day": show(takeover.balances_on)})
    try:
        with rates_required():
            bond_of(issue).income(first)
    except Refusal as refusal:
        yield from refusal.problems
    accounts = payer_accounts(issue, takeover.payer)
    for currency in (each for each in issue.currencies if each not in accounts):
        message = _("the payer has no account in %(currency)s; a bank file will need one")
        yield Problem("check_takeover", message % {"currency": currency})
    if amount := lines_with_no_reason(issue).aggregate(due=DUE)["due"]:
        message = _(
            "%(amount)s of the money owed has no reason to be held; until you release it from its"
            " lists, it is not paid and earns no penalty"
        )
        yield Problem("check_takeover", message % {"amount": show_money(amount, issue.currency)})
    yield from (Problem("check_takeover", note) for note in notes(takeover))


def notes(takeover: Takeover) -> Iterator[str]:
    """What a package tells of, but does not bring. Our lists lack it until a clerk enters it."""
    text = _("The package does not bring this; enter it before approving a list: %(note)s")
    return (text % {"note": note} for note in takeover.manifest.get("notes", ()))
