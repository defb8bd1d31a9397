"""What backs an issue over time. The terms list it as of their last version only."""

from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from depository.core.fields import MoneyField
from depository.core.models import History
from issues.models.issues import POSITIVE_AMOUNT, Issue, Issuer


class CollateralItem(models.Model):
    """One pledge of one property. The same property pledged again is a new item."""

    class State(models.TextChoices):
        PLEDGED = "pledged", pgettext_lazy("collateral", "pledged")
        LOST = "lost", pgettext_lazy("collateral", "lost")
        STRUCK = "struck", pgettext_lazy("collateral", "struck from the terms")
        RELEASED = "released", pgettext_lazy("collateral", "released")

    issue = models.ForeignKey(
        Issue, models.PROTECT, verbose_name=Issue._meta.verbose_name, related_name="pledged_items"
    )
    inventory_number = models.CharField(_("inventory number"), max_length=60)
    name = models.CharField(_("name"), max_length=300)
    pledged_on = models.DateField(_("pledged from"))
    lost_on = models.DateField(_("date of the loss"), null=True)
    struck_on = models.DateField(_("struck from the terms on"), null=True)
    released_on = models.DateField(_("released from pledge on"), null=True)

    class Meta:
        verbose_name = _("item of collateral")
        verbose_name_plural = _("items of collateral")
        default_permissions = ("view", "change")
        ordering = ["issue", "id"]
        constraints = [
            models.UniqueConstraint(
                fields=["issue", "inventory_number"],
                condition=models.Q(struck_on=None),
                name="pledged_once",
            )
        ]

    def __str__(self) -> str:
        return f"{self.inventory_number} · {self.name}"

    @property
    def state(self) -> "CollateralItem.State":
        if self.released_on:
            return self.State.RELEASED
        if self.lost_on:
            return self.State.LOST
        return self.State.STRUCK if self.struck_on else self.State.PLEDGED


class Valuation(History):
    """In the issue's currency. A later entry for the same date corrects the earlier one."""

    item = models.ForeignKey(CollateralItem, models.PROTECT, related_name="valuations")
    valued_on = models.DateField(_("valued on"))
    value = MoneyField(_("valuation"), validators=POSITIVE_AMOUNT)
    ground = models.CharField(_("ground"), max_length=300, blank=True)

    class Meta:
        default_permissions = ()
        ordering = ["-valued_on", "-id"]

    def __str__(self) -> str:
        return f"{self.item}: {self.value}"


class NetAssets(History):
    """In BYN, and possibly negative. A later entry for the same date corrects the earlier one."""

    issuer = models.ForeignKey(Issuer, models.PROTECT, related_name="net_assets")
    as_of = models.DateField(_("net assets as of"))
    amount = MoneyField(_("net assets, BYN"))
    ground = models.CharField(_("ground"), max_length=300, blank=True)

    class Meta:
        default_permissions = ()
        ordering = ["-as_of", "-id"]

    def __str__(self) -> str:
        return f"{self.issuer}: {self.amount}"
