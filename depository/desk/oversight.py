"""The home page's word on the controls: the last check of the books, and changes of access."""

from collections.abc import Iterator
from datetime import timedelta

from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.translation import gettext_lazy as _

from depository.core import guards, office, staff
from depository.core.models import AuditRecord, Office
from depository.core.pages.panels import Notice, Panel, Rows, url_of
from depository.core.sign_in import codes
from depository.core.tables.table import Column, Table
from depository.desk.first_start import SECOND_PERSON_NEEDED, works_alone
from depository.desk.models import Verification

CHECK_OVERDUE = timedelta(days=2)
WATCHED_FOR = timedelta(days=7)
# The ways in which an administrator could become their own second person.
WATCHED = [
    *(staff.ADDED, staff.ROLE_CHANGED, staff.PASSWORD_RESET, staff.ENABLED),
    *(codes.RESET, office.FOUR_EYES_OFF, guards.RESTORED),
]
COLUMNS = [
    Column("at", _("when")),
    Column("author", _("who")),
    Column("record", _("event")),
    Column("subject", _("subject")),
]


def control_notices(request: HttpRequest) -> Iterator[Panel]:
    if request.user.has_perm("desk.view_verification") and (last := Verification.objects.first()):
        if last.faults:
            message = _("The check of the books found faults. The first: %(problem)s")
            yield Notice(message % {"problem": last.problems[0]}, "bad", url_of(last))
        if timezone.now() - last.started_at > CHECK_OVERDUE:
            url = reverse("admin:desk_verification_changelist")
            yield Notice(_("The books have not been checked for over two days."), url=url)
    if request.user.has_perm("core.add_user") and works_alone():
        yield Notice(SECOND_PERSON_NEEDED, url=reverse("admin:core_user_add"))
    if not Office.get().four_eyes:
        yield Notice(_("Operations take effect without a second person's approval."), "plain")


def access_changes(request: HttpRequest) -> Iterator[Panel]:
    if not request.user.has_perm("core.view_auditrecord"):
        return
    with translation.override(None):
        events = list(map(str, WATCHED))
    recent = AuditRecord.objects.filter(event__in=events, at__gte=timezone.now() - WATCHED_FOR)
    rows = [
        {"at": each.at, "author": each.author, "record": each, "subject": each.subject_name}
        for each in recent
    ]
    if rows:
        table = Table(_("Changes of access in the last week"), COLUMNS, rows)
        yield Rows(request, table, name="access", per_page=10)
