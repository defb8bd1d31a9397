from django.conf import settings
from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _


class Approval(models.Model):
    """An operation that one person asked for and another must approve."""

    class State(models.TextChoices):
        WAITING = "waiting", _("awaits approval")
        APPROVED = "approved", _("approved")
        REJECTED = "rejected", _("rejected")
        LAPSED = "lapsed", _("lapsed: the figures changed")

    kind = models.CharField(max_length=60)
    title = models.CharField(_("operation"), max_length=200)
    arguments = models.JSONField()
    figures = models.JSONField()
    subject_type = models.CharField(max_length=60, blank=True)
    subject_id = models.BigIntegerField(null=True)
    subject_name = models.CharField(_("subject"), max_length=300, blank=True)
    state = models.CharField(
        _("state"), max_length=10, choices=State, default=State.WAITING, db_index=True
    )
    maker = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        verbose_name=_("entered by"),
        null=True,
        related_name="+",
    )
    made_at = models.DateTimeField(_("entered at"))
    checker = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        verbose_name=_("decided by"),
        null=True,
        related_name="+",
    )
    decided_at = models.DateTimeField(_("decided at"), null=True)
    reason = models.CharField(_("reason"), max_length=500, blank=True)
    result = models.JSONField(null=True)

    class Meta:
        verbose_name = _("request for approval")
        verbose_name_plural = _("approvals")
        default_permissions = ("view",)
        permissions = [
            ("approve", "Can approve and reject requests"),
            ("withdraw", "Can withdraw their own requests"),
        ]
        ordering = ["-id"]
        indexes = [models.Index(fields=["subject_id", "subject_type"], name="approval_by_subject")]
        constraints = [
            models.CheckConstraint(
                condition=~models.Q(state="approved", checker=models.F("maker"))
                | models.Q(checker__isnull=True),
                name="maker_never_approves",
            )
        ]

    def __str__(self) -> str:
        title = gettext(self.title)
        return f"{title}: {self.subject_name}" if self.subject_name else title
