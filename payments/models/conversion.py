from django.db import models
from django.utils.translation import gettext, pgettext_lazy
from django.utils.translation import gettext_lazy as _

from holders.models import Account
from holders.models.journal import ISSUE
from issues.models import Issue
from payments.models.obligations import BondReturn
from payments.models.payouts import Payout


class Offer(models.Model):
    """An issuer's offer to exchange the bonds of one issue for those of a later one."""

    class State(models.TextChoices):
        OPEN = "open", pgettext_lazy("offer", "open")
        EXECUTED = "executed", pgettext_lazy("offer", "executed")
        CANCELLED = "cancelled", pgettext_lazy("offer", "called off")
        LAPSED = "lapsed", pgettext_lazy("offer", "lapsed")

    issue = models.ForeignKey(
        Issue, models.PROTECT, verbose_name=ISSUE, related_name="conversion_offers"
    )
    new_issue = models.ForeignKey(
        Issue, models.PROTECT, verbose_name=_("new issue"), related_name="offers_into"
    )
    # The ratio, in lowest terms.
    old_bonds = models.PositiveIntegerField(_("old bonds given up"))
    new_bonds = models.PositiveIntegerField(_("new bonds received for them"))
    document = models.CharField(_("issuer's document"), max_length=200)
    offered_on = models.DateField(_("date of the offer"))
    # For a holder who received the offer on its date; an invitation has each holder's own.
    consent_by = models.DateField(_("consent by"))
    conversion_date = models.DateField(_("conversion date"))
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.OPEN)
    ended_on = models.DateField(pgettext_lazy("offer", "ended on"), null=True)
    reason = models.CharField(_("reason"), max_length=500, blank=True)
    payout = models.OneToOneField(
        Payout, models.PROTECT, verbose_name=_("payout list"), null=True, related_name="offer"
    )

    class Meta:
        verbose_name = _("conversion offer")
        verbose_name_plural = _("conversion offers")
        default_permissions = ("view", "add", "change")
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["issue"], condition=models.Q(state="open"), name="one_open_offer"
            )
        ]

    def __str__(self) -> str:
        codes = {"old": self.issue.code, "new": self.new_issue.code}
        return gettext("Conversion of %(old)s into %(new)s") % codes

    @property
    def is_open(self) -> bool:
        return self.state == self.State.OPEN

    @property
    def ratio(self) -> str:
        counts = {"old": self.old_bonds, "new": self.new_bonds}
        return gettext("old: %(old)s → new: %(new)s") % counts

    def exchange(self, quantity: int) -> int:
        """The new bonds for so many old ones."""
        return quantity * self.new_bonds // self.old_bonds

    def lock(self) -> None:
        """Takes the locks of both issues, and rereads the offer under them."""
        issue, new_issue = self.issue, self.new_issue
        for each in sorted((issue, new_issue), key=lambda each: each.pk):
            each.lock()
        self.refresh_from_db()
        self.issue, self.new_issue = issue, new_issue


class Consent(models.Model):
    """A holder's written consent. While it stands, its bonds are reserved."""

    class State(models.TextChoices):
        RECEIVED = "waiting", _("awaits its contract")
        CONTRACTED = "ready", _("contract made")
        CONVERTED = "executed", pgettext_lazy("consent", "converted")
        WITHDRAWN = "withdrawn", pgettext_lazy("consent", "withdrawn")
        REFUSED = "refused", _("refused by the issuer")
        LAPSED = "lapsed", pgettext_lazy("consent", "lapsed")
        TERMINATED = "terminated", _("ended with its contract")

    STANDING = (State.RECEIVED, State.CONTRACTED)

    offer = models.ForeignKey(
        Offer, models.PROTECT, verbose_name=_("conversion offer"), related_name="consents"
    )
    account = models.ForeignKey(
        Account, models.PROTECT, verbose_name=_("depo account"), related_name="consents"
    )
    quantity = models.PositiveIntegerField(_("bonds to convert"))
    new_quantity = models.PositiveIntegerField(_("new bonds"))
    # Set once the number has been corrected, or the law has taken some of the bonds.
    first_quantity = models.PositiveIntegerField(_("bonds as first entered"), null=True)
    received_on = models.DateField(_("consent received on"))
    contract_by = models.DateField(_("contract by"))
    contract_number = models.CharField(_("contract number"), max_length=100, blank=True)
    contract_date = models.DateField(_("contract date"), null=True)
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.RECEIVED)
    ended_on = models.DateField(pgettext_lazy("offer", "ended on"), null=True)
    ground = models.CharField(_("ground"), max_length=600, blank=True)
    bond_return = models.OneToOneField(
        BondReturn, models.PROTECT, verbose_name=_("return of bonds"), null=True
    )

    class Meta:
        verbose_name = _("consent to conversion")
        verbose_name_plural = _("consents to conversion")
        default_permissions = ("view", "add", "change")
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["offer", "account"],
                condition=models.Q(state__in=["waiting", "ready"]),
                name="one_standing_consent",
            )
        ]

    def __str__(self) -> str:
        facts = {"number": self.pk, "account": self.account}
        return gettext("Consent No. %(number)s: %(account)s") % facts

    @property
    def awaits_contract(self) -> bool:
        return self.state == self.State.RECEIVED

    def lock(self) -> None:
        """Takes its offer's locks, and rereads the consent under them."""
        offer = self.offer
        offer.lock()
        self.refresh_from_db()
        self.offer = offer


class Invitation(models.Model):
    """A holder who was asked. While the answer is awaited, redemption holds their nominal."""

    class State(models.TextChoices):
        WAITING = "waiting", _("silent, with time left")
        CONSENTED = "accepted", _("consented")
        DECLINED = "declined", _("declined to convert")
        DROPPED = "lapsed", _("consent fell away")
        SILENT = "silent", _("did not answer in time")

    # As on a register's lines: neither target is ever deleted.
    offer = models.ForeignKey(
        Offer,
        models.DO_NOTHING,
        verbose_name=_("conversion offer"),
        related_name="invitations",
        db_constraint=False,
        db_index=False,
    )
    account = models.ForeignKey(
        Account,
        models.DO_NOTHING,
        verbose_name=_("depo account"),
        related_name="+",
        db_constraint=False,
        db_index=False,
    )
    held = models.PositiveIntegerField(_("bonds when asked"))
    received_on = models.DateField(_("offer received on"), null=True)
    consent_by = models.DateField(_("consent by"))
    state = models.CharField(_("holder's answer"), max_length=10, choices=State)
    answered_on = models.DateField(_("date of the answer"), null=True)
    consent = models.ForeignKey(  # the latest
        Consent,
        models.DO_NOTHING,
        verbose_name=_("consent to conversion"),
        null=True,
        related_name="+",
        db_constraint=False,
        db_index=False,
    )

    class Meta:
        verbose_name = _("request for consent")
        verbose_name_plural = _("requests for consent")
        default_permissions = ("view",)
        indexes = [models.Index(fields=["offer", "state", "consent_by"], name="asked_by_answer")]
        constraints = [models.UniqueConstraint(fields=["offer", "account"], name="asked_once")]

    def __str__(self) -> str:
        return gettext("Request for consent: %(account)s") % {"account": self.account}
