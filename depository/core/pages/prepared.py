"""Files too long to wait for: a job makes one, and the button that asked for it hands it over.

So whoever may no longer press the button cannot have the file, and nor can anybody else.
"""

import hashlib
from contextlib import suppress
from datetime import timedelta
from typing import IO, TYPE_CHECKING, Any

from django.apps import apps
from django.contrib.admin import site
from django.core.files.storage import default_storage
from django.db import models
from django.http import Http404, HttpRequest, QueryDict
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from depository.core import jobs, storage
from depository.core.actors import Actor
from depository.core.loading import load_pages_and_tasks
from depository.core.models import Job
from depository.core.pages.forms import is_id
from depository.core.pages.panels import Notice, Panel, progress_panel
from depository.core.refusals import Refusal

if TYPE_CHECKING:
    from depository.core.pages.records import RecordAdmin

PARAMETER = "prepared"
FOLDER = "prepared"
KEPT_FOR = timedelta(days=1)


def order(request: HttpRequest, admin: "RecordAdmin", button: str, subject: Any, name: str) -> Job:
    """Asking again while the file is being made leads to the same job."""
    actor = Actor.of(request)
    asked = hashlib.sha256(f"{actor.name} {request.get_full_path()}".encode()).hexdigest()[:10]
    return _prepare.enqueue(
        actor,
        f"{name[:180]} ({asked})",
        model=admin.opts.label_lower,
        button=button,
        subject=subject,
        query=request.GET.urlencode(),
        path=request.path,
        name=name,
    )


def url_of_file(job: Job) -> str:
    return f"{job.arguments['path']}?{PARAMETER}={job.pk}"


def is_own_file(request: HttpRequest, job: Job) -> bool:
    return job.kind == _prepare.kind and job.user_id == request.user.pk


def ordered_job(request: HttpRequest) -> Job:
    number = request.GET[PARAMETER]
    job = Job.objects.filter(pk=number).first() if is_id(number) else None
    if not job or not is_own_file(request, job) or job.arguments["path"] != request.path:
        raise Http404
    return job


def is_ready(job: Job) -> bool:
    return job.state == Job.State.DONE and default_storage.exists(f"{FOLDER}/{job.pk}")


def open_file(job: Job) -> IO[bytes]:
    return default_storage.open(f"{FOLDER}/{job.pk}")


def panels(job: Job) -> list[Panel]:
    if job.is_under_way:
        return [progress_panel(job)]
    if problems := jobs.problems_of(job):
        return [Notice(problem, "bad") for problem in problems]
    if not is_ready(job):
        return [Notice(_("The file was kept for a day and is gone. Ask for it again."))]
    ready = _("The file is ready. Download “%(name)s”") % {"name": job.arguments["name"]}
    return [Notice(ready, "good", f"{url_of_file(job)}&fetch=1")]


def discard_old() -> None:
    oldest = timezone.now() - KEPT_FOR
    with suppress(FileNotFoundError):  # none was ever made, or another worker is clearing too
        for name in default_storage.listdir(FOLDER)[1]:
            if default_storage.get_modified_time(f"{FOLDER}/{name}") < oldest:
                default_storage.delete(f"{FOLDER}/{name}")


@jobs.background("file.prepare", gettext_lazy("Preparing a file"))
def _prepare(
    actor: Actor,
    *,
    model: str,
    button: str,
    subject: models.Model | None,
    query: str,
    **_shown: str,
) -> None:
    load_pages_and_tasks()
    admin: Any = site.get_model_admin(apps.get_model(model))
    download, method = admin.buttons[button]
    data = QueryDict(query)
    form = download.form_for(actor, subject, data)
    if not form.is_valid():
        raise Refusal("bad_value", _("what was asked for has changed; ask for the file again"))
    document = download.describe(method, actor, subject, form.cleaned_data)
    with storage.writing(f"{FOLDER}/{jobs.current_job_id.get()}") as file:
        download.writers[data["format"]](document, file)
