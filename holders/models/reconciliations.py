from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from depository.core.display import show
from holders.models.journal import ISSUE
from issues.models import Issue


class Reconciliation(models.Model):
    """The central depositary's statement of our account there, beside our books of that day."""

    date = models.DateField(_("as of the close of"))
    source = models.CharField(_("file"), max_length=255)
    made_at = models.DateTimeField(_("made at"))
    made_by = models.CharField(_("who"), max_length=150, blank=True)
    is_current = models.BooleanField(_("in force"), default=True)  # until its date gets another

    class Meta:
        verbose_name = _("reconciliation")
        verbose_name_plural = _("reconciliations with the central depositary")
        default_permissions = ("view", "add", "change")
        ordering = ["-date", "-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["date"], condition=models.Q(is_current=True), name="one_reconciliation"
            )
        ]

    def __str__(self) -> str:
        return gettext("Reconciliation as of %(date)s") % {"date": show(self.date)}


class ReconciliationLine(models.Model):
    """One issue in the statement or in our books. It has no `issue` if we do not know that one."""

    reconciliation = models.ForeignKey(Reconciliation, models.PROTECT, related_name="lines")
    issue = models.ForeignKey(
        Issue, models.PROTECT, verbose_name=ISSUE, null=True, related_name="+"
    )
    name = models.CharField(max_length=200)  # our code, or what the statement calls it
    ours = models.BigIntegerField(_("in our books"))
    theirs = models.BigIntegerField(_("in the statement"))
    explanation = models.CharField(_("explanation"), max_length=500, blank=True)
    explained_by = models.CharField(_("explained by"), max_length=150, blank=True)

    class Meta:
        default_permissions = ()
        ordering = ["id"]

    def __str__(self) -> str:
        facts = {"code": self.name, "ours": show(self.ours), "theirs": show(self.theirs)}
        text = gettext("%(code)s: %(ours)s in our books, %(theirs)s at the central depositary")
        return text % facts

    @property
    def difference(self) -> int:
        return self.ours - self.theirs

    @property
    def is_open(self) -> bool:
        return bool(self.difference) and not self.explanation
