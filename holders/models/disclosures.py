from django.db import models
from django.utils.translation import gettext_lazy as _

from depository.core.models import History
from holders.models.holders import Account
from holders.models.journal import Section
from issues.models import Issue


class Disclosure(History):
    """Another depositary's list of the owners behind its account on a record date."""

    issue = models.ForeignKey(Issue, models.PROTECT, related_name="disclosures")
    date = models.DateField(_("record date"))
    correspondent = models.ForeignKey(
        Account, models.PROTECT, verbose_name=_("correspondent (LORO) account"), related_name="+"
    )
    source = models.CharField(_("file"), max_length=255)

    class Meta:
        default_permissions = ("add",)

    def __str__(self) -> str:
        return self.source


class DisclosedHolding(History):
    """An owner's bonds in one section of the correspondent account."""

    disclosure = models.ForeignKey(Disclosure, models.PROTECT, related_name="holdings")
    account = models.ForeignKey(Account, models.PROTECT, related_name="+")
    section = models.CharField(max_length=15, choices=Section)
    quantity = models.PositiveIntegerField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.account.number}: {self.quantity}"
