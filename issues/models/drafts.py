from django.conf import settings
from django.db import models
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from issues.models.issues import Issue


class IssueDraft(models.Model):
    """A new issue on its way in: its decision, what was read from it, and what the clerk typed."""

    class State(models.TextChoices):
        OPEN = "open", pgettext_lazy("issue draft", "being filled in")
        WAITING = "waiting", _("awaits approval")
        DONE = "done", pgettext_lazy("issue draft", "registered")
        DISCARDED = "discarded", pgettext_lazy("issue draft", "discarded")

    state = models.CharField(_("state"), max_length=10, choices=State, default=State.OPEN)
    code = models.CharField(_("code"), max_length=40, blank=True)
    source = models.CharField(_("file"), max_length=200, blank=True)
    file = models.FileField(blank=True)
    findings = models.JSONField(default=dict)
    typed = models.JSONField(default=dict)  # the form's fields as they were left, right or wrong
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        verbose_name=_("entered by"),
        null=True,
        related_name="+",
    )
    saved_at = models.DateTimeField(_("saved at"))
    issue = models.ForeignKey(
        Issue,
        models.PROTECT,
        verbose_name=pgettext_lazy("of bonds", "issue"),
        null=True,
        related_name="drafts",
    )

    class Meta:
        verbose_name = _("draft of an issue")
        verbose_name_plural = _("drafts of issues")
        default_permissions = ("view",)
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.code or gettext("Draft no. %(number)s") % {"number": self.pk}

    @property
    def is_open(self) -> bool:
        return self.state == self.State.OPEN

    @property
    def part_of(self) -> models.Model | None:
        """The takeover that it gives the terms of. That has its own service date and approval."""
        return getattr(self, "takeover", None)
