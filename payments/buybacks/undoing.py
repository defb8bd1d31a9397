"""Taking back a delivery that was a mistake, while its money has not been sent."""

from collections.abc import Iterator
from dataclasses import replace

from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.figures import Figure
from holders.ledger.posting import post_one
from holders.ledger.routes import Kind, reversal_of
from holders.models import Section
from holders.registers import replace_register
from payments.buybacks import money, settling
from payments.buybacks.applications import check_ending, ending_figures
from payments.models import Application

State = Application.State


def _figures(application: Application, reason: str) -> Iterator[Figure]:
    yield from ending_figures(application, reason)
    if entry := application.delivery:
        since = application.issue.registers.filter(is_current=True, date__gte=entry.date)
        for register in since.order_by("date"):
            yield Figure(_("new version of the register as of"), register.date)


@controlled("buyback.undo", _("Undoing of a buyback"), figures=_figures, subject="application")
def undo_delivery(actor: Actor, *, application: Application, reason: str) -> Application:
    """Reverses it on its own date, so that the holder also gets every coupon since."""
    check_ending(application, reason, State.DELIVERED)
    issue, entry = application.issue, application.delivery
    assert entry
    money.take_off_lists(actor, application)
    settling.end(actor, application, _("Buyback undone"), State.WITHDRAWN, reason, actor.today)
    reversal = replace(
        reversal_of(entry, entry.date, reason),
        reference=application.reference(Kind.REVERSAL),
        to_section=Section.FREE,
    )
    post_one(actor, reversal, behind_seal=True)
    for register in issue.registers.filter(is_current=True, date__gte=entry.date).order_by("date"):
        replace_register(actor, register)
    return application
