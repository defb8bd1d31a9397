from datetime import date

from django.db import models
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from depository.core.display import show
from depository.core.packing import unpack
from issues.models.issues import Issue


class Duty(models.Model):
    """Who owes what by when. Only `issues.duties` writes it."""

    class Party(models.TextChoices):
        ISSUER = "issuer", _("issuer")
        HOLDER = "holder", _("holder")
        DEPOSITARY = "depositary", _("depositary")

    class State(models.TextChoices):
        OPEN = "open", pgettext_lazy("duty", "open")
        OVERDUE = "overdue", pgettext_lazy("duty", "overdue")
        DONE = "done", pgettext_lazy("duty", "done")

    issue = models.ForeignKey(
        Issue, models.PROTECT, verbose_name=Issue._meta.verbose_name, related_name="duties"
    )
    key = models.CharField(max_length=100)
    # The message before translation, and what fills its placeholders.
    message = models.CharField(max_length=300)
    values = models.JSONField(default=dict)
    party = models.CharField(_("owed by"), max_length=12, choices=Party)
    # Some notices are owed with no time set for them.
    due_on = models.DateField(_("due on"), null=True, blank=True)
    counted_from = models.DateField(_("counted from"), null=True, blank=True)

    subject_type = models.CharField(max_length=60)
    subject_id = models.BigIntegerField()
    subject_name = models.CharField(pgettext_lazy("duty", "concerns"), max_length=300)

    done_on = models.DateField(pgettext_lazy("duty", "done on"), null=True, blank=True)
    reference = models.CharField(_("supporting document"), max_length=300, blank=True)

    class Meta:
        verbose_name = _("duty")
        verbose_name_plural = _("duties and deadlines")
        default_permissions = ("view", "add", "change")
        ordering = [models.F("due_on").asc(nulls_last=True), "id"]
        constraints = [
            models.UniqueConstraint(
                fields=["subject_id", "subject_type", "key", "issue"], name="duty_once"
            )
        ]
        indexes = [models.Index(fields=["done_on", "due_on"], name="duties_by_date")]

    def __str__(self) -> str:
        return self.title

    @property
    def title(self) -> str:
        """In the reader's language."""
        text = gettext(self.message)
        values = {name: show(unpack(value)) for name, value in self.values.items()}
        return text % values if values else text

    def is_overdue(self, today: date) -> bool:
        return self.done_on is None and self.due_on is not None and self.due_on < today

    def state_on(self, today: date) -> "Duty.State":
        if self.done_on:
            return self.State.DONE
        return self.State.OVERDUE if self.is_overdue(today) else self.State.OPEN
