from django.db import models
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from depository.core.display import show
from depository.core.models import History, User
from depository.core.refusals import Problem
from issues.models import Issuer


class Verification(History):
    """One run of `verify`."""

    started_at = models.DateTimeField(_("started at"), db_index=True)
    finished_at = models.DateTimeField(_("finished at"))
    issues = models.PositiveIntegerField(_("issues checked"))
    faults = models.JSONField()  # pairs of an issue's id, or null, and a problem

    class Meta:
        verbose_name = _("check of the books")
        verbose_name_plural = _("checks of the books")
        default_permissions = ("view", "add")
        ordering = ["-started_at", "-id"]

    def __str__(self) -> str:
        return gettext("Check of the books, %(when)s") % {"when": show(self.started_at)}

    @property
    def problems(self) -> list[Problem]:
        return [Problem(**problem) for _issue_id, problem in self.faults]

    def faults_issue(self, issue_id: int) -> bool:
        return any(faulty == issue_id for faulty, _problem in self.faults)


class Mailed(models.Model):
    """An alarm that has been reported and still lasts, or today's digest."""

    key = models.CharField(max_length=100, primary_key=True)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.key


class Token(models.Model):
    """A program's key to the API. Revoking it brings its expiry forward."""

    name = models.CharField(_("what it is for"), max_length=100, default="")
    user = models.ForeignKey(
        User, models.PROTECT, verbose_name=_("acts as"), null=True, related_name="+"
    )
    issuer = models.ForeignKey(
        Issuer, models.PROTECT, verbose_name=_("issuer"), null=True, related_name="+"
    )
    digest = models.CharField(max_length=64, unique=True)
    expires_at = models.DateTimeField(_("valid until"))

    class Meta:
        verbose_name = _("API token")
        verbose_name_plural = _("API tokens")
        default_permissions = ("view", "add", "change")
        constraints = [
            models.CheckConstraint(
                condition=models.Q(user__isnull=True) ^ models.Q(issuer__isnull=True),
                name="token_has_one_owner",
            )
        ]

    def __str__(self) -> str:
        return self.name


class Reply(models.Model):
    """What the API answered to a write, kept for a retry under the same key."""

    token = models.ForeignKey(Token, models.CASCADE, related_name="+")
    key = models.CharField(max_length=64)  # this and the next are digests
    request = models.CharField(max_length=64)
    status = models.PositiveSmallIntegerField(default=0)
    body = models.TextField()
    at = models.DateTimeField(default=timezone.now, db_index=True)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["token", "key"], name="one_reply_a_key")]

    def __str__(self) -> str:
        return self.key
