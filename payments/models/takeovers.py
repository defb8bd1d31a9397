from django.conf import settings
from django.db import models
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from depository.core.display import show
from depository.core.models import Import, Job
from holders.models.journal import ISSUE
from issues.models import Issue, IssueDraft
from payments.models.dispatches import Payer


class Takeover(models.Model):
    """A live issue on its way in. Nothing in it takes effect until all of it does."""

    class State(models.TextChoices):
        OPEN = "open", pgettext_lazy("takeover", "being filled in")
        WAITING = "waiting", _("awaits approval")
        APPLYING = "applying", pgettext_lazy("takeover", "taking effect")
        DONE = "done", pgettext_lazy("takeover", "taken over")
        DISCARDED = "discarded", pgettext_lazy("takeover", "discarded")

    class Step(models.TextChoices):
        TERMS = "terms", _("Decision or terms")
        NUMBERS = "numbers", _("Registration number and ISIN")
        FIRST_PAYMENT = "first_payment", _("Our first payment")
        PAYER = "payer", _("Who pays, and from which account")
        RATES = "rates", _("Rates")
        HOLDERS = "holders", _("Holders and balances")
        OWED = "owed", _("Money still owed")

    state = models.CharField(_("state"), max_length=10, choices=State, default=State.OPEN)
    done = models.JSONField(default=list)  # steps
    code = models.CharField(_("code"), max_length=40, blank=True)
    draft = models.OneToOneField(IssueDraft, models.PROTECT, null=True, related_name="takeover")
    source = models.CharField(_("file"), max_length=200, blank=True)
    terms = models.TextField(blank=True)
    manifest = models.JSONField(default=dict)  # of a handover's package, if it began with one
    ground = models.CharField(_("ground"), max_length=300, blank=True)
    first_period = models.PositiveSmallIntegerField(null=True)
    first_payment_on = models.DateField(null=True)
    passed_over = models.JSONField(default=list)  # the periods that the clerk was asked about
    balances_on = models.DateField(_("date of the opening balances"), null=True)
    payer = models.CharField(_("who pays"), max_length=10, choices=Payer, blank=True)
    accounts = models.JSONField(default=list)  # the payer's, as `set_payer_account` takes them
    placed = models.PositiveIntegerField(_("bonds placed"), null=True)  # as the clerk states it
    prefix = models.CharField(max_length=10, blank=True)  # for account numbers that are taken here
    # What the latest check found. `round` counts changes, so that a late check is dropped.
    round = models.PositiveIntegerField(default=0)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")
    summary = models.JSONField(default=list)  # frozen figures
    errors = models.JSONField(default=list)
    warnings = models.JSONField(default=list)
    remark = models.CharField(max_length=700, blank=True)  # why it came back to the clerk
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL,
        models.PROTECT,
        verbose_name=_("entered by"),
        null=True,
        related_name="+",
    )
    saved_at = models.DateTimeField(_("saved at"))
    issue = models.OneToOneField(
        Issue, models.PROTECT, verbose_name=ISSUE, null=True, related_name="takeover"
    )

    class Meta:
        verbose_name = _("takeover of an issue")
        verbose_name_plural = _("takeovers of issues")
        default_permissions = ("view", "add")
        ordering = ["-id"]

    def __str__(self) -> str:
        if self.code:
            return gettext("Takeover of %(code)s") % {"code": self.code}
        return gettext("Takeover no. %(number)s") % {"number": self.pk}

    @property
    def is_open(self) -> bool:
        return self.state == self.State.OPEN

    @property
    def next_step(self) -> "Takeover.Step | None":
        return next((step for step in self.Step if step not in self.done), None)

    @property
    def is_busy(self) -> bool:
        return bool(self.job and self.job.is_under_way)

    @property
    def can_be_sent(self) -> bool:
        return self.is_open and bool(self.summary) and not self.errors


class TakeoverFile(models.Model):
    """A spreadsheet that is imported when its takeover takes effect."""

    takeover = models.ForeignKey(
        Takeover, models.PROTECT, verbose_name=_("takeover of an issue"), related_name="files"
    )
    kind = models.CharField(max_length=40)  # of import
    series = models.CharField(max_length=30, blank=True)  # of rates
    known_until = models.DateField(null=True)
    name = models.CharField(_("file"), max_length=200)
    sha256 = models.CharField("SHA-256", max_length=64)
    choices = models.JSONField(default=dict)  # how the clerk said to read it
    layout = models.JSONField(default=dict)  # how it was last read

    class Meta:
        verbose_name = _("file of a takeover")
        verbose_name_plural = _("files of takeovers")
        default_permissions = ()
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["takeover", "kind", "series"], name="one_file_a_role")
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def stored_as(self) -> str:
        return self.as_import().stored_as

    def as_import(self) -> Import:
        """An unsaved record, for the forms and the words that imports have for their choices."""
        rest = dict(self.choices)
        return Import(
            kind=self.kind,
            name=self.name,
            sha256=self.sha256,
            chosen_sheet=rest.pop("sheet", ""),
            chosen_columns=rest.pop("columns", {}),
            chosen_settings=rest,
            layout={key: value for key, value in self.layout.items() if key != "choices"},
        )


class Handover(models.Model):
    """An issue that went to another depositary, with the package that went with it."""

    issue = models.ForeignKey(Issue, models.PROTECT, verbose_name=ISSUE, related_name="handovers")
    date = models.DateField(_("date of the handover"))
    receiver = models.CharField(_("receiving depositary"), max_length=300)
    ground = models.CharField(_("ground"), max_length=300)
    manifest = models.JSONField(default=dict)
    sha256 = models.CharField("SHA-256", max_length=64)
    ended = models.JSONField(default=dict)  # the lines, penalties and duties, for calling it off
    called_off_on = models.DateField(_("called off on"), null=True)

    class Meta:
        verbose_name = _("handover of an issue")
        verbose_name_plural = _("handovers of issues")
        default_permissions = ("view", "add")
        ordering = ["-id"]

    def __str__(self) -> str:
        facts = {"code": self.issue.code, "day": show(self.date)}
        return gettext("Handover of %(code)s, %(day)s") % facts

    @property
    def stored_as(self) -> str:
        return f"handovers/{self.sha256}"
