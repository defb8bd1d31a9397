"""Money and bonds that are stuck: held, unexplained by the bank, or not given back."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

from django.db.models import Count, Max, Min, Q, Sum
from django.utils.translation import gettext as _

from depository.core.display import show, show_money
from depository.core.pages.panels import admin_url, record_url
from depository.desk.today.items import Item, Section
from payments.entitlements import return_duties
from payments.entitlements.totals import UNPAID, UNSENT
from payments.models import Difference, Penalty
from payments.settlement.held import held_lines
from payments.settlement.statements import resolving
from payments.tables import DUE


def items(today: date) -> Iterator[Item]:
    yield from _bookings()
    yield from _late_returns(today)
    yield from _differences()
    by_currency = held_lines().values_list("payout__issue__currency").annotate(amount=DUE)
    if held := sorted(by_currency):
        amounts = show([show_money(amount, currency) for currency, amount in held])
        text = _("Money held for holders: %(amount)s") % {"amount": amounts}
        url = admin_url("payments_payoutline_changelist") + "#holders"
        yield Item(Section.WATCH, text, url, "payments.view_payoutline")
    if count := Penalty.objects.filter(state=Penalty.State.DUE).count():
        text = _("Penalties neither paid nor waived: %(count)s") % {"count": show(count)}
        url = admin_url("payments_penalty_changelist", state__exact=Penalty.State.DUE)
        yield Item(Section.WATCH, text, url, "payments.view_penalty")


def _differences() -> Iterator[Item]:
    unsettled = Q(state=Difference.State.OPEN) | Q(paid_by__status__in=[*UNPAID, *UNSENT])
    groups = Difference.objects.filter(unsettled).values_list("state", "currency")
    amounts = defaultdict(list)
    for state, currency, amount in groups.order_by("state", "currency").annotate(total=DUE):
        amounts[state].append(show_money(abs(amount), currency))
    for state, shown in amounts.items():
        text = _("Underpaid before a correction, and still owed: %(amount)s")
        if state == Difference.State.OPEN:
            text = _("Overpaid before a correction, to recover or write off: %(amount)s")
        url = admin_url("payments_difference_changelist", state__exact=state)
        yield Item(Section.TO_DO, text % {"amount": show(shown)}, url, "payments.view_difference")


def _bookings() -> Iterator[Item]:
    seen_by = "payments.view_booking"
    alarms = resolving.alarms().aggregate(count=Count("id"), first=Min("id"), last=Max("statement"))
    if alarms["count"]:
        text = _("Possible double payment! Debits to check with the bank: %(count)s.")
        text %= {"count": show(alarms["count"])}
        url = record_url("payments.booking", alarms["first"])
        yield Item(Section.ALARM, text, url, seen_by, key=f"statement:{alarms['last']}")
    if count := resolving.open_bookings().count() - alarms["count"]:
        text = _("Entries of bank statements left to resolve: %(count)s") % {"count": show(count)}
        url = admin_url("payments_booking_changelist", state__exact="open")
        yield Item(Section.TO_DO, text, url, seen_by)


def _late_returns(today: date) -> Iterator[Item]:
    late = return_duties.outstanding().filter(due_on__lt=today).values_list("issue", "issue__code")
    for issue, code, bonds, since in late.annotate(Sum("quantity"), Min("due_on")):
        text = _("%(code)s: bonds that holders have not given back: %(count)s")
        url = admin_url("payments_bondreturn_changelist", progress="late", issue__id__exact=issue)
        text %= {"code": code, "count": show(bonds)}
        yield Item(Section.OVERDUE, text, url, "payments.view_bondreturn", due_on=since)
