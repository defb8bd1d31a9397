from typing import Any

from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.models import Approval
from depository.core.pages.buttons import Action
from depository.core.pages.forms import form_for
from depository.core.pages.records import RecordAdmin
from issues import decrees
from issues.models import DayMove

FIELDS = ["day_off", "worked_on", "ground"]


@admin.register(DayMove)
class DayMoveAdmin(RecordAdmin):
    list_display = facts = FIELDS
    intro = _(
        "Holidays and published decrees are built in. Add a move here when a new decree comes out."
        " One that moves the due day of overdue money waits for a second person."
    )

    @Action(
        _("Add a move"),
        "issues.change_daymove",
        on_list=True,
        primary=True,
        form=form_for(DayMove, FIELDS),
        consequence=_("Payment dates, trading stops and deadlines of all issues will follow it."),
    )
    def add(self, actor: Actor, _subject: None, **values: Any) -> DayMove | Approval:
        return decrees.ask_to_move(actor, **values)

    @Action(
        _("Cancel the move"),
        "issues.change_daymove",
        consequence=_("Both days go back to the usual calendar. Entries already made stay."),
    )
    def cancel(self, actor: Actor, move: DayMove) -> Approval | None:
        return decrees.ask_to_cancel(actor, move)
