"""Changing the depositary's settings."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.models import Office


@transaction.atomic
def change_settings(actor: Actor, values: Mapping[str, Any]) -> Office:
    office = Office.get()
    audit.save(actor, _("Settings changed"), office, values)
    return office
