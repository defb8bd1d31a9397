from typing import Any

from django.db import models
from django.db.models.functions import Coalesce
from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from depository.core.display import show
from depository.core.models import History
from holders.models.holders import Account
from holders.models.journal import ISSUE, Section, Transfer
from issues.models import Issue


class Encumbrance(History):
    """One pledge, arrest or block. Its bonds share a section with those of others like it."""

    class Kind(models.TextChoices):
        PLEDGE = "pledge", _("pledge")
        ARREST = "arrest", _("arrest")
        BLOCK = "block", _("block")
        UNPAID = "unpaid", _("block until paid for")

    kind = models.CharField(_("encumbrance"), max_length=6, choices=Kind)
    issue = models.ForeignKey(
        Issue, models.PROTECT, verbose_name=ISSUE, related_name="encumbrances"
    )
    account = models.ForeignKey(
        Account, models.PROTECT, verbose_name=_("depo account"), related_name="encumbrances"
    )
    date = models.DateField(_("date"))
    quantity = models.PositiveIntegerField(_("bonds at first"))
    beneficiary = models.CharField(_("in favour of"), max_length=300, blank=True)
    ground = models.CharField(_("ground"), max_length=300)
    # An arrest takes its bonds out of this pledge or block, and its lifting puts them back.
    over = models.ForeignKey(
        "self", models.PROTECT, verbose_name=_("laid over"), null=True, related_name="arrests"
    )

    class Meta:
        verbose_name = _("encumbrance")
        verbose_name_plural = _("encumbrances")
        default_permissions = ("view",)
        ordering = ["-id"]

    def __str__(self) -> str:
        facts = {"kind": capfirst(self.get_kind_display()), "date": show(self.date)}
        return gettext("%(kind)s of %(date)s: %(ground)s") % (facts | {"ground": self.ground})

    @property
    def section(self) -> Section:
        return SECTIONS[self.kind]

    @property
    def remaining(self) -> int:
        """Its bonds now, apart from any that an arrest has taken."""
        return self.changes.aggregate(total=models.Sum("quantity", default=0))["total"]


SECTIONS: dict[str, Section] = {
    Encumbrance.Kind.PLEDGE: Section.PLEDGED,
    Encumbrance.Kind.ARREST: Section.ARRESTED,
    Encumbrance.Kind.BLOCK: Section.BLOCKED,
    Encumbrance.Kind.UNPAID: Section.BLOCKED,
}


class EncumbranceChange(History):
    """The bonds that a journal entry added to an encumbrance or, below zero, took from it."""

    encumbrance = models.ForeignKey(Encumbrance, models.PROTECT, related_name="changes")
    transfer = models.ForeignKey(Transfer, models.PROTECT, related_name="encumbrance_changes")
    quantity = models.IntegerField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.transfer}: {self.quantity:+}"


def with_counts(encumbrances: models.QuerySet[Encumbrance]) -> models.QuerySet[Any]:
    """Gives each row `left`, its bonds now, and `arrested`, those that arrests have taken."""

    def total(owner: str) -> Coalesce:
        changes = EncumbranceChange.objects.filter(**{owner: models.OuterRef("pk")}).values(owner)
        summed = changes.annotate(total=models.Sum("quantity")).values("total")
        return Coalesce(models.Subquery(summed), 0)

    return encumbrances.annotate(left=total("encumbrance"), arrested=total("encumbrance__over"))
