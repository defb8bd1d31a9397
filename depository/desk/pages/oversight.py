"""The home page's word on changes of access."""

from collections.abc import Iterator
from datetime import timedelta

from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from depository.core import guards, office, staff
from depository.core.language import untranslated
from depository.core.models import AuditRecord
from depository.core.pages.panels import Panel, Rows
from depository.core.sign_in import codes
from depository.core.tables.table import Column, Table
from depository.desk.api import tokens

WATCHED_FOR = timedelta(days=7)
# The ways in which an administrator could become their own second person.
WATCHED = [
    *(staff.ADDED, staff.ROLE_CHANGED, staff.PASSWORD_RESET, staff.ENABLED, staff.DISABLED),
    *(codes.RESET, tokens.CREATED, office.FOUR_EYES_OFF, guards.RESTORED),
]
COLUMNS = [
    Column("at", _("when")),
    Column("author", _("who")),
    Column("record", _("event")),
    Column("subject", _("subject")),
]


def access_changes(request: HttpRequest) -> Iterator[Panel]:
    if not request.user.has_perm("core.view_auditrecord"):
        return
    events = list(map(untranslated, WATCHED))
    recent = AuditRecord.objects.filter(event__in=events, at__gte=timezone.now() - WATCHED_FOR)
    rows = [
        {"at": each.at, "author": each.author, "record": each, "subject": each.subject_name}
        for each in recent
    ]
    if rows:
        table = Table(_("Changes of access in the last week"), COLUMNS, rows)
        yield Rows(request, table, name="access", per_page=10)
