from django.db import models
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from depository.core.display import show
from holders.models import Account
from holders.models.journal import ISSUE
from issues.models import CollateralItem, Issue


class Replacement(models.Model):
    """The issuer's own wish to replace collateral, which holders may object to."""

    class State(models.TextChoices):
        OPEN = "open", pgettext_lazy("replacement", "announced")
        DONE = "done", pgettext_lazy("replacement", "completed")
        CANCELLED = "cancelled", pgettext_lazy("replacement", "cancelled")

    issue = models.ForeignKey(
        Issue, models.PROTECT, verbose_name=ISSUE, related_name="replacements"
    )
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.OPEN)
    outgoing = models.ManyToManyField(CollateralItem, related_name="replacements")
    proposal = models.CharField(_("offered in its place"), max_length=1000)
    document = models.CharField(_("document"), max_length=200)
    notice_on = models.DateField(_("notice published or sent on"))
    completed_on = models.DateField(_("released from pledge on"), null=True)

    class Meta:
        verbose_name = _("replacement of collateral")
        verbose_name_plural = _("replacements of collateral")
        default_permissions = ("view", "add", "change")
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["issue"], condition=models.Q(state="open"), name="one_open_replacement"
            )
        ]

    def __str__(self) -> str:
        facts = {"code": self.issue.code, "day": show(self.notice_on)}
        return gettext("%(code)s: replacement of collateral, notice of %(day)s") % facts


class Answer(models.Model):
    """What is known of one holder: when the notice reached them, and what they said."""

    replacement = models.ForeignKey(Replacement, models.PROTECT, related_name="answers")
    account = models.ForeignKey(
        Account, models.PROTECT, verbose_name=_("depo account"), related_name="+"
    )
    received_on = models.DateField(_("notice received on"), null=True)
    answered_on = models.DateField(_("answer received on"), null=True)
    objects_for = models.PositiveIntegerField(_("bonds presented"), default=0)  # 0 is consent
    document = models.CharField(_("document"), max_length=200, blank=True)

    class Meta:
        default_permissions = ()
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["replacement", "account"], name="one_answer_an_account")
        ]

    def __str__(self) -> str:
        return str(self.account)
