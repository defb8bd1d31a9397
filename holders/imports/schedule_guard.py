"""A new schedule never alters a period whose register is formed."""

from datetime import date

from django.utils.translation import gettext as _

from depository.core.display import show
from depository.core.refusals import Refusal
from holders.ledger.rules import sealed_through
from issues.imports.schedules import schedule_changing
from issues.models import Issue


@schedule_changing.follow
def refuse_behind_seal(issue: Issue, record_date: date) -> None:
    if (sealed := sealed_through(issue)) and record_date <= sealed:
        message = _(
            "the register as of %(sealed)s is formed, so the period with the record date %(day)s"
            " cannot change; leave it as it is"
        )
        raise Refusal(
            "register_sealed", message % {"sealed": show(sealed), "day": show(record_date)}
        )
