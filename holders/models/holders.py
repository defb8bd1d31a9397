from django.db import models
from django.utils.translation import gettext_lazy as _

from issues.models import HolderKind, Issue, Issuer


class HolderDetails(models.Model):
    """What is kept of a holder, and what a register freezes."""

    name = models.CharField(_("name or full name"), max_length=300)
    kind = models.CharField(_("kind of holder"), max_length=12, choices=HolderKind)
    unp = models.CharField(_("UNP"), max_length=9, blank=True)
    personal_id = models.CharField(_("personal number"), max_length=20, blank=True)
    document = models.CharField(_("identity document"), max_length=200, blank=True)
    country = models.CharField(_("country"), max_length=2, default="BY")
    address = models.CharField(_("address"), max_length=300, blank=True)
    phone = models.CharField(_("phone"), max_length=100, blank=True)
    email = models.CharField(_("e-mail"), max_length=200, blank=True)

    class Meta:
        abstract = True


DETAILS = [field.name for field in HolderDetails._meta.fields]


class Holder(HolderDetails):
    indexed_for_search = ("name", "unp", "personal_id", "document")

    class Meta:
        verbose_name = _("holder")
        verbose_name_plural = _("holders")
        default_permissions = ("view", "add", "change")
        constraints = [
            models.UniqueConstraint(
                fields=["unp"], condition=~models.Q(unp=""), name="one_per_unp"
            ),
            # One person may hold both privately and as an entrepreneur.
            models.UniqueConstraint(
                fields=["personal_id", "kind"],
                condition=~models.Q(personal_id=""),
                name="one_per_personal_id",
            ),
        ]

    def __str__(self) -> str:
        return self.name


class Account(models.Model):
    """A depo account."""

    class Kind(models.TextChoices):
        HOLDER = "holder", _("holder's account")
        ISSUER = "issuer", _("issuer's account")
        CORRESPONDENT = "correspondent", _("correspondent (LORO) account")
        # It holds no bonds here: it names an owner behind a correspondent account.
        DISCLOSED = "disclosed", _("owner disclosed by another depositary")

    number = models.CharField(_("depo account"), max_length=40, unique=True)
    kind = models.CharField(_("kind of account"), max_length=13, choices=Kind, default=Kind.HOLDER)
    holder = models.ForeignKey(
        Holder, models.PROTECT, verbose_name=_("holder"), null=True, related_name="accounts"
    )
    issuer = models.ForeignKey(
        Issuer, models.PROTECT, verbose_name=_("issuer"), null=True, related_name="accounts"
    )
    opened_on = models.DateField(_("opened on"))
    closed_on = models.DateField(_("closed on"), null=True)

    indexed_for_search = ("number",)

    class Meta:
        verbose_name = _("depo account")
        verbose_name_plural = _("depo accounts")
        default_permissions = ("view", "add", "change")
        constraints = [
            models.CheckConstraint(
                condition=models.Q(kind="issuer", issuer__isnull=False, holder__isnull=True)
                | (~models.Q(kind="issuer") & models.Q(issuer__isnull=True, holder__isnull=False)),
                name="account_has_one_owner",
            )
        ]

    def __str__(self) -> str:
        return f"{self.number} · {self.owner}"

    @property
    def owner(self) -> Holder | Issuer | None:
        return self.holder or self.issuer

    @property
    def takes_orders(self) -> bool:
        return self.kind in (self.Kind.HOLDER, self.Kind.CORRESPONDENT) and not self.closed_on


class BankAccount(models.Model):
    """Where the money on a depo account goes: one bank account for each currency."""

    class Form(models.TextChoices):
        BELARUS = "belarus", _("IBAN at a Belarusian bank")
        LEGACY = "legacy", _("old 13-digit account")
        FOREIGN = "foreign", _("IBAN abroad")
        INVALID = "invalid", _("not a valid IBAN")

    account = models.ForeignKey(
        Account, models.PROTECT, related_name="bank_accounts", db_index=False
    )
    currency = models.CharField(_("account currency"), max_length=3, default="BYN")
    iban = models.CharField("IBAN", max_length=60)
    bic = models.CharField("BIC", max_length=20, blank=True)
    form = models.CharField(_("check"), max_length=7, choices=Form)

    class Meta:
        default_permissions = ("change",)
        constraints = [
            models.UniqueConstraint(fields=["account", "currency"], name="one_per_currency")
        ]

    def __str__(self) -> str:
        return f"{self.iban} ({self.currency})"


class BuyerLink(models.Model):
    """A clerk's word that a name listed for a closed sale means this holder."""

    issue = models.ForeignKey(Issue, models.PROTECT, related_name="buyer_links")
    name = models.CharField(_("listed buyer"), max_length=300)
    holder = models.ForeignKey(Holder, models.PROTECT, verbose_name=_("holder"), related_name="+")

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["issue", "name"], name="one_link_a_name")]

    def __str__(self) -> str:
        return self.name
