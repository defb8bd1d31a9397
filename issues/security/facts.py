"""New facts about security: a valuation, a loss, the issuer's net assets."""

from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.dates import check_day
from depository.core.display import show
from depository.core.figures import Figure
from depository.core.hooks import Hook
from depository.core.money import LARGEST_AMOUNT, round_half_up
from depository.core.refusals import Refusal
from issues.bonds.calendar import months_after
from issues.duties.calendar import drop, put
from issues.duties.occasions import Occasion, happened
from issues.models import CollateralItem, Issue, Issuer

LOSS = "loss"

# Follows anything here that may have changed an issue's cover.
changed: Hook[[Actor, Issue]] = Hook()


def time_to_make_good(issue: Issue, day: date) -> date | None:
    months = issue.replace_within_months
    return None if months is None else months_after(day, months)


def lock_item(item: CollateralItem, *states: CollateralItem.State) -> Issue:
    issue = item.issue
    issue.lock()
    item.refresh_from_db()
    if item.state not in states:
        message = _("this cannot be done to “%(item)s”: it is %(state)s")
        raise Refusal("bad_value", message % {"item": item, "state": item.state.label})
    return issue


@transaction.atomic
def revalue(actor: Actor, item: CollateralItem, day: date, value: Decimal, ground: str) -> None:
    issue = lock_item(item, CollateralItem.State.PLEDGED)
    check_day(actor, day)
    _check_amount(value, "value", least=Decimal("0.01"))
    item.valuations.create(valued_on=day, value=value, ground=ground)
    figures = [Figure(_("valuation"), value), Figure(_("date"), day), Figure(_("ground"), ground)]
    audit.record(actor, _("Collateral revalued"), item, figures)
    changed(actor, issue)


@transaction.atomic
def record_loss(actor: Actor, item: CollateralItem, day: date, ground: str) -> None:
    issue = lock_item(item, CollateralItem.State.PLEDGED)
    check_day(actor, day)
    if day < item.pledged_on:
        message = _("it was pledged only on %(day)s") % {"day": show(item.pledged_on)}
        raise Refusal("bad_value", message, field="day")
    item.lost_on = day
    item.save(update_fields=["lost_on"])
    figures = [Figure(_("date"), day), Figure(_("ground"), ground)]
    audit.record(actor, _("Collateral lost"), item, figures)
    title = _("Replace the lost collateral or redeem early")
    put(actor, issue, LOSS, title, time_to_make_good(issue, day), about=item, counted_from=day)
    happened(actor, issue, Occasion.COLLATERAL_LOST, day, item)
    changed(actor, issue)


@transaction.atomic
def cancel_loss(actor: Actor, item: CollateralItem, reason: str) -> None:
    issue = lock_item(item, CollateralItem.State.LOST)
    item.lost_on = None
    item.save(update_fields=["lost_on"])
    audit.record(actor, _("Record of the loss cancelled"), item, [Figure(_("reason"), reason)])
    drop(actor, item)
    changed(actor, issue)


@transaction.atomic
def record_net_assets(
    actor: Actor, issuer: Issuer, day: date, amount: Decimal, ground: str
) -> None:
    check_day(actor, day)
    _check_amount(amount, "amount", least=-LARGEST_AMOUNT)
    issues = list(issuer.issues.filter(closed_on=None).order_by("id"))
    for issue in issues:
        issue.lock()
    issuer.net_assets.create(as_of=day, amount=amount, ground=ground)
    figures = [Figure(_("net assets, BYN"), amount), Figure(_("date"), day)]
    audit.record(actor, _("Net assets recorded"), issuer, [*figures, Figure(_("ground"), ground)])
    for issue in issues:
        changed(actor, issue)


def _check_amount(amount: Decimal, field: str, least: Decimal) -> None:
    if not least <= amount <= LARGEST_AMOUNT or round_half_up(amount) != amount:
        message = _("write an amount from %(least)s to %(most)s, with up to two decimals")
        limits = {"least": show(least), "most": show(LARGEST_AMOUNT)}
        raise Refusal("bad_value", message % limits, field=field)
