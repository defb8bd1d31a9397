"""Correcting, inserting or removing a rate that lists have used."""

from collections.abc import Callable, Iterable, Iterator
from copy import copy
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.display import show, show_money
from depository.core.figures import Figure, differences
from depository.core.money import BYN, ZERO, convert
from depository.core.refusals import Refusal
from depository.core.texts import required_text
from issues import rates
from issues.bonds.coupons import RateMissing
from issues.models import Issue, RateSeries
from issues.pricing import bond_of
from payments.corrections import other_currency, repricing, rescheduled
from payments.corrections.adjustments import for_bonds
from payments.entitlements.lists import EXPLAINING, basis_of, missing_for
from payments.entitlements.totals import GONE, totals_of
from payments.entitlements.updates import indexation_days
from payments.models import Payment, Payout

NOTHING = "—"
AWAITING = Q(awaits_rate=True) | Q(awaits_income=True, superseded_on=None)


def _figures(code: str, day: date, value: Decimal | None, ground: str) -> Iterator[Figure]:
    series = rates.locked_series(code)
    old = series.rates.filter(date=day).values_list("value", flat=True).first()
    yield Figure(_("rate series"), str(series))
    yield Figure(_("date"), day)
    yield Figure(
        _("rate"), _("removed") if value is None else value, NOTHING if old is None else old
    )
    yield Figure(_("ground"), ground)
    yield from effects(_lists_using(series, day), lambda: rates.put_value(series, day, value))


@controlled("rates.correct", _("Correction of a rate"), figures=_figures)
def correct_rate(
    actor: Actor, *, code: str, day: date, value: Decimal | None, ground: str
) -> RateSeries:
    """With no `value`, removes the rate of that day."""
    ground = required_text(ground, "ground")
    if rates.load_index(rates.series_code(code)).values.get(day) == value:
        message = (
            _("there is no rate on this date to remove")
            if value is None
            else _("this rate is already on file")
        )
        raise Refusal("bad_value", str(message), field="day")
    return rates.amend_rate(actor, code, day, value, ground)


def follow_correction(actor: Actor, series: RateSeries, day: date, ground: str) -> None:
    follow_rates(actor, _lists_using(series, day), f"{series} {show(day)}: {ground}")


def resume_lists(actor: Actor, series: RateSeries) -> None:
    """A list that lacks a rate takes the next one that is entered, in whatever way."""
    code = series.code
    own = Q(issue__currency=code) | Q(issue__index=code) | Q(issue__indexation_series=code)
    follow_rates(actor, Payout.objects.filter(own & AWAITING), str(series))


def resume_after_amendment(actor: Actor, issue: Issue) -> None:
    """The new terms may give the rate or the amount that an approved list lacks."""
    if lists := issue.payouts.filter(AWAITING, is_frozen=True):
        follow_rates(actor, lists, issue.versions.latest("number").ground)


def follow_rescheduling(actor: Actor, issue: Issue) -> None:
    """A rest that has left its list can no longer make up for a part payment at a wrong rate."""
    in_part = Payment.objects.filter(dispatch__is_partial=True, currency=BYN)
    lists = issue.payouts.filter(pk__in=in_part.values("line__payout"), awaits_rate=False)
    for payout in lists.exclude(exchange_rate=None):
        if rescheduled.sides_of(payout):
            repricing.reprice(actor, payout, {}, issue.versions.latest("number").ground)


def removed_rate(payout: Payout) -> tuple[str, date]:
    """The series and the day of the rate that a list awaits."""
    missing = awaited_rate(payout)
    return missing.series, missing.day


def awaited_rate(payout: Payout) -> RateMissing:
    missing = missing_for(payout, bond_of(payout.issue))
    return missing or RateMissing(payout.issue.currency, payout.converts_on)


def follow_rates(actor: Actor, lists: QuerySet[Payout], cause: str) -> None:
    """Brings the lists to the rates on file, whatever has been approved or paid."""
    for payout in _locked(lists):
        payout.refresh_from_db()
        basis = _corrected_basis(payout)
        if payout.is_frozen and basis and basis.keys() <= EXPLAINING:
            vars(payout).update(basis)  # no amount changes, so the approval stands
            payout.save()
        elif basis:
            event = _("Income became known") if payout.awaits_income else _("Correction of a rate")
            audit.record(actor, event, payout, [Figure(_("ground"), cause)])
            repricing.reprice(actor, payout, basis, cause)


