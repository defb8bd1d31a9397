"""Fetching from the National Bank the rates that open issues and their lists need."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, time, timedelta

from django.db.models import Max, Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.display import show
from depository.core.jobs import background
from depository.core.models import Job, Office
from depository.core.money import BYN
from depository.core.refusals import Problem, Refusal, refuse_if_any
from depository.desk.awaited_values import awaited_values
from depository.desk.portfolio import Portfolio
from issues import national_bank
from issues.bonds.calendar import DAY
from issues.models import Issue, PriorClaim, RateSeries
from issues.rate_differences import compare_with_bank
from issues.rates import load_index, record_rates, unlisted_change
from payments.models import Payout

KEY = "nbrb.by"
# The next day's rates come out in the afternoon.
SECOND_FETCH_AT = time(15)
RETRY_AFTER = timedelta(minutes=30)
LONGEST_CATCH_UP = timedelta(days=60)
REFINANCING = "refinancing"
METALS = ("XAU", "XAG", "XPT", "XPD")


@background("rates.fetch", _("Rates from the National Bank"))
def fetch_rates(actor: Actor, *, since: date | None = None) -> None:
    """What can be stored is stored, and the rest is refused at the end."""
    problems = list(_fetch_refinancing(actor))
    currencies = _currencies()
    first, tomorrow = since or _first_unfetched(actor.today), actor.today + DAY
    spans = [(currencies, first, tomorrow)]
    spans += [([code], day, day) for code, day in sorted(_awaited()) if day < first]
    for codes, start, end in spans:
        problems += _fetch_currencies(actor, codes, start, end)
    refuse_if_any(dict.fromkeys(problems))  # a bank that is down fails each request alike


def _fetch_refinancing(actor: Actor) -> Iterator[Problem]:
    try:
        published = national_bank.refinancing_rates()
    except Refusal as refusal:
        yield from refusal.problems
        return
    differences = compare_with_bank(actor, REFINANCING, published)
    known_until = differences[0].date - DAY if differences else actor.today
    yield from _store(actor, REFINANCING, published, known_until)
    yield from map(unlisted_change, differences)


def _fetch_currencies(actor: Actor, codes: list[str], first: date, last: date) -> Iterator[Problem]:
    try:
        published = national_bank.exchange_rates(codes, first, last)
    except Refusal as refusal:
        yield from refusal.problems
        return
    for code, rates in published.items():
        yield from _store(actor, code, rates)
        yield from _gaps(code, rates, first, min(last, actor.today))


def queue_daily_fetch(actor: Actor) -> None:
    """Once after midnight and once in the afternoon; after a failure, every half hour."""
    if not Office.get().fetches_rates:
        return
    now = timezone.localtime(actor.now)
    hour = SECOND_FETCH_AT.hour if now.time() >= SECOND_FETCH_AT else 0
    slot = now.replace(hour=hour, minute=0, second=0, microsecond=0)
    recent = Q(state=Job.State.DONE, queued_at__gte=slot) | Q(queued_at__gt=now - RETRY_AFTER)
    if not Job.objects.filter(recent, kind=fetch_rates.kind).exists():
        fetch_rates.enqueue(actor, KEY)


def _currencies() -> list[str]:
    codes = set(Issue.objects.filter(closed_on=None).values_list("currency", flat=True))
    codes |= set(
        PriorClaim.objects.filter(issue__closed_on=None).values_list("currency", flat=True)
    )
    indexed = Issue.objects.filter(closed_on=None).values_list("indexation_series", flat=True)
    return sorted(codes.union(filter(_is_published, indexed)) - {BYN})


def _is_published(series: str) -> bool:
    """The bank's daily rates cover currencies, and not the prices of metals."""
    return series.isupper() and series not in METALS


def _awaited() -> set[tuple[str, date]]:
    values = {(code, day) for code, day in awaited_values(Portfolio()) if _is_published(code)}
    return values | _awaited_by_lists()


def _first_unfetched(today: date) -> date:
    jobs = Job.objects.filter(kind=fetch_rates.kind, state=Job.State.DONE)
    last = jobs.aggregate(last=Max("queued_at"))["last"]
    return min(max(timezone.localdate(last), today - LONGEST_CATCH_UP), today) if last else today


def _awaited_by_lists() -> set[tuple[str, date]]:
    lacking = Payout.objects.filter(exchange_rate=None).exclude(issue__currency=BYN)
    return {
        (payout.issue.currency, payout.converts_on)
        for payout in lacking.filter(state=Payout.State.COMPUTED).select_related("issue")
        if BYN in payout.currencies
    }


def _store(
    actor: Actor, code: str, rates: national_bank.Rates, known_until: date | None = None
) -> Iterator[Problem]:
    """One rate that an approved list used must not keep out the others."""
    stored = load_index(code).values
    news = {day: rate for day, rate in rates.items() if stored.get(day) != rate}
    try:
        if news or known_until:
            record_rates(actor, code, news, known_until)
    except Refusal:
        for day, rate in sorted(news.items()):
            try:
                record_rates(actor, code, {day: rate})
            except Refusal as refusal:
                source = f"{RateSeries(code=code)} {show(day)}: {show(rate)}"
                yield from (replace(each, source=source) for each in refusal.problems)


def _gaps(code: str, rates: national_bank.Rates, first: date, last: date) -> Iterator[Problem]:
    days = (first + DAY * offset for offset in range((last - first).days + 1))
    if missing := [day for day in days if day not in rates]:
        message = _("the National Bank gave no rate of %(code)s for %(days)s; enter it by hand")
        shown = show(missing[:5]) + ("…" if missing[5:] else "")
        yield Problem("rate_missing", message % {"code": code, "days": shown})
