"""Requests and consents as rows, for pages and downloads."""

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from depository.core.tables.table import Column, Table
from holders.models.journal import ISSUE
from payments.models import Consent, Invitation

CONSENT_LINK = ("payments.consent", "consent_id")

INVITATION_COLUMNS = [
    Column("account", _("depo account"), "account__number", link=("payments.invitation", "id")),
    Column("name", _("name or full name"), "account__holder__name", width=44),
    Column("address", _("address"), "account__holder__address", width=50, on_page=False),
    Column("email", _("e-mail"), "account__holder__email", width=28, on_page=False),
    Column("held", _("bonds when asked"), numeric=True),
    Column("offer_received_on", _("offer received on"), "received_on", on_page=False),
    Column("consent_by", _("consent by")),
    Column("answer", _("holder's answer"), "state", Invitation.State, width=26),
    Column("received_on", _("date of the answer"), "answered_on"),
    Column("quantity", _("bonds to convert"), "consent__quantity", link=CONSENT_LINK, numeric=True),
    Column("contract_by", _("contract by"), "consent__contract_by"),
    Column("consent", _("state of the consent"), "consent__state", Consent.State, width=20),
]

HOLDERS_COLUMNS = [
    Column("received_on", _("consent received on"), link=("payments.consent", "id")),
    Column("issue", ISSUE, "offer__issue__code", link=("payments.offer", "offer_id")),
    Column("quantity", _("bonds to convert"), numeric=True),
    Column("new_issue", _("new issue"), "offer__new_issue__code"),
    Column("new_quantity", _("new bonds"), numeric=True),
    Column("conversion_date", _("conversion date"), "offer__conversion_date"),
    Column("state", _("state"), choices=Consent.State),
]


def invitation_table(invitations: QuerySet[Invitation]) -> Table:
    return Table(_("Holders and their answers"), INVITATION_COLUMNS, invitations.order_by("id"))


def consent_table(consents: QuerySet[Consent]) -> Table:
    return Table(_("Consents to conversion"), HOLDERS_COLUMNS, consents)
