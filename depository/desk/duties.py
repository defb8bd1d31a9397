"""Duties that say the same, as one line: a thousand applications share a deadline."""

from dataclasses import dataclass

from django.db.models import Count, Min, QuerySet

from depository.core.display import show
from depository.core.pages.panels import admin_url, record_url, url_of
from issues.models import Duty

# A duty about one of these is met on that record's page, rather than marked as done.
MET_ON_SUBJECT = ("payments.application", "payments.buyback", "payments.offer")


@dataclass(frozen=True)
class Bundle:
    first: Duty
    count: int

    @property
    def title(self) -> str:
        return self.first.title if self.count == 1 else f"{self.first.title} ({show(self.count)})"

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
