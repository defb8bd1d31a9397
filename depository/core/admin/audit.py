from collections.abc import Iterable

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from depository.core.models import AuditRecord
from depository.core.pages.panels import Facts, Panel, fields_of, figure_rows, link, record_url
from depository.core.pages.records import RecordAdmin, column


@admin.register(AuditRecord)
class AuditRecordAdmin(RecordAdmin):
    list_display = ["at", column("author", _("who")), "__str__", "subject_name"]
    list_filter = ["channel"]
    search_fields = ["username", "subject_name"]

    def panels(self, request: HttpRequest, record: AuditRecord) -> Iterable[Panel]:
        subject = link(record.subject_name, record_url(record.subject_type, record.subject_id))
        yield Facts(
            "", [*fields_of(record, ["at", "username", "channel"]), (_("subject"), subject)]
        )
        if record.figures:
            yield figure_rows(request, _("Details"), record.figures)
