"""Handing an issue to another depositary: its bonds and its debts leave our books together."""

import hashlib
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Q, Sum
from django.utils.translation import gettext_lazy as _

from depository.core import audit, sql, storage
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.display import show, show_money
from depository.core.figures import Figure
from depository.core.language import in_office_language
from depository.core.models import Office
from depository.core.money import ZERO
from depository.core.refusals import Refusal, refuse_if_any
from holders import service
from holders.imports.undoing import post_reversals, reversals_of
from holders.ledger.posting import post
from holders.ledger.routes import Kind, Movement
from holders.ledger.totals import bonds_by_section
from holders.models import Ledger, Section
from holders.models.journal import EARNING_SECTIONS
from issues.models import Duty, Issue, RateSeries
from issues.terms.writing import as_text, terms_of
from payments.entitlements import events, history, payees
from payments.entitlements.totals import UNSENT, live_lines, sum_up, totals_of
from payments.models import Claim, Handover, Hold, Payer, Payout, PayoutLine, Penalty, TaxRule
from payments.settlement import penalties
from payments.settlement.payers import payer_accounts, payer_of
from payments.takeover import outgoing, package
from payments.takeover.carrying_out import twin_problems
from payments.takeover.obstacles import Standing
from payments.takeover.summary import placed_in

Status = PayoutLine.Status
OWED_SUMS = ("principal", "income", "penalty")
CAUSE = "handover"  # of the claims that take the handed-over bonds off our lists


def position(standing: Standing) -> Iterator[Figure]:
    """What would go. It needs an issue with no obstacles."""
    issue, day = standing.issue, standing.day
    assert standing.next
    sections = bonds_by_section(issue)
    yield from (Figure(each.label, sections[each]) for each in Section if sections[each])
    yield Figure(_("date of the balances"), standing.balances_on)
    yield Figure(_("the receiver's first payment"), service.period_in_words(standing.next))
    if standing.untouched:
        yield Figure(_("our list that is discarded"), standing.untouched)
    lists = [x for x in standing.lists if x != standing.untouched and x.kind != x.Kind.PENALTY]
    owed = sum((y.due for x in lists for y in totals_of(x) if y.status in UNSENT), ZERO)
    yield Figure(_("money still owed"), show_money(owed, issue.currency))
    fines = penalties.unpaid(issue).aggregate(total=Sum("amount"))["total"] or ZERO
    fines += sum(penalties.running_on_list(payout, day) for payout in lists)
    if fines:
        yield Figure(_("penalty owed by the issuer"), show_money(fines, issue.currency))


def _figures(issue: Issue, day: date, receiver: str, ground: str) -> Iterator[Figure]:
    issue.lock()
    yield Figure(_("receiving depositary"), receiver)
    yield Figure(_("date of the handover"), day)
    yield Figure(_("ground"), ground)
    standing = Standing(issue, day)
    if not issue.closed_on and standing.next:
        yield from position(standing)


def check(actor: Actor, issue: Issue, day: date) -> Standing:
    issue.lock()
    standing = Standing(issue, day)
    refuse_if_any(standing.obstacles(actor.today))
    return standing


@controlled(
    "issue.hand_over", _("Handover of an issue"), figures=_figures, subject="issue", trial=False
)
def hand_over(actor: Actor, *, issue: Issue, day: date, receiver: str, ground: str) -> Handover:
    standing = check(actor, issue, day)
    audit.record(actor, _("Handover of an issue"), issue, _figures(issue, day, receiver, ground))
    handover = Handover.objects.create(issue=issue, date=day, receiver=receiver, ground=ground)
    if standing.untouched:
        events.discard(actor, standing.untouched)
    with in_office_language():
        reason = str(_("Handed over to %(receiver)s") % {"receiver": receiver})
        owed = list(outgoing.owed_on_lines(issue, day))
        instructions = outgoing.penalty_instructions(issue, day)
        stopped = _stop_payment(issue, day, reason)  # this fixes the penalties that have run
        owed = outgoing.added_up([*owed, *outgoing.owed_penalties(issue, instructions)])
        _write_package(handover, standing, owed)
    handover.ended = {"stopped": stopped, **_end_debts(actor, issue, reason)}
    handover.save()
    post(actor, list(_movements(handover)))
    Ledger.objects.filter(issue=issue).update(is_handed_over=True)
    issue.closed_on = day
    issue.save(update_fields=["closed_on"])
    return handover


