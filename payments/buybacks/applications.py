"""A holder's application to sell on a listed date: its receipt, and the decisions on it."""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from datetime import date
from typing import Any

from django.db import transaction
from django.utils import translation
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.dates import check_day, date_problems
from depository.core.display import show
from depository.core.figures import Figure
from depository.core.identifiers import compact
from depository.core.printing.form import LANGUAGE
from depository.core.refusals import Problem, Refusal, refuse_if_any
from holders.models import Account
from issues.duties import calendar as duties
from issues.models import Duty, Issue
from payments.buybacks import contents, settling
from payments.buybacks.figures import sale_figures
from payments.buybacks.timetable import is_late, listed_date, timetable_of
from payments.models import Application, Buyback

State = Application.State


@transaction.atomic
def receive(
    actor: Actor,
    *,
    issue: Issue,
    account: Account,
    day: date,
    quantity: int,
    received_on: date,
    by_fax: bool = False,
    refuse_if_defective: bool = False,
    **stated: Any,
) -> Application:
    """Puts an application on file. `stated` is what the paper says, keyed as `CONTENTS`.

    A late or incomplete one is turned away, or, with `refuse_if_defective`, kept as refused.
    """
    if unknown := set(stated) - set(contents.CONTENTS):
        raise TypeError(f"An application does not state {unknown}")
    issue.lock()
    listed_date(issue, day)
    refuse_if_any(contents.seller_problems(issue, account, quantity))
    check_day(actor, received_on, issue.placement_start, field="received_on")
    stated = {key: text.strip() if isinstance(text, str) else text for key, text in stated.items()}
    application = Application(
        buyback=buyback_on(issue, day),
        account=account,
        quantity=quantity,
        entered_on=actor.today,
        received_on=received_on,
        by_fax=by_fax,
        **stated | {key: compact(stated.get(key, "")) for key in ("unp", "iban")},
    )
    check_lengths(application)
    if not refuse_if_defective:
        refuse_if_any(contents.defects(application, actor.today))
    with translation.override(LANGUAGE):
        defects = contents.defects(application, actor.today)
        reason = " ".join(f"{capfirst(defect.message)}." for defect in defects)
    application.save()
    figures = [Figure(_("buyback date"), day), Figure(_("bonds"), quantity)]
    audit.record(actor, _("Application received"), application, figures)
    if reason:
        refuse(actor, application=application, reason=reason)
        return application
    title, deliver_by = _("Decide on the buyback application"), timetable_of(application).deliver_by
    duties.put(actor, issue, "decision", title, deliver_by, about=application)
    if by_fax:
        title, due_on = _("Send the original of the application"), settling.last_day(application)
        duties.put(
            actor, issue, "original", title, due_on, about=application, party=Duty.Party.HOLDER
        )
    return application


@transaction.atomic
def record_original(actor: Actor, application: Application, day: date) -> Application:
    application.lock()
    if not application.awaits_original:
        raise Refusal("wrong_state", str(_("this application awaits no original")))
    check_day(actor, day, application.received_on)
    if day > (last_day := settling.last_day(application)):
        message = _("the original had to arrive by %(day)s") % {"day": show(last_day)}
        raise Refusal("late_application", message, field="day")
    audit.save(actor, _("Original received"), application, {"original_on": day})
    duties.fulfil(actor, application, "original", day=day)
    settling.deliver_if_due(actor, application)
    return application


def _acceptance_figures(
    application: Application,
    late_decision: str = "",
    contract: str = "",
    pays_on: date | None = None,
) -> Iterator[Figure]:
    application.lock()
    yield Figure(_("state"), State(application.state))
    yield Figure(_("depo account"), application.account)
    proposed = copy(application)
    proposed.pays_on = pays_on
    yield from sale_figures(proposed)
    if contract:
        yield Figure(_("contract or other ground"), contract)
    if late_decision:
        yield Figure(_("issuer's decision to accept it late"), late_decision)