def effects(lists: QuerySet[Payout], change: Callable[[], Iterable[Figure] | None]) -> list[Figure]:
    """What `change` to the rates would do, after any figures of its own. It is then undone."""
    locked = _locked(lists)
    with transaction.atomic():
        own = list(change() or ())
        found = [figure for payout in locked for figure in _effect_on(payout)]
        transaction.set_rollback(True)
    return own + (found or [Figure(_("lists that change"), NOTHING)])


def _lists_using(series: RateSeries, day: date) -> QuerySet[Payout]:
    indexed = Payout.objects.filter(issue__indexation_series=series.code).select_related("issue")
    using = Q(pk__in=[each.pk for each in indexed if day in indexation_days(each)])
    using |= Q(issue__indexation_series=series.code) & AWAITING
    if series.is_currency:
        on_day = Q(exchange_day=day) | Q(exchange_day=None, scheduled_on=day)
        return Payout.objects.filter(using | (Q(issue__currency=series.code) & on_day))
    return Payout.objects.filter(using | Q(issue__index=series.code, earns_through__isnull=False))


def _locked(lists: QuerySet[Payout]) -> list[Payout]:
    """The newest first: a list of shortfalls must have its rate before its source replaces it."""
    for issue in Issue.objects.filter(pk__in=lists.values("issue")).order_by("id"):
        issue.lock()
    return list(lists.select_related("issue").order_by("-id"))


def _corrected_basis(payout: Payout) -> dict[str, Any]:
    """The list's fields that differ from the rates on file."""
    issue, probe = payout.issue, copy(payout)
    probe.awaits_rate = True
    found = basis_of(probe, bond_of(issue))
    names = ["awaits_rate", "awaits_income", "income_per_bond", *EXPLAINING]
    basis = {name: found[name] for name in names if name in found}
    if payout.exchange_rate is not None:
        rate = rates.exchange_rate(issue.currency, payout.converts_on)
        if rate is None and _has_paid_in_byn(payout):
            basis["awaits_rate"] = True  # the old rate stays, since it explains what was paid
        else:
            basis["exchange_rate"] = rate
    elif not payout.is_approved:
        basis["exchange_rate"] = found["exchange_rate"]
    return {name: value for name, value in basis.items() if getattr(payout, name) != value}


def _has_paid_in_byn(payout: Payout) -> bool:
    payments = Payment.objects.filter(line__payout=payout, currency=BYN)
    return payments.exclude(state=Payment.State.CANCELLED).exists()


def _effect_on(payout: Payout) -> Iterator[Figure]:
    basis = {key: new for key, new in _corrected_basis(payout).items() if key not in EXPLAINING}
    if not basis:
        return
    corrected = copy(payout)
    vars(corrected).update(basis)
    yield Figure(_("payout list"), payout)
    shown = {name: value for name, value in basis.items() if not name.startswith("awaits_")}
    yield from differences(payout, shown)
    lacks_exchange_rate = payout.exchange_rate and not corrected.exchange_rate
    if corrected.awaits_rate or corrected.awaits_income or lacks_exchange_rate:
        yield Figure(_("state"), _("the list waits for the right rate"))
        return
    for (is_gone, currency), change in sorted(_changes(payout, corrected).items()):
        if change and is_gone:
            label = (
                _("sent too little, before tax") if change > 0 else _("sent too much, before tax")
            )
            yield Figure(label, show_money(abs(change), currency))
        elif change:
            label = _("unsent money rises by") if change > 0 else _("unsent money falls by")
            yield Figure(label, show_money(abs(change), currency))


def _changes(payout: Payout, corrected: Payout) -> dict[tuple[bool, str], Decimal]:
    """By whether the money has gone, and by its currency."""
    changes: dict[tuple[bool, str], Decimal] = {}
    for total in totals_of(payout):
        currency = total.pay_currency or payout.issue.currency
        if not (payout.per_bond(currency) and corrected.per_bond(currency)):
            continue
        before, after = (
            for_bonds(each, currency, total.redeemed, total.quantity).total
            for each in (payout, corrected)
        )
        if payout.kind == Payout.Kind.PENALTY and currency != payout.issue.currency:
            before, after = (
                convert(total.due, x.exchange_rate or ZERO) for x in (payout, corrected)
            )
        key = (total.status in GONE, currency)
        changes[key] = changes.get(key, ZERO) + after - before
    if rescheduled.sides_of(payout):
        gains = repricing.gains_on_gone(payout, corrected)
        changes |= {(True, currency): gain for currency, gain in gains.items()}
    changes[True, BYN] = changes.get((True, BYN), ZERO) + other_currency.gain_in_all(corrected)
    return changes