def _stop_payment(issue: Issue, day: date, reason: str) -> list[int]:
    """Holds all unsent money, and returns the lines that were not yet held by hand."""
    stopped: list[int] = []
    for payout in issue.payouts.all():
        ids = list(outgoing.unsent_lines(payout).values_list("id", flat=True))
        for batch in sql.batches(ids, 1000):
            lines = history.load(payout, payout.lines.filter(pk__in=batch), day)
            stopped += [each.line.pk for each in lines if each.line.hold != Hold.BY_HAND]
            for each in lines:
                each.add(history.Kind.HELD, hold=Hold.BY_HAND, ground=reason)
            payees.update(payout, lines)
    return stopped


def _end_debts(actor: Actor, issue: Issue, reason: str) -> dict[str, list[int]]:
    ended: dict[str, list[int]] = {"lines": [], "lists": []}
    ended["penalties"] = list(penalties.unpaid(issue).values_list("id", flat=True))
    penalties.unpaid(issue).update(state=Penalty.State.HANDED_OVER)
    for payout in issue.payouts.all():
        lines = outgoing.unsent_lines(payout)
        rows = list(lines.values_list("id", "account", "part", "quantity", "redeemed"))
        shares = [
            events.Share(pk, -bonds, -redeemed, part) for _id, pk, part, bonds, redeemed in rows
        ]
        target: dict[str, Any] = {"period": payout.period} if payout.period else {"payout": payout}
        events.replace_claims(issue, CAUSE, shares, **target)
        lines.update(status=Status.CANCELLED)
        ended["lines"] += [row[0] for row in rows]
        if rows and not payout.superseded_on and not live_lines(payout).exists():
            payout.superseded_on = actor.today
            ended["lists"].append(payout.pk)
        payout.save()
    for payout in issue.payouts.all():
        sum_up(payout)
    duties = issue.duties.filter(done_on=None)
    ended["duties"] = list(duties.values_list("id", flat=True))
    duties.update(done_on=actor.today, reference=reason[:300])
    return ended


def _movements(handover: Handover) -> Iterator[Movement]:
    issue = handover.issue
    held = issue.balances.filter(quantity__gt=0).order_by("id")
    for pk, number, section, quantity in held.values_list(
        "id", "account__number", "section", "quantity"
    ):
        yield Movement(
            issue,
            Kind.HANDOVER,
            handover.date,
            quantity,
            f"{issue.code}:handover:{handover.pk}:{pk}",
            from_account=number,
            from_section=section,
            ground=handover.ground,
        )


def _write_package(handover: Handover, standing: Standing, owed: list[dict[str, Any]]) -> None:
    issue = handover.issue
    tables = {package.HOLDERS: outgoing.holders_table(issue, {row["account_id"] for row in owed})}
    if owed:
        tables[package.OWED] = outgoing.owed_table(owed)
    used = RateSeries.objects.filter(code__in=package.series_of(issue), rates__isnull=False)
    series = list(used.distinct())
    tables |= {package.rates_name(each.code): outgoing.rates_table(each.code) for each in series}
    manifest = _manifest(handover, standing, owed)
    manifest["known_until"] = {x.code: x.known_until.isoformat() for x in series if x.known_until}
    with tempfile.TemporaryFile() as file:
        handover.manifest = package.write(file, as_text(terms_of(issue)), tables, manifest)
        file.seek(0)
        handover.sha256 = hashlib.file_digest(file, "sha256").hexdigest()
        storage.put(handover.stored_as, file)


def _manifest(handover: Handover, standing: Standing, owed: list[dict[str, Any]]) -> dict[str, Any]:
    issue, sections = handover.issue, bonds_by_section(handover.issue)
    assert standing.next
    sums: dict[date, Counter[str]] = defaultdict(Counter)
    for row in owed:
        sums[row["date"]].update({key: row.get(key, ZERO) for key in OWED_SUMS})
    payer = payer_of(issue)
    accounts = payer_accounts(issue, payer).values() if payer == Payer.ISSUER else ()
    holding = issue.balances.filter(section__in=EARNING_SECTIONS, quantity__gt=0)
    return {
        "from": Office.get().name,
        "to": handover.receiver,
        "date": handover.date.isoformat(),
        "ground": handover.ground,
        "first_period": standing.next.number,
        "first_record_date": standing.next.record_date.isoformat(),
        "first_payment_date": standing.next.payment_date.isoformat(),
        "balances_on": standing.balances_on.isoformat(),
        "placed": placed_in(sections),
        "sections": {str(section): bonds for section, bonds in sections.items() if bonds},
        "holders": holding.values("account").distinct().count(),
        "owed": [
            {"date": day.isoformat(), **{key: f"{Decimal(own[key]):.2f}" for key in OWED_SUMS}}
            for day, own in sorted(sums.items())
        ],
        "payer": payer.value,
        "accounts": [{"currency": x.currency, "iban": x.iban, "bic": x.bic} for x in accounts],
        "notes": list(_notes(issue, handover.date)),
    }


