"""Accepted applications as owners of reserved bonds."""

from collections import Counter
from collections.abc import Mapping

from django.utils import translation
from django.utils.translation import gettext as _

from depository.core.actors import Actor
from depository.core.printing.form import LANGUAGE
from payments.buybacks import settling
from payments.entitlements.reservations import Demand, Owner
from payments.models import Application


def _holding(demand: Demand) -> list[Application]:
    """The newest application gives its bonds up first."""
    accepted = settling.open_applications(demand.issue).filter(state=Application.State.ACCEPTED)
    if not demand.redemption:
        accepted = accepted.filter(reservation__date__lte=demand.day)
    return [each for each in accepted.reverse() if each.account_id in demand.bonds]


def _give_up(actor: Actor, demand: Demand, losses: Mapping[Application, int]) -> Counter[int]:
    """What remains in an application is bought as planned. One with nothing left lapses."""
    freed, day, by_law = Counter[int](), demand.day, not demand.redemption
    for application, lost in losses.items():
        freed[application.account_id] += lost
        if lost < application.quantity:
            settling.reduce(actor, application, lost, day, by_law=by_law)
        else:
            settling.lapse(actor, application, _reason(demand), day, by_law=by_law)
    return freed


def _reason(demand: Demand) -> str:
    # The reason is kept, and printed in letters.
    with translation.override(LANGUAGE):
        if not demand.redemption:
            return _("The bonds were taken by an arrest, a court order or an inheritance.")
        return _("The bonds leave circulation under “%(what)s”.") % {"what": demand.redemption}


APPLICATIONS = Owner(_holding, _give_up)
