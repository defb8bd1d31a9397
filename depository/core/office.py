"""Changing the depositary's settings."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.models import Office

FOUR_EYES_OFF = _("Approval by a second person turned off")


@transaction.atomic
def change_settings(actor: Actor, values: Mapping[str, Any]) -> Office:
    office = Office.objects.select_for_update().get(pk=Office.get().pk)
    turns_off = office.four_eyes and not values.get("four_eyes", True)
    audit.save(actor, FOUR_EYES_OFF if turns_off else _("Settings changed"), office, values)
    return office
