"""Forming a register: one statement, however many holders there are."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Count, Max, Q, Sum
from django.utils.translation import gettext_lazy as _

from depository.core import audit, sql
from depository.core.actors import Actor
from depository.core.display import show
from depository.core.figures import Figure
from depository.core.hooks import Hook
from depository.core.jobs import background
from depository.core.models import Office
from depository.core.refusals import Refusal
from holders import service
from holders.bank_accounts import bank_choice, bank_rule
from holders.changes import last_change_id
from holders.ledger import disclosed
from holders.ledger.positions import POSITIONS_SQL
from holders.models import Account, Disclosure, Register, Transfer
from holders.models.holders import DETAILS
from holders.models.journal import EARNING_SECTIONS, ENCUMBERED_SECTIONS
from issues.models import Issue
from issues.pricing import schedule_of

# Comes before a register seals its date: what is due by then must be posted first.
before_sealing: Hook[[Actor, Issue, date]] = Hook()
# May refuse any version of a register.
checks: Hook[[Issue]] = Hook()
# Follows a new version of a register: the old one, then the new.
replaced: Hook[[Actor, Register, Register]] = Hook()

_COLUMNS = [
    *("account_id", "number", "is_undisclosed", *DETAILS),
    *("bank_currency", "iban", "bic", "is_payable", "quantity", *ENCUMBERED_SECTIONS),
]


def holdings_sql(positions: str) -> str:
    """Each account's earning bonds, from rows of (account_id, section, quantity)."""
    earning = ", ".join(f"'{section}'" for section in EARNING_SECTIONS)
    encumbered = ", ".join(
        f"SUM(CASE WHEN section = '{section}' THEN quantity ELSE 0 END) AS {section}"
        for section in ENCUMBERED_SECTIONS
    )
    return f"""
        SELECT account_id, SUM(quantity) AS quantity, {encumbered}
        FROM ({positions}) position WHERE section IN ({earning})
        GROUP BY account_id HAVING SUM(quantity) > 0
    """


def current_register(issue: Issue, day: date) -> Register | None:
    return issue.registers.filter(date=day, is_current=True).first()


def is_closed(actor: Actor, day: date) -> bool:
    return day <= Office.get().last_closed_day(actor.now)


def require_closed(actor: Actor, day: date) -> None:
    if not is_closed(actor, day):
        message = _("a register as of %(day)s can be formed only after that day closes at %(time)s")
        facts = {"day": show(day), "time": show(Office.get().day_closes_at)}
        raise Refusal("future_date", message % facts, field="day")


@transaction.atomic
def form_register(actor: Actor, issue: Issue, day: date) -> Register:
    """The register as of the close of `day`: the one on file, or a new one that seals the date."""
    issue.lock()
    if register := current_register(issue, day):
        return register
    service.check_is_not_handed_over(issue)
    require_closed(actor, day)
    service.check_has_holders_on(issue, day)
    before_sealing(actor, issue, day)
    return _form(actor, issue, day)


@transaction.atomic
def replace_register(actor: Actor, old: Register) -> Register:
    """Forms the next version of a register, and keeps the old one.

    An account that was on the old one keeps the details frozen there, unless a new disclosure
    names it.
    """
    old.issue.lock()
    audit.save(actor, _("Replaced by a new version"), old, {"is_current": False})
    new = _form(actor, old.issue, old.date, old)
    replaced(actor, old, new)
    return new


@background("register.form", _("Forming a register"), queue="due")
def form_in_background(actor: Actor, *, issue: Issue, day: date) -> Register:
    return form_register(actor, issue, day)


def preview(issue: Issue, day: date) -> Iterator[dict[str, Any]]:
    """The lines that a register would have now. Nothing is stored or sealed."""
    return sql.select(*_lines_query(issue, day))


def _form(actor: Actor, issue: Issue, day: date, old: Register | None = None) -> Register:
    checks(issue)
    rule = bank_rule(issue.currencies, _payment_date(issue, day))
    register = Register.objects.create(
        issue=issue,
        date=day,
        version=old.version + 1 if old else 1,
        formed_at=actor.now,
        # Under the issue's lock, any later entry of it gets a higher id than every row here.
        last_transfer_id=Transfer.objects.aggregate(last=Max("id"))["last"],
        last_change_id=old.last_change_id if old else last_change_id(),
        bank_rule=None if old and old.bank_rule != rule else rule,
    )
    disclosures = disclosed.in_force(issue, day)
    register.disclosures.set(disclosures)
    query, parameters = _lines_query(issue, day, "%(register)s, ", disclosures, old)
    with sql.in_key_order():
        sql.execute(
            f"INSERT INTO holders_registerline (register_id, {', '.join(_COLUMNS)}) {query}",
            parameters | {"register": register.pk},
        )
    totals = register.lines.aggregate(
        holders=Count("id"),
        bonds=Sum("quantity", default=0),
        undisclosed=Sum("quantity", filter=Q(is_undisclosed=True), default=0),
        **{f"all_{section}": Sum(section.value, default=0) for section in ENCUMBERED_SECTIONS},
    )
    register.holders, register.quantity, register.undisclosed, *encumbered = totals.values()
    register.encumbered = dict(zip(ENCUMBERED_SECTIONS, encumbered, strict=True))
    register.save()
    figures = [Figure(_("holders"), register.holders), Figure(_("bonds"), register.quantity)]
    audit.record(actor, _("Register formed"), register, figures)
    return register


def _payment_date(issue: Issue, day: date) -> date:
    return {period.record_date: period.payment_date for period in schedule_of(issue)}.get(day, day)


def _lines_query(
    issue: Issue,
    day: date,
    leading: str = "",
    disclosures: Sequence[Disclosure] = (),
    old: Register | None = None,
) -> tuple[str, dict[str, Any]]:
    joins, payable, parameters = bank_choice(issue.currencies, _payment_date(issue, day))
    details = {name: f"holder.{name}" for name in DETAILS} | {
        "bank_currency": "COALESCE(bank.currency, '')",
        "iban": "COALESCE(bank.iban, '')",
        "bic": "COALESCE(bank.bic, '')",
        "is_payable": payable,
    }
    if old:
        details = {name: f"COALESCE(frozen.{name}, {now})" for name, now in details.items()}
        fresh = disclosed.holdings_in(list(set(disclosures) - set(old.disclosures.all())))
        joins += f"""
            LEFT JOIN holders_registerline frozen ON frozen.register_id = %(old)s
                AND frozen.account_id = account.id
                AND account.id NOT IN (SELECT held.account_id {fresh})
        """
        parameters["old"] = old.pk
    query = f"""
        SELECT {leading} account.id AS account_id, account.number,
            account.kind = '{Account.Kind.CORRESPONDENT}' AS is_undisclosed,
            {", ".join(f"{value} AS {name}" for name, value in details.items())},
            holding.quantity, {", ".join(f"holding.{name}" for name in ENCUMBERED_SECTIONS)}
        FROM ({holdings_sql(disclosed.with_owners(POSITIONS_SQL, disclosures))}) holding
        JOIN holders_account account ON account.id = holding.account_id
        JOIN holders_holder holder ON holder.id = account.holder_id
        {joins}
        ORDER BY account.number
    """
    return query, parameters | {"issue": issue.pk, "day": day}
