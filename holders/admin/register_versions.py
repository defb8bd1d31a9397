"""On a register's page: its versions, what changed between them, and the disclosure of owners."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.db.models import Exists, F, IntegerField, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from depository.core.admin.imports import UploadForm
from depository.core.display import show
from depository.core.pages.panels import Notice, Panel, Rows, url_of
from depository.core.tables.table import Column, Table
from holders.models import Account, Register, RegisterLine
from holders.models.journal import ENCUMBERED_SECTIONS
from holders.registers import current_register
from holders.tables import ACCOUNT_LINK

VERSION_COLUMNS = [
    Column("version", _("version"), link=("holders.register", "id")),
    Column("formed_at", _("formed at")),
    Column("is_current", _("in force")),
    Column("holders", _("holders"), numeric=True),
    Column("quantity", _("bonds"), numeric=True),
]
CHANGE_COLUMNS = [
    Column("account", _("depo account"), "number", link=ACCOUNT_LINK),
    Column("name", _("name or full name")),
    Column("before", _("before"), numeric=True),
    Column("after", _("after"), numeric=True),
    Column("difference", _("difference"), numeric=True),
]


class DisclosureForm(UploadForm):
    correspondent = forms.ModelChoiceField(
        Account.objects.none(), label=_("correspondent (LORO) account"), empty_label=None
    )
    field_order = ["correspondent"]

    def prepare(self) -> None:
        field: Any = self.fields["correspondent"]
        field.queryset = Account.objects.filter(
            Q(pk__in=self.subject.lines.filter(is_undisclosed=True).values("account"))
            | Q(pk__in=self.subject.disclosures.values("correspondent"))
        ).order_by("number")


def warnings(register: Register) -> Iterator[Panel]:
    if not register.is_current and (current := current_register(register.issue, register.date)):
        message = _("This version has been replaced. Version %(version)s is in force.")
        yield Notice(message % {"version": current.version}, url=url_of(current))
    if register.undisclosed:
        message = _(
            "The register is incomplete: other depositaries have not disclosed the owners of"
            " %(bonds)s of its bonds. That share of the money is held."
        )
        yield Notice(message % {"bonds": show(register.undisclosed)})


def versions(request: HttpRequest, register: Register) -> Iterator[Panel]:
    every = register.issue.registers.filter(date=register.date).order_by("version")
    if every.count() > 1:
        yield Rows(request, Table(_("Versions"), VERSION_COLUMNS, every), "versions")
    if previous := every.filter(version=register.version - 1).first():
        title = _("Changes from version %(version)s") % {"version": previous.version}
        table = Table(title, CHANGE_COLUMNS, changed_lines(previous, register))
        yield Rows(request, table, "changes", _("No holding changed."))


def changed_lines(old: Register, new: Register) -> QuerySet[Any]:
    """The new lines whose bonds or bank account differ from the old, and the old ones that went."""
    same_account = RegisterLine.objects.filter(account=OuterRef("account"))
    compared = ("quantity", "iban", *map(str, ENCUMBERED_SECTIONS))
    twin = same_account.filter(register=old, **{name: OuterRef(name) for name in compared})

    def bonds_in(register: Register) -> Coalesce:
        found = Subquery(same_account.filter(register=register).values("quantity"))
        return Coalesce(found, 0, output_field=IntegerField())

    return (
        RegisterLine.objects.filter(
            Q(~Exists(twin), register=new)
            | Q(~Exists(same_account.filter(register=new)), register=old)
        )
        .annotate(before=bonds_in(old), after=bonds_in(new), difference=F("after") - F("before"))
        .order_by("number")
    )
