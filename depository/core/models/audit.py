from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _


class History(models.Model):
    """Rows are only added: `guards` makes the database refuse anything else."""

    class Meta:
        abstract = True


class Channel(models.TextChoices):
    ADMIN = "admin", _("in the admin")
    API = "api", _("through the API")
    COMMAND = "command", _("by command")
    SCHEDULER = "scheduler", _("by the scheduler")


class AuditRecord(History):
    """It names its author and subject in plain text, so it outlives both."""

    at = models.DateTimeField(_("when"))
    username = models.CharField(_("who"), max_length=150, blank=True)
    channel = models.CharField(_("how"), max_length=10, choices=Channel)
    event = models.CharField(_("event"), max_length=200)
    subject_type = models.CharField(max_length=60, blank=True)
    subject_id = models.BigIntegerField(null=True)
    subject_name = models.CharField(_("subject"), max_length=300, blank=True)
    figures = models.JSONField(default=list)
    words = models.TextField(default="")  # what a search looks in, as `audit.fold` spells it

    indexed_for_search = ("words",)
    is_indexed_text_folded = True

    class Meta:
        verbose_name = _("audit record")
        verbose_name_plural = _("audit trail")
        default_permissions = ("view",)
        permissions = [("view_history", "Can see the history on a record's page")]
        ordering = ["-id"]
        indexes = [
            models.Index(fields=["subject_id", "subject_type"], name="audit_by_subject"),
            models.Index(fields=["event", "id"], name="audit_by_event"),
            models.Index(fields=["username", "id"], name="audit_by_author"),
            models.Index(fields=["at"], name="audit_by_time"),
        ]

    def __str__(self) -> str:
        return gettext(self.event)

    @property
    def author(self) -> str:
        if not self.username and self.channel == Channel.ADMIN:  # a failed sign-in
            return gettext("unknown person")
        return self.username or str(Channel(self.channel).label)
