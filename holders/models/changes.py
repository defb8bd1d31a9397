from django.db import models
from django.utils.translation import gettext_lazy as _

from depository.core.models import Channel, History
from holders.models.holders import Account, Holder


class DetailsChange(History):
    """A change of who a holder is, or of where their money goes. Ids run in order of commit."""

    class Detail(models.TextChoices):
        NAME = "name", _("name or full name")
        KIND = "kind", _("kind of holder")
        UNP = "unp", _("UNP")
        PERSONAL_ID = "personal_id", _("personal number")
        DOCUMENT = "document", _("identity document")
        COUNTRY = "country", _("country")
        BANK = "bank", _("bank details")
        ACCOUNTS = "accounts", _("depo accounts")  # by a merge or a succession

    # Neither target is ever deleted, and keys and indexes would slow a large import.
    holder = models.ForeignKey(
        Holder, models.DO_NOTHING, related_name="+", db_constraint=False, db_index=False
    )
    account = models.ForeignKey(  # only for bank details
        Account, models.DO_NOTHING, null=True, related_name="+", db_constraint=False, db_index=False
    )
    detail = models.CharField(max_length=11, choices=Detail)
    old = models.CharField(max_length=300, blank=True)
    new = models.CharField(max_length=300, blank=True)
    at = models.DateTimeField()
    channel = models.CharField(max_length=10, choices=Channel)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.get_detail_display()}: {self.old} → {self.new}"


IDENTITY_DETAILS = [
    each for each in DetailsChange.Detail.values if each not in ("bank", "accounts")
]
