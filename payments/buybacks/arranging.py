"""A buyback off the listed dates: by agreement, or from a holder who objects to new collateral."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.dates import date_problems
from depository.core.display import show, show_money
from depository.core.figures import Figure
from depository.core.money import LARGEST_AMOUNT, round_half_up
from depository.core.refusals import Problem, Refusal, refuse_if_any
from holders.models import Account
from issues.models import Issue
from issues.pricing import price_of
from payments.buybacks import contents, settling
from payments.buybacks.applications import buyback_on, check_lengths
from payments.buybacks.figures import sale_figures
from payments.models import Application, Buyback

Basis = Application.Basis


def _draft(
    issue: Issue,
    account: Account,
    day: date,
    quantity: int,
    contract: str,
    price: Decimal | None = None,
    pays_on: date | None = None,
    basis: str = Basis.AGREEMENT,
) -> Application:
    issue.lock()
    refuse_if_any(
        [
            *contents.seller_problems(issue, account, quantity),
            *_deal_problems(issue, day, quantity, contract, price, basis),
            *date_problems(pays_on or day, "pays_on", earliest=day),
        ]
    )
    application = Application(
        buyback=Buyback(issue=issue, date=day),
        account=account,
        quantity=quantity,
        basis=basis,
        state=Application.State.ACCEPTED,
        contract=contract.strip(),
        agreed_price=price and round_half_up(price),
        pays_on=pays_on,
        **contents.known_contents(issue, account, day),
    )
    check_lengths(application)
    return application


def _deal_problems(
    issue: Issue, day: date, quantity: int, contract: str, price: Decimal | None, basis: str
) -> Iterator[Problem]:
    if basis not in (Basis.AGREEMENT, Basis.OBJECTION):
        message = _("a buyback on a listed date begins with an application")
        yield Problem("bad_value", str(message), field="basis")
    if not issue.placement_start <= day < issue.maturity:
        message = _("bonds can be bought back from %(start)s until they mature on %(end)s")
        facts = {"start": show(issue.placement_start), "end": show(issue.maturity)}
        yield Problem("bad_value", message % facts, field="day")
    if not contract.strip():
        yield Problem("missing_value", str(_("name the contract")), field="contract")
    if price is not None and not (
        0 < price * max(quantity, 1) <= LARGEST_AMOUNT and price == round_half_up(price)
    ):
        message = _("the price must be above zero, in whole kopecks or cents, and within reason")
        yield Problem("bad_value", str(message), field="price")


def _figures(**deal: object) -> Iterator[Figure]:
    application = _draft(**deal)  # type: ignore[arg-type]
    issue = application.issue
    yield Figure(_("bought under"), Basis(application.basis))
    yield Figure(_("contract or other ground"), application.contract)
    yield Figure(_("depo account"), application.account)
    yield from sale_figures(application)
    if application.agreed_price is not None:
        try:
            current = price_of(issue, application.date, provisional=True).amount
        except Refusal:
            return
        yield Figure(_("current price, for comparison"), show_money(current, issue.currency))


@controlled("buyback.arrange", _("Buyback off the listed dates"), figures=_figures, subject="issue")
def arrange(
    actor: Actor,
    *,
    issue: Issue,
    account: Account,
    day: date,
    quantity: int,
    contract: str,
    price: Decimal | None = None,
    pays_on: date | None = None,
    basis: str = Basis.AGREEMENT,
) -> Application:
    """Reserves the bonds now, to be delivered on `day` at `price`, by default the current one.

    An entered price includes the accrued income. With `Basis.OBJECTION` the buyback is the
    issuer's obligation, and passes a coupon's trading stop.
    """
    application = _draft(issue, account, day, quantity, contract, price, pays_on, basis)
    application.buyback = buyback_on(issue, day)
    application.entered_on = application.received_on = application.accepted_on = actor.today
    application.save()
    audit.record(actor, _("Buyback off the listed dates"), application, sale_figures(application))
    settling.reserve(actor, application)
    return application
