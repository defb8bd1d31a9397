"""Duties that say the same, as one line: a thousand applications share a deadline."""

from dataclasses import dataclass

from django.db.models import Count, Min, QuerySet
from django.utils.translation import gettext as _

from depository.core.display import show
from depository.core.pages.panels import admin_url, record_url, url_of
from issues.models import Duty

# A duty about one of these is met on that record's page, rather than marked as done.
MET_ON_SUBJECT = ("payments.application", "payments.buyback", "payments.offer")
PUBLIC_VALUES = {"count", "quarter", "year", "series", "day"}


@dataclass(frozen=True)
class Bundle:
    first: Duty
    count: int

    @property
    def title(self) -> str:
        return self._counted(self.first.title)

    @property
    def public_title(self) -> str:
        """Without the texts that fill it in: an account's number, or whatever a clerk typed."""
        duty = self.first
        blanks = dict.fromkeys(duty.values.keys() - PUBLIC_VALUES, "…")
        title = Duty(message=duty.message, values=duty.values | blanks).title
        return self._counted(_("A duty entered by hand") if title == "…" else title)

    def _counted(self, title: str) -> str:
        return title if self.count == 1 else f"{title} ({show(self.count)})"

    @property
    def url(self) -> str:
        duty = self.first
        if self.count > 1:
            return admin_url("issues_duty_changelist", state="open", issue__id__exact=duty.issue_id)
        if duty.subject_type in MET_ON_SUBJECT:
            return record_url(duty.subject_type, duty.subject_id)
        return url_of(duty)


def bundled(duties: QuerySet[Duty]) -> list[Bundle]:
    alike = duties.order_by().values("issue", "key", "subject_type", "due_on")
    counts = dict(alike.annotate(first=Min("id"), count=Count("id")).values_list("first", "count"))
    firsts = Duty.objects.filter(pk__in=counts).select_related("issue")
    return [Bundle(duty, counts[duty.pk]) for duty in firsts]
