"""Changing the depositary's settings."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.approvals import controlled
from depository.core.figures import Figure
from depository.core.identifiers import is_valid_unp
from depository.core.models import Approval, Office
from depository.core.refusals import Refusal

FOUR_EYES_OFF = _("Approval by a second person turned off")


@transaction.atomic
def change_settings(actor: Actor, values: Mapping[str, Any]) -> Office:
    if (unp := values.get("unp")) and not is_valid_unp(unp):
        message = _("%(number)s has a wrong check digit; check it against the document")
        raise Refusal("bad_unp", message % {"number": unp}, field="unp")
    office = Office.objects.select_for_update().get(pk=Office.get().pk)
    turns_off = office.four_eyes and not values.get("four_eyes", True)
    audit.save(actor, FOUR_EYES_OFF if turns_off else _("Settings changed"), office, values)
    return office


@transaction.atomic
def ask_to_change_settings(actor: Actor, values: Mapping[str, Any]) -> Approval | Office:
    """Turning four eyes off waits for a second person. The other settings change at once."""
    if values.get("four_eyes", True) or not Office.get().four_eyes:
        return change_settings(actor, values)
    office = change_settings(actor, {key: values[key] for key in values if key != "four_eyes"})
    return _turn_four_eyes_off.submit(actor, office=office)


def _figures(office: Office) -> Iterator[Figure]:
    yield Figure(_("a second person approves"), False, office.four_eyes)


@controlled(
    "office.four_eyes_off",
    _("Turning off approval by a second person"),
    figures=_figures,
    subject="office",
    if_staffed=True,
)
def _turn_four_eyes_off(actor: Actor, *, office: Office) -> Office:
    return change_settings(actor, {"four_eyes": False})
