"""Where an issue stands for a handover: the next payment, and what must be finished first."""

from collections.abc import Iterator
from datetime import date

from django.db.models import F
from django.utils.translation import gettext as _

from depository.core.dates import date_problems
from depository.core.display import show_money
from depository.core.refusals import Problem
from holders import service
from holders.models import Order, Section
from issues.bonds.schedule import Period
from issues.models import Issue
from payments.conversion.updates import open_offer
from payments.entitlements.history import has_history
from payments.entitlements.issuers_money import funding_of
from payments.entitlements.scheduled import periods_to_list
from payments.entitlements.totals import has_lines
from payments.models import Application, EarlyRedemption, Payout, PayoutLine, Replacement
from payments.models.early import in_force


def _last_entry_day(issue: Issue) -> date:
    """An entry that was reversed on its own date moved nothing."""
    entries = issue.transfers.exclude(reversal__date=F("date")).exclude(reverses__date=F("date"))
    return entries.latest("date").date


class Standing:
    """The receiver makes the first payment that has no list here, or whose list is untouched."""

    def __init__(self, issue: Issue, day: date) -> None:
        self.issue, self.day = issue, day
        self.lists = list(issue.payouts.select_related("register").order_by("payment_date", "id"))
        by_period = {payout.period: payout for payout in self.lists if payout.period}
        self.moved_on = _last_entry_day(issue)
        last = by_period.get(max(by_period, default=0))
        self.untouched = last if last and self._can_go(last) else None
        ours = {number for number, payout in by_period.items() if payout != self.untouched}
        self.next: Period | None = next(
            (each for each in periods_to_list(issue) if each.number not in ours), None
        )
        self.skips = bool(self.next) and max(ours, default=0) > getattr(self.next, "number", 0)

    @property
    def balances_on(self) -> date:
        return min(self.day, self.next.record_date) if self.next else self.day

    def obstacles(self, today: date) -> Iterator[Problem]:
        if self.issue.closed_on:
            yield from self.issue.problems_if_closed()
            return
        yield from date_problems(self.day, "day", earliest=self._earliest_day(), today=today)
        yield from (Problem("wrong_state", message) for message in self._unfinished())
        yield from (Problem("money_owed", message) for message in self._unsettled())

    def _earliest_day(self) -> date:
        sealed = self.issue.registers.values_list("date", flat=True).order_by("-date")[:1]
        return max([self.moved_on, *sealed])

    def _can_go(self, payout: Payout) -> bool:
        assert payout.register
        return not (
            payout.is_frozen
            or payout.register.date < self.moved_on
            or payout.register.disclosures.exists()
            or payout.receipts.exists()
            or has_history(payout)
        )

    def _unfinished(self) -> Iterator[str]:
        issue, upcoming = self.issue, self.next
        if not upcoming:
            yield _(
                "the issue is being redeemed, so it must be finished here; but if no money of the"
                " redemption has left, take its list's approval back and try again"
            )
        elif self.skips or upcoming.record_date < self.moved_on:
            message = _("compute and approve the list of period %(number)s first")
            yield message % {"number": upcoming.number}
        elif issue.prepayments.exists():
            yield _(
                "a package cannot carry a debt that was part paid and then rescheduled, so this"
                " issue must be finished here"
            )
        elif issue.claims.filter(period__gte=upcoming.number).exists():
            yield _("part of a coming payment has already been paid here; approve its list first")
        if not service.has_had_holders(issue):
            yield _("no bonds of this issue are on holders' accounts")
        busy = issue.balances.filter(
            section__in=[Section.RESERVED, Section.AWAITING_RETURN], quantity__gt=0
        )
        if busy.exists():
            yield _("some bonds are reserved or await return; settle or return them first")
        applications = Application.objects.filter(buyback__issue=issue)
        under_way = [
            *applications.filter(state__in=Application.OPEN)[:3],
            *applications.filter(state=Application.State.DELIVERED, payouts=None)[:3],
            *in_force(issue).exclude(state=EarlyRedemption.State.DONE, payout__isnull=False),
            *filter(None, [open_offer(issue)]),
            *issue.replacements.filter(state=Replacement.State.OPEN),
            *Order.objects.filter(issue=issue, state=Order.State.ENTERED)[:3],
        ]
        for each in under_way:
            yield _("finish or call off “%(what)s” first") % {"what": each}

    def _unsettled(self) -> Iterator[str]:
        for payout in (each for each in self.lists if each != self.untouched):
            facts = {"list": str(payout)}
            if payout.totals and (not payout.is_approved or payout.awaits_rate):
                yield _("“%(list)s” must be approved first") % facts
            if has_lines(payout, PayoutLine.Status.SENT):
                yield _("confirm or cancel the payments sent under “%(list)s” first") % facts
            for each in funding_of(payout).values() if payout.receipts.exists() else ():
                if each.remainder > 0:
                    message = _(
                        "we hold %(amount)s of the issuer's money for “%(list)s”; pay it out, or"
                        " record its return to the issuer"
                    )
                    yield message % (facts | {"amount": show_money(each.remainder, each.currency)})
