from django.db import models
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from depository.core.models import History
from holders.models.holders import Account, Holder
from issues.models import Issuer


class Succession(models.Model):
    """One holder's or issuer's record gives way to another. It keeps what undoing it needs."""

    class Kind(models.TextChoices):
        MERGE = "merge", _("merge of two records")
        HOLDER = "holder", _("succession of a holder")
        ISSUER = "issuer", _("succession of an issuer")

    kind = models.CharField(_("operation"), max_length=6, choices=Kind)
    from_holder = models.ForeignKey(Holder, models.PROTECT, null=True, related_name="+")
    to_holder = models.ForeignKey(
        Holder, models.PROTECT, verbose_name=_("holder"), null=True, related_name="+"
    )
    from_issuer = models.ForeignKey(Issuer, models.PROTECT, null=True, related_name="+")
    to_issuer = models.ForeignKey(Issuer, models.PROTECT, null=True, related_name="+")
    ground = models.CharField(_("ground"), max_length=300)
    made_at = models.DateTimeField(_("made at"))
    keeps_banks = models.BooleanField(default=True)
    moved = models.JSONField(default=dict)  # the ids of the records that passed, by their model
    before = models.JSONField(default=dict)  # details and bank accounts as they were
    undone_at = models.DateTimeField(_("undone at"), null=True)

    class Meta:
        verbose_name = _("merge or succession")
        verbose_name_plural = _("merges and successions")
        default_permissions = ("view", "add", "change")
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=[f"from_{party}"],
                condition=models.Q(undone_at=None),
                name=f"one_successor_of_{party}",
            )
            for party in ("holder", "issuer")
        ]

    def __str__(self) -> str:
        return f"{capfirst(self.get_kind_display())}: {self.predecessor} → {self.successor}"

    @property
    def predecessor(self) -> Holder | Issuer | None:
        return self.from_holder or self.from_issuer

    @property
    def successor(self) -> Holder | Issuer | None:
        return self.to_holder or self.to_issuer


class AccountPassage(History):
    """A depo account changed its holder, by a merge or a succession or by the undoing of one."""

    succession = models.ForeignKey(Succession, models.PROTECT, related_name="passages")
    account = models.ForeignKey(Account, models.PROTECT, related_name="passages")
    from_holder = models.ForeignKey(Holder, models.PROTECT, related_name="+")
    at = models.DateTimeField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.account.number}: {self.from_holder}"


class LikelyPair(models.Model):
    """Two records that may be of one holder. `first` is the older."""

    class Sign(models.TextChoices):
        IDENTIFIER = "identifier", _("the same UNP or personal number")
        DOCUMENT = "document", _("the same document")
        IBAN = "iban", _("the same IBAN")
        NAME = "name", _("names that look alike")

    first = models.ForeignKey(Holder, models.PROTECT, related_name="+", db_index=False)
    second = models.ForeignKey(Holder, models.PROTECT, related_name="+")
    signs = models.JSONField(default=list)
    weight = models.PositiveSmallIntegerField(default=0)  # the likeliest are listed first
    dismissal = models.CharField(_("why they are different holders"), max_length=500, blank=True)

    class Meta:
        verbose_name = _("likely duplicate")
        verbose_name_plural = _("likely duplicates")
        default_permissions = ("view", "change")
        ordering = ["-weight", "id"]
        constraints = [models.UniqueConstraint(fields=["first", "second"], name="one_pair")]

    def __str__(self) -> str:
        return f"{self.first} — {self.second}"

    @property
    def shown_signs(self) -> list[Sign]:
        return list(map(self.Sign, self.signs))
