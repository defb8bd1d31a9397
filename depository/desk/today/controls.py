"""The last check of the books, and the state of four eyes."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from django.utils.translation import gettext as _

from depository.core.models import Office
from depository.core.pages.panels import admin_url, url_of
from depository.desk.first_start import SECOND_PERSON_NEEDED, works_alone
from depository.desk.models import Verification
from depository.desk.today.items import Item, Section

CHECK_OVERDUE = timedelta(days=2)


def items(now: datetime) -> Iterator[Item]:
    if last := Verification.objects.first():
        seen_by = "desk.view_verification"
        if last.faults:
            text, first = _("The check of the books found faults."), str(last.problems[0])
            yield Item(Section.ALARM, text, url_of(last), seen_by, detail=first, key="books")
        if now - last.started_at > CHECK_OVERDUE:
            text = _("The books have not been checked for over two days.")
            yield Item(Section.TO_DO, text, admin_url("desk_verification_changelist"), seen_by)
    if works_alone():
        yield Item(Section.TO_DO, SECOND_PERSON_NEEDED, admin_url("core_user_add"), "core.add_user")
    if not (office := Office.get()).four_eyes:
        text = _("Operations take effect without a second person's approval.")
        yield Item(Section.WATCH, text, url_of(office), "core.view_office")
