from collections.abc import Iterable

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from depository.core import audit, jobs
from depository.core.actors import Actor
from depository.core.models import Job
from depository.core.packing import unpack_unless_gone
from depository.core.pages import prepared
from depository.core.pages.buttons import Action
from depository.core.pages.panels import Facts, Notice, Panel, fields_of, progress_panel
from depository.core.pages.records import RecordAdmin


@admin.register(Job)
class JobAdmin(RecordAdmin):
    list_display = ["__str__", "state", "queued_at", "finished_at"]
    list_filter = ["state"]
    search_fields = ["key"]

    def panels(self, request: HttpRequest, record: Job) -> Iterable[Panel]:
        if record.is_under_way:
            yield progress_panel(record)
        elif prepared.is_own_file(request, record) and not record.problems:
            yield from prepared.panels(record)
        for problem in jobs.problems_of(record):
            yield Notice(problem, "bad")
        names = ["state", "user", "channel", "queued_at", "started_at", "finished_at"]
        yield Facts(
            "", [(_("result"), unpack_unless_gone(record.result)), *fields_of(record, names)]
        )

    @Action(_("Try again"), "core.change_job", when=lambda job: job.state == Job.State.FAILED)
    def retry(self, actor: Actor, job: Job) -> Job:
        jobs.retry(job)
        audit.record(actor, _("Job started again"), job)
        return job
