"""Holders' answers to a replacement of collateral, and what an objector gets."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.dates import check_day, date_problems
from depository.core.display import show
from depository.core.figures import Figure
from depository.core.models import Approval
from depository.core.refusals import Refusal, refuse_if_any
from depository.core.sql import batches
from depository.core.texts import required_text
from holders.models import Account
from issues.decrees import current_calendar
from issues.duties import calendar
from payments.buybacks.arranging import arrange
from payments.collateral import standing
from payments.collateral.replacing import REMEDY, lock_open, put_time_to_object
from payments.early import announcing
from payments.models import Answer, Application, EarlyRedemption, Replacement


@transaction.atomic
def record_receipt(
    actor: Actor, replacement: Replacement, day: date, account: Account | None = None
) -> None:
    """Starts one holder's time to object, or that of all whose time has not begun."""
    issue = lock_open(replacement)
    if not standing.runs_from_receipt(issue):
        raise Refusal("bad_value", str(_("under these terms the time does not run from receipt")))
    check_day(actor, day, replacement.notice_on)
    if account:
        _holding(replacement, account)
        replacement.answers.update_or_create(account=account, defaults={"received_on": day})
        figure = Figure(_("depo account"), account)
    else:
        accounts = list(standing.unnotified(replacement).values_list("pk", flat=True))
        if not accounts:
            raise Refusal("bad_value", str(_("every holder's receipt is already recorded")))
        for batch in batches(accounts):
            Answer.objects.bulk_create(
                Answer(replacement=replacement, account_id=pk, received_on=day) for pk in batch
            )
        figure = Figure(_("holders"), len(accounts))
    audit.record(actor, _("Notice received"), replacement, [figure, Figure(_("date"), day)])
    put_time_to_object(actor, replacement, day)


@transaction.atomic
def record_objection(
    actor: Actor,
    replacement: Replacement,
    account: Account,
    day: date,
    document: str,
    quantity: int | None = None,
) -> Answer:
    """`day` is when the issuer received it. By default it is for all the holder's bonds."""
    answer, held = _answer(actor, replacement, account, day)
    issue = replacement.issue
    last_day = standing.last_day_to_object(replacement, answer.received_on)
    if last_day and day > last_day:
        message = _("the time to object ended on %(day)s, and silence is consent")
        raise Refusal("late_objection", message % {"day": show(last_day)}, field="day")
    if answer.objects_for:
        message = _("this holder's objection is already on file")
        raise Refusal("already_decided", str(message), field="account")
    if quantity not in (None, held) and standing.redeems_objectors(issue):
        message = _("under these terms all of an objector's bonds are redeemed")
        raise Refusal("bad_value", str(message), field="quantity")
    if quantity is not None and not 0 < quantity <= held:
        message = _("give from 1 to %(held)s bonds")
        raise Refusal("insufficient_bonds", message % {"held": show(held)}, field="quantity")
    _save(actor, _("Objection received"), answer, day, document, quantity or held)
    days = issue.remedy_working_days
    calendar.put(
        actor,
        issue,
        f"{REMEDY}{account.pk}",
        _("Pay for the bonds of the objector on account %(account)s"),
        None if days is None else current_calendar().working_days_after(day, days),
        about=replacement,
        counted_from=day,
        values={"account": account.number},
    )
    return answer


@transaction.atomic
def record_consent(
    actor: Actor, replacement: Replacement, account: Account, day: date, document: str
) -> Answer:
    """From an objector it withdraws the objection."""
    answer, _held = _answer(actor, replacement, account, day)
    remedy = standing.remedy_of(answer)
    if answer.objects_for and remedy.is_under_way:
        message = _("this holder's bonds are being bought back or redeemed; call that off first")
        raise Refusal("wrong_state", str(message), field="account")
    _save(actor, _("Consent to the replacement received"), answer, day, document, 0)
    calendar.drop(actor, replacement, f"{REMEDY}{account.pk}")
    return answer


def awaiting_remedy(replacement: Replacement) -> Iterator[tuple[Answer, int]]:
    """Each objector with bonds that nothing has been arranged for, and how many."""
    for answer in standing.objections(replacement):
        if bonds := standing.remedy_of(answer).unarranged:
            yield answer, bonds


@transaction.atomic
def buy_back(
    actor: Actor,
    replacement: Replacement,
    account: Account,
    day: date,
    price: Decimal | None = None,
) -> Approval:
    """Asks to buy the objector's bonds on `day`: at the current price, unless another is agreed."""
    issue = lock_open(replacement)
    owed = {each.account_id: (each, bonds) for each, bonds in awaiting_remedy(replacement)}
    if standing.redeems_objectors(issue) or account.pk not in owed:
        message = _("no buyback is owed to this holder")
        raise Refusal("bad_value", str(message), field="account")
    if price is not None and not issue.objection_price_agreed:
        message = _("under these terms an objector gets the current price")
        raise Refusal("bad_value", str(message), field="price")
    answer, bonds = owed[account.pk]
    assert answer.answered_on
    refuse_if_any(date_problems(day, "day", earliest=answer.answered_on))
    return arrange.submit(
        actor,
        issue=issue,
        account=account,
        day=day,
        quantity=bonds,
        contract=answer.document,
        price=price,
        basis=Application.Basis.OBJECTION,
    )


@transaction.atomic
def redeem(
    actor: Actor, replacement: Replacement, *, whole_issue: bool = False, **decision: Any
) -> Approval:
    """Asks to redeem the objectors' bonds, or all. `decision` is as for any early redemption."""
    issue = lock_open(replacement)
    accounts = [answer.account for answer, _bonds in awaiting_remedy(replacement)]
    if not accounts:
        raise Refusal("bad_value", str(_("no objector awaits a redemption")))
    ground = EarlyRedemption.Ground.OBJECTION
    return announcing.announce.submit(
        actor, issue=issue, ground=ground, accounts=[] if whole_issue else accounts, **decision
    )


def _holding(replacement: Replacement, account: Account) -> int:
    if held := standing.bonds_of(replacement.issue, account):
        return held
    message = _("account %(number)s holds no bonds of this issue") % {"number": account.number}
    raise Refusal("insufficient_bonds", message, field="account")


def _answer(
    actor: Actor, replacement: Replacement, account: Account, day: date
) -> tuple[Answer, int]:
    if not standing.allows_objections(lock_open(replacement)):
        raise Refusal("bad_value", str(_("these terms give holders no say in a replacement")))
    answer = replacement.answers.get_or_create(account=account)[0]
    check_day(actor, day, answer.answered_on or replacement.notice_on)
    return answer, _holding(replacement, account)


def _save(actor: Actor, event: Any, answer: Answer, day: date, document: str, bonds: int) -> None:
    answer.answered_on, answer.objects_for = day, bonds
    answer.document = required_text(document, "document", 200)
    answer.save()
    figures = [Figure(_("depo account"), answer.account), Figure(_("date"), day)]
    figures += [Figure(_("bonds presented"), bonds)] if bonds else []
    audit.record(actor, event, answer.replacement, [*figures, Figure(_("document"), document)])
