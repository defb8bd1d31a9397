"""Holding one unsent line by hand, or sending it to another payee. Each takes a second person."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.display import show_money
from depository.core.figures import Figure
from depository.core.refusals import Refusal
from depository.core.texts import required_text
from issues.decrees import current_calendar
from payments.entitlements import history, payees
from payments.entitlements.history import Bank, History, Kind
from payments.entitlements.totals import UNSENT, sum_up
from payments.models import Hold, PayoutLine
from payments.settlement import held


def _locked(line: PayoutLine) -> PayoutLine:
    payout = line.payout
    payout.lock()
    found = payout.lines.filter(pk=line.pk, status__in=UNSENT).first()
    if found is None:
        message = _(
            "this line has been sent or replaced; open its list for the present lines, and cancel"
            " a payment that the bank has not made"
        )
        raise Refusal("already_paid", str(message))
    return found


def _line_figures(line: PayoutLine, ground: str) -> Iterator[Figure]:
    line = _locked(line)
    yield Figure(_("payout list"), line.payout)
    yield Figure(_("amount"), show_money(line.due, line.payout.issue.currency))
    if line.hold:
        yield Figure(_("held because"), Hold(line.hold))
    yield Figure(_("ground"), ground)


@controlled("line.hold", _("Hold on a payment"), figures=_line_figures, subject="line")
def hold_line(actor: Actor, *, line: PayoutLine, ground: str) -> PayoutLine:
    """For a court's freeze, say. The penalty stops, and what has run stays owed."""
    each = _history(actor, line)
    if each.line.hold == Hold.BY_HAND:
        raise Refusal("wrong_state", str(_("this line is already held by hand")))
    each.add(Kind.HELD, hold=Hold.BY_HAND, ground=required_text(ground, "ground"))
    return _save(actor, each, _("Hold on a payment"), ground)


@controlled("line.lift_hold", _("End of a hold"), figures=_line_figures, subject="line")
def lift_hold(actor: Actor, *, line: PayoutLine, ground: str) -> PayoutLine:
    """Ends a hold by hand. Any other hold on the line stays."""
    each = _history(actor, line)
    if each.line.hold != Hold.BY_HAND:
        raise Refusal("not_held", str(_("this line is not held by hand")))
    each.add(Kind.HOLD_ENDED, hold=Hold.BY_HAND, ground=required_text(ground, "ground"))
    return _save(actor, each, _("End of a hold"), ground)


def _redirection_figures(
    line: PayoutLine, bank: Sequence[str], ground: str, abroad: bool = False
) -> Iterator[Figure]:
    yield from _line_figures(line, ground)
    if (now := _locked(line)).iban:
        yield Figure(_("was to be paid to"), f"{now.payee or now.name} {now.iban}")
    yield from held.bank_figures(line.account, Bank(*bank))


@controlled(
    "line.redirect", _("Payment to another payee"), figures=_redirection_figures, subject="line"
)
def redirect_line(
    actor: Actor, *, line: PayoutLine, bank: Sequence[str], ground: str, abroad: bool = False
) -> PayoutLine:
    """The line keeps this payee and account whatever the holder's details become. A hold ends."""
    each, ground = _history(actor, line), required_text(ground, "ground")
    next_day = current_calendar().working_days_after(actor.today, 1)
    details = held.checked_bank(Bank(*bank), [each.line], next_day, abroad=abroad)
    kind = Kind.RELEASED if each.line.hold else Kind.DIRECTED
    each.name_account(kind, details, ground)
    return _save(actor, each, _("Payment to another payee"), ground)


def _history(actor: Actor, line: PayoutLine) -> History:
    line = _locked(line)
    return history.load(line.payout, [line], actor.today)[0]


def _save(actor: Actor, each: History, event: StrOrPromise, ground: str) -> PayoutLine:
    """The second person has approved this very change, so the list's approval stands."""
    payout, carrier = each.line.payout, each.line.carried_by
    payees.update(payout, [each])
    if each.line.status == PayoutLine.Status.WAITING_RATE:
        payout.state = payout.State.COMPUTED
    payout.revision += 1
    sum_up(payout)
    if carrier:
        sum_up(carrier)
    audit.record(actor, event, each.line, [Figure(_("ground"), ground)])
    each.line.refresh_from_db()
    return each.line
