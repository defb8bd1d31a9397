from django.conf import settings
from django.db import models
from django.utils.translation import gettext_lazy as _

from depository.core.models.audit import Channel
from depository.core.models.jobs import Job


class Import(models.Model):
    """A file that was brought in, with what became of it."""

    class State(models.TextChoices):
        CHECKING = "checking", _("being checked")
        FAULTY = "failed", _("has errors")
        CHECKED = "entered", _("awaits confirmation")
        WAITING = "waiting", _("awaits approval")
        APPLYING = "applying", _("being imported")
        DONE = "done", _("imported")
        NEEDLESS = "needless", _("changes nothing")

    kind = models.CharField(_("what is imported"), max_length=40)
    name = models.CharField(_("file"), max_length=200)
    sha256 = models.CharField("SHA-256", max_length=64, db_index=True)
    options = models.JSONField(default=dict)
    chosen_sheet = models.CharField(max_length=200, blank=True)
    chosen_columns = models.JSONField(default=dict)
    chosen_settings = models.JSONField(default=dict, db_default={})  # the rest of its `Choices`
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.CHECKING)
    channel = models.CharField(_("how"), max_length=10, choices=Channel)
    uploaded_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        verbose_name=_("uploaded by"),
        null=True,
        related_name="+",
    )
    uploaded_at = models.DateTimeField(_("uploaded at"))
    imported_by = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        verbose_name=_("confirmed by"),
        null=True,
        related_name="+",
    )
    imported_at = models.DateTimeField(_("imported at"), null=True)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")
    round = models.PositiveIntegerField(default=0)  # how many jobs it has had
    # What the latest check found. Its rows are in files: see imports/reports.py.
    layout = models.JSONField(default=dict)
    counts = models.JSONField(default=dict)
    fingerprint = models.CharField(max_length=64, blank=True)
    needs_approval = models.BooleanField(default=False)
    remark = models.CharField(max_length=700, blank=True)  # why the clerk sees a preview again

    class Meta:
        verbose_name = _("import")
        verbose_name_plural = _("imports")
        default_permissions = ("view", "change")
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.name

    @property
    def stored_as(self) -> str:
        return f"imports/{self.sha256}"

    @property
    def has_questions(self) -> bool:
        return self.state == self.State.FAULTY and bool(self.layout.get("questions"))

    @property
    def has_stalled(self) -> bool:
        busy = self.state in (self.State.CHECKING, self.State.APPLYING)
        return busy and not (self.job and self.job.is_under_way)

    @property
    def can_be_checked(self) -> bool:
        settled = (self.State.FAULTY, self.State.CHECKED, self.State.NEEDLESS)
        return self.state in settled or self.has_stalled
