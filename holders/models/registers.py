from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from depository.core.display import show
from depository.core.models import History
from holders.models.disclosures import Disclosure
from holders.models.holders import Account, HolderDetails
from holders.models.journal import ISSUE
from issues.models import Issue


class Register(models.Model):
    """Who held an issue at the close of a date. A correction makes a new version."""

    issue = models.ForeignKey(Issue, models.PROTECT, verbose_name=ISSUE, related_name="registers")
    date = models.DateField(_("record date"))
    version = models.PositiveSmallIntegerField(_("version"), default=1)
    is_current = models.BooleanField(_("in force"), default=True)
    formed_at = models.DateTimeField(_("formed at"))
    last_transfer_id = models.BigIntegerField()  # the journal that it saw ended here
    # Its details are at least as new as this `DetailsChange`. The oldest registers do not know.
    last_change_id = models.BigIntegerField(null=True)
    # The `bank_rule` by which all its bank accounts were chosen, if there was just one.
    bank_rule = models.JSONField(null=True)
    holders = models.PositiveIntegerField(_("holders"), default=0)
    quantity = models.PositiveIntegerField(_("bonds"), default=0)
    encumbered = models.JSONField(default=dict)  # totals by section
    undisclosed = models.PositiveIntegerField(_("bonds of undisclosed owners"), default=0)
    # The lists whose owners stand in it in place of correspondent accounts.
    disclosures = models.ManyToManyField(Disclosure, related_name="registers")

    class Meta:
        verbose_name = _("register of holders")
        verbose_name_plural = _("registers")
        default_permissions = ("view", "add")
        ordering = ["-date", "-id"]
        constraints = [
            models.UniqueConstraint(fields=["issue", "date", "version"], name="register_versions"),
            models.UniqueConstraint(
                fields=["issue", "date"], condition=models.Q(is_current=True), name="one_register"
            ),
        ]

    def __str__(self) -> str:
        name = gettext("Register of %(code)s as of %(date)s")
        name %= {"code": self.issue.code, "date": show(self.date)}
        if self.version == 1:
            return name
        return gettext("%(name)s, version %(version)s") % {"name": name, "version": self.version}

    @property
    def totals(self) -> dict[str, int]:
        return {"quantity": self.quantity, **self.encumbered}


class RegisterLine(HolderDetails, History):
    """One account's bonds, with its holder's details as they stood. Ids run in account order."""

    # Neither target is ever deleted, and checking a million keys would double the time.
    register = models.ForeignKey(
        Register, models.DO_NOTHING, related_name="lines", db_constraint=False, db_index=False
    )
    account = models.ForeignKey(
        Account, models.DO_NOTHING, related_name="+", db_constraint=False, db_index=False
    )
    number = models.CharField(max_length=40)
    is_undisclosed = models.BooleanField()
    bank_currency = models.CharField(max_length=3)
    iban = models.CharField(max_length=60)
    bic = models.CharField(max_length=20)
    is_payable = models.BooleanField()  # the bank account will do for this issue
    quantity = models.PositiveIntegerField()  # all the bonds that earn, these four included
    pledged = models.PositiveIntegerField()
    arrested = models.PositiveIntegerField()
    blocked = models.PositiveIntegerField()
    reserved = models.PositiveIntegerField()

    class Meta:
        default_permissions = ()
        indexes = [models.Index(fields=["register", "id"], name="register_in_order")]
        constraints = [
            models.UniqueConstraint(fields=["register", "account"], name="one_line_an_account")
        ]

    def __str__(self) -> str:
        return self.number
