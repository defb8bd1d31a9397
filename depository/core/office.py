"""Changing the depositary's settings."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.identifiers import is_valid_unp
from depository.core.models import Office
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
