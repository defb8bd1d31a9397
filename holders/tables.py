"""Registers, statements and the journal as tables."""

from datetime import date

from django.db import models
from django.utils.translation import gettext_lazy as _

from depository.core.actors import Actor
from depository.core.display import show
from depository.core.tables.table import Column, Row, Table
from holders import registers, statements
from holders.models import Account, Encumbrance, Register, Section, Transfer
from holders.models.journal import ENCUMBERED_SECTIONS, ISSUE
from holders.references import name_of
from issues.models import HolderKind, Issue


class ReferenceColumn(Column):
    """For people to read. Files that programs read keep the stored reference."""

    def value(self, row: Row) -> str | None:
        reference = super().value(row)
        return reference and name_of(reference)


ACCOUNT_LINK = ("holders.account", "account_id")
STATEMENT_TITLE = _("Statement of account %(number)s as of %(date)s")

REGISTER_COLUMNS = [
    Column("account", _("depo account"), "number", link=ACCOUNT_LINK, width=16),
    Column("name", _("name or full name"), width=42),
    Column("quantity", _("bonds"), numeric=True),
    *(Column(section.value, section.label, numeric=True) for section in ENCUMBERED_SECTIONS),
    Column("kind", _("kind of holder"), choices=HolderKind, on_page=False, width=20),
    Column("unp", _("UNP"), on_page=False),
    Column("personal_id", _("personal number"), on_page=False, width=18),
    Column("document", _("identity document"), on_page=False),
    Column("country", _("country"), on_page=False, width=8),
    Column("address", _("address"), on_page=False, width=42),
    Column("phone", _("phone"), on_page=False, width=16),
    Column("email", _("e-mail"), on_page=False, width=28),
    Column("iban", "IBAN", width=32),
    Column("bic", "BIC", on_page=False),
    Column("currency", _("account currency"), "bank_currency", width=9),
]

_MOVEMENT_COLUMNS = [
    Column("issue", ISSUE, "issue__code", link=("issues.issue", "issue_id"), width=18),
    Column("type", _("operation"), "kind", choices=Transfer.Kind, width=24),
    Column(
        "from_account",
        _("from account"),
        "from_account__number",
        link=("holders.account", "from_account_id"),
    ),
    Column("from_section", _("from section"), choices=Section),
    Column(
        "to_account",
        _("to account"),
        "to_account__number",
        link=("holders.account", "to_account_id"),
    ),
    Column("to_section", _("to section"), choices=Section),
    Column("quantity", _("bonds"), numeric=True),
]

STATEMENT_COLUMNS = [
    Column("issue", ISSUE, width=18),
    Column("section", _("section"), choices=Section, width=20),
    Column("quantity", _("bonds"), numeric=True),
    Column("nominal", _("nominal"), numeric=True),
    Column("currency", _("currency"), width=9),
    Column("issuer", _("issuer"), width=42),
]

LEFT, ARRESTED = _("bonds now"), _("also under arrest")
ENCUMBRANCE_COLUMNS = [
    Column("kind", _("encumbrance"), choices=Encumbrance.Kind, link=("holders.encumbrance", "id")),
    Column("date", _("date")),
    Column("issue", ISSUE, "issue__code", link=("issues.issue", "issue_id")),
    Column("beneficiary", _("in favour of")),
    Column("ground", _("ground")),
    Column("quantity", _("bonds at first"), numeric=True),
    Column("left", LEFT, numeric=True),
    Column("arrested", ARRESTED, numeric=True),
]


def register_table(register: Register) -> Table:
    return Table(str(register), REGISTER_COLUMNS, register.lines.order_by("id"), register.totals)


def preview_table(issue: Issue, day: date) -> Table:
    title = _("Preview of the register of %(code)s as of %(date)s")
    facts = {"code": issue.code, "date": show(day)}
    rows = registers.preview(issue, day)
    return Table(title % facts, REGISTER_COLUMNS, rows, count=issue.balances.count())


def statement_table(actor: Actor, account: Account, day: date) -> Table:
    facts = {"number": account.number, "date": show(day)}
    rows = statements.statement(actor, account, day)
    return Table(STATEMENT_TITLE % facts, STATEMENT_COLUMNS, rows)


def journal_table(transfers: models.QuerySet[Transfer], *, is_file: bool = False) -> Table:
    reference = (Column if is_file else ReferenceColumn)(
        "reference", _("reference"), link=("holders.transfer", "id"), width=24
    )
    columns = [Column("date", _("date")), reference, *_MOVEMENT_COLUMNS]
    return Table(_("Journal"), columns, transfers)