@controlled(
    "buyback.accept",
    _("Acceptance of a buyback application"),
    figures=_acceptance_figures,
    subject="application",
)
def accept(
    actor: Actor,
    *,
    application: Application,
    late_decision: str = "",
    contract: str = "",
    pays_on: date | None = None,
) -> Application:
    """Reserves the bonds. A late application needs the issuer's decision to take it."""
    _lock_in(application, State.RECEIVED)
    refuse_if_any(_obstacles(actor, application, late_decision.strip(), pays_on))
    values = {"state": State.ACCEPTED, "accepted_on": actor.today, "pays_on": pays_on}
    texts = {"late_decision": late_decision.strip(), "contract": contract.strip()}
    check_lengths(Application(**texts))
    if bank := contents.named_bank(application):
        values |= {"bank_currency": bank.currency, "bic": bank.bic}
    audit.save(actor, _("Application accepted"), application, values | texts)
    duties.fulfil(actor, application, "decision")
    settling.reserve(actor, application)
    return application


def _obstacles(
    actor: Actor, application: Application, late_decision: str, pays_on: date | None
) -> Iterator[Problem]:
    last_day = settling.last_day(application)
    if actor.today > max(last_day, application.entered_on):
        message = _("the time for this application ran out on %(day)s")
        yield Problem("late_application", message % {"day": show(last_day)})
    if is_late(application) and not late_decision:
        message = _("the application is late; name the issuer's decision to accept it")
        yield Problem("late_application", str(message), field="late_decision")
    if problem := contents.bank_problem(application):
        yield problem
    yield from (replace(each, field="") for each in contents.share_problems(application))
    if pays_on and application.issue.buyback_payment_day_fixed:
        message = _("the decision fixes the day of payment, and a contract cannot move it")
        yield Problem("bad_value", str(message), field="pays_on")
    elif pays_on:
        yield from date_problems(pays_on, "pays_on", earliest=application.date)


def ending_figures(application: Application, reason: str) -> Iterator[Figure]:
    application.lock()
    yield Figure(_("state"), State(application.state))
    yield Figure(_("bonds"), application.quantity)
    yield Figure(_("reason"), reason)


@controlled(
    "buyback.refuse",
    _("Refusal of a buyback application"),
    figures=ending_figures,
    subject="application",
)
def refuse(actor: Actor, *, application: Application, reason: str) -> Application:
    """Possible until delivery. Any reserved bonds are freed."""
    check_ending(application, reason, *Application.OPEN)
    duties.fulfil(actor, application, "decision")
    settling.end(actor, application, _("Application refused"), State.REFUSED, reason, actor.today)
    return application


@controlled(
    "buyback.withdraw",
    _("Withdrawal of a buyback application"),
    figures=ending_figures,
    subject="application",
)
def withdraw(actor: Actor, *, application: Application, reason: str) -> Application:
    check_ending(application, reason, *Application.OPEN)
    event = _("Application withdrawn")
    settling.end(actor, application, event, State.WITHDRAWN, reason, actor.today)
    return application


def buyback_on(issue: Issue, day: date) -> Buyback:
    buyback = Buyback.objects.get_or_create(issue=issue, date=day)[0]
    buyback.issue = issue  # the one that is locked
    return buyback


def check_lengths(application: Application) -> None:
    for field in Application._meta.fields:
        if field.max_length and len(getattr(application, field.attname)) > field.max_length:
            message = _("this may have up to %(limit)s characters") % {"limit": field.max_length}
            raise Refusal("bad_value", message, field=field.name)


def check_ending(application: Application, reason: str, *states: str) -> None:
    _lock_in(application, *states)
    if not reason.strip():
        raise Refusal("missing_value", str(_("give the reason")), field="reason")


def _lock_in(application: Application, *states: str) -> None:
    application.lock()
    if application.state not in states:
        message = _("this cannot be done to an application in the state “%(state)s”")
        raise Refusal("wrong_state", message % {"state": application.get_state_display()})