def _notes(issue: Issue, day: date) -> Iterator[str]:
    """What bears on the issue, but is in no file."""
    lasting = Q(last_day=None) | Q(last_day__gte=day)
    holders = issue.balances.filter(quantity__gt=0).values("account__holder")
    rules = TaxRule.objects.filter(lasting, Q(issue=None) | Q(issue=issue))
    for rule in rules.filter(Q(holder=None) | Q(holder__in=holders)):
        whom = [rule.holder, rule.get_holder_kind_display(), rule.get_residence_display()]
        facts = {"rule": rule, "whom": show([x for x in whom if x]) or _("all holders")}
        yield _("tax is withheld: %(rule)s (%(whom)s)") % facts
    for stop in issue.stops.filter(lasting):
        facts = {"first": show(stop.first_day), "why": f"{stop.get_kind_display()}, {stop.ground}"}
        yield _("trading is stopped from %(first)s: %(why)s") % facts
    for item in issue.pledged_items.filter(lost_on__isnull=False, struck_on=None):
        yield _("collateral is lost: %(item)s") % {"item": item}


def _call_off_figures(handover: Handover, ground: str) -> Iterator[Figure]:
    yield Figure(_("receiving depositary"), handover.receiver)
    yield Figure(_("ground"), ground)


@controlled(
    "handover.call_off", _("Calling off a handover"), figures=_call_off_figures, subject="handover"
)
def call_off(actor: Actor, *, handover: Handover, ground: str) -> Issue:
    """For a handover entered by mistake, which the other depositary has not acted on."""
    issue = handover.issue
    issue.lock()
    handover.refresh_from_db(fields=["called_off_on"])
    if handover.called_off_on:
        raise Refusal("wrong_state", str(_("this handover has already been called off")))
    refuse_if_any(replace(each, field="") for each in twin_problems(issue, issue.issuer.unp))
    audit.save(actor, _("Calling off a handover"), handover, {"called_off_on": actor.today})
    audit.record(actor, _("Calling off a handover"), issue, [Figure(_("ground"), ground)])
    Ledger.objects.filter(issue=issue).update(is_handed_over=False)
    issue.closed_on = None
    issue.save(update_fields=["closed_on"])
    _restore_debts(actor, handover, ground)
    entries = issue.transfers.filter(kind=Kind.HANDOVER, reversal=None)
    post_reversals(actor, reversals_of(entries.select_related("from_account"), ground))
    return issue


def _restore_debts(actor: Actor, handover: Handover, ground: str) -> None:
    issue, ended, stopped = handover.issue, handover.ended, set(handover.ended["stopped"])
    Claim.objects.filter(issue=issue, cause=CAUSE).delete()
    Payout.objects.filter(pk__in=ended["lists"]).update(superseded_on=None)
    Duty.objects.filter(pk__in=ended["duties"]).update(done_on=None, reference="")
    for ids in sql.batches(ended["penalties"]):
        Penalty.objects.filter(pk__in=ids, line=None).update(state=Penalty.State.DUE)
        Penalty.objects.filter(pk__in=ids, line__isnull=False).update(state=Penalty.State.LISTED)
    for ids in sql.batches(ended["lines"], 1000):
        lines = PayoutLine.objects.filter(pk__in=ids)
        lines.update(status=Status.HELD)
        for payout in Payout.objects.filter(pk__in=lines.values("payout")):
            own = history.load(payout, lines.filter(payout=payout), actor.today)
            for each in (each for each in own if each.line.pk in stopped):
                each.add(history.Kind.HOLD_ENDED, hold=Hold.BY_HAND, ground=ground)
            payees.update(payout, own)
            sum_up(payout)
