"""A made-up issue with three journal entries for each holder, written by SQL.

The entries have no checksums, which only a row-by-row pass could give. `verify` objects to that
and to nothing else.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

from django.core.management import call_command
from django.core.management.color import no_style
from django.db import connection, transaction

from benchmarks.databases import Stage
from depository.core import search_index, sql
from holders.models import Account, Balance, BankAccount, Holder, Transfer
from issues.models import Issue
from payments.entitlements.scheduled import compute_payout
from tests.builders import at, new_issue

RECORD_DATE = date(2024, 4, 10)
FIRST_ID = 100  # of holders and their accounts: the issuer's account comes before
SURNAMES = ["Примеров", "Пробный", "Образцов", "Условный", "Опытов", "Черновой", "Макетов"]
MODELS = [Holder, Account, BankAccount, Transfer, Balance]


def the_issue() -> Issue:
    return Issue.objects.earliest("id")


def account_number(holder: int) -> str:
    return f"{holder:07}"


def surname(holder: int) -> str:
    return SURNAMES[holder % len(SURNAMES)]


def migrate(_size: int) -> None:
    call_command("migrate", verbosity=0)


def place(size: int) -> None:
    issue = new_issue(quantity=size * 10, conversion={"allowed": True})
    parameters = {
        "size": size,
        "issue": issue.pk,
        "issuer": issue.ledger.issuer_account_id,
        "now": connection.ops.adapt_datetimefield_value(at().now),
    }
    with transaction.atomic(), _indexed_afterwards():
        for statement in (*_holders(), *_journal(), _BALANCES):
            sql.execute(statement, parameters)
    for statement in connection.ops.sequence_reset_sql(no_style(), MODELS):
        sql.execute(statement, {})
    settle()


def list_first_coupon(_size: int) -> None:
    compute_payout(at(), the_issue(), 1)
    settle()


EMPTY = Stage(migrate)
PLACED = Stage(place, EMPTY)
LISTED = Stage(list_first_coupon, PLACED)

_SERIES = """(
    WITH RECURSIVE series (n) AS (
        SELECT CAST(0 AS BIGINT) UNION ALL SELECT n + 1 FROM series WHERE n + 1 < %(size)s
    ) SELECT n FROM series
) series"""


def _digits(value: str, count: int) -> str:
    return f"SUBSTR(CAST({10**count} + {value} AS TEXT), 2)"


def _holders() -> Iterator[str]:
    surnames = " ".join(f"WHEN {index} THEN '{each}'" for index, each in enumerate(SURNAMES))
    yield f"""
        INSERT INTO holders_holder (
            id, name, kind, unp, personal_id, document, country, address, phone, email
        )
        SELECT {FIRST_ID} + n, CASE n %% {len(SURNAMES)} {surnames} END || ' Иван ' || n || '-й',
            'individual', '', {_digits("n", 7)} || 'A001PB0', 'MP' || {_digits("n", 7)}, 'BY',
            'г. Минск, ул. Примерная, д. ' || n, '+37517' || {_digits("n", 7)},
            'holder' || n || '@example.org'
        FROM {_SERIES}
    """
    yield f"""
        INSERT INTO holders_account (id, number, kind, holder_id, opened_on)
        SELECT {FIRST_ID} + n, {_digits("n", 7)}, 'holder', {FIRST_ID} + n, '2024-01-15'
        FROM {_SERIES}
    """
    rest = int("".join(str(int(char, 36)) for char in f"ALFA3014{0:016}BY00")) % 97
    check = _digits(f"98 - ({rest} + n * 1000000) %% 97", 2)
    yield f"""
        INSERT INTO holders_bankaccount (account_id, currency, iban, bic, form)
        SELECT {FIRST_ID} + n, 'BYN', 'BY' || {check} || 'ALFA3014' || {_digits("n", 16)},
            'ALFABY2X', 'belarus'
        FROM {_SERIES}
    """


def _journal() -> Iterator[str]:
    """Seven bonds to each holder, who sells two to a neighbour and one to somebody far off.

    One in a hundred of the last sales follows the record date.
    """
    own, neighbour = f"{FIRST_ID} + n", f"{FIRST_ID} + (n + 1) %% %(size)s"
    stranger = f"{FIRST_ID} + (n + 1 + n * 7919 %% (%(size)s - 1)) %% %(size)s"
    early = "n < %(size)s / 100 * 99"
    rounds = [
        ("placement", "2024-01-15", "%(issuer)s", "unplaced", own, 7, "TRUE"),
        ("sale", "2024-02-15", own, "free", neighbour, 2, "TRUE"),
        ("sale", "2024-03-15", own, "free", stranger, 1, early),
        ("sale", "2024-04-16", own, "free", stranger, 1, f"NOT {early}"),
    ]
    for kind, day, sender, section, receiver, quantity, condition in rounds:
        yield f"""
            INSERT INTO holders_transfer (
                issue_id, kind, date, from_account_id, from_section, to_account_id, to_section,
                quantity, reference, ground, recorded_at, recorded_by, checksum
            )
            SELECT %(issue)s, '{kind}', '{day}', {sender}, '{section}', {receiver}, 'free',
                {quantity}, '{day}/' || {_digits("n", 7)}, '', %(now)s, '', '{"0" * 32}'
            FROM {_SERIES} WHERE {condition}
        """
    yield "DELETE FROM holders_balance WHERE issue_id = %(issue)s"


_BALANCES = """
    INSERT INTO holders_balance (issue_id, account_id, section, quantity)
    SELECT %(issue)s, account_id, section, SUM(quantity) FROM (
        SELECT to_account_id AS account_id, to_section AS section, quantity FROM holders_transfer
        UNION ALL
        SELECT from_account_id, from_section, -quantity FROM holders_transfer
        WHERE from_account_id IS NOT NULL
    ) journal GROUP BY account_id, section ORDER BY account_id
"""


@contextmanager
def _indexed_afterwards() -> Iterator[None]:
    """Building an index or checking a key once is quicker than doing so for each row."""
    tables = ", ".join(f"'{model._meta.db_table}'" for model in MODELS)
    query = f"""
        SELECT 'DROP INDEX ' || name AS undo, sql AS redo FROM sqlite_master
        WHERE type = 'index' AND sql IS NOT NULL AND tbl_name IN ({tables})
    """
    if connection.vendor == "postgresql":
        query = f"""
            SELECT 'DROP INDEX ' || indexname AS undo, indexdef AS redo FROM pg_indexes
            WHERE tablename IN ({tables}) AND indexname NOT IN (SELECT conname FROM pg_constraint)
            UNION ALL
            SELECT 'ALTER TABLE ' || conrelid::regclass || ' DROP CONSTRAINT ' || conname,
                'ALTER TABLE ' || conrelid::regclass || ' ADD CONSTRAINT ' || conname || ' '
                    || pg_get_constraintdef(oid)
            FROM pg_constraint
            WHERE contype IN ('f', 'u') AND conrelid::regclass::text IN ({tables})
        """
        sql.execute("SET LOCAL work_mem = '256MB'; SET LOCAL maintenance_work_mem = '256MB'", {})
    search_index.lift()
    steps = list(sql.select(query, {}))
    for step in steps:
        sql.execute(step["undo"], {})
    yield
    for step in steps:
        sql.execute(step["redo"], {})
    connection.check_constraints(table_names=[])  # PostgreSQL indexes no table with checks pending
    search_index.install()


def settle() -> None:
    """What autovacuum would have done by the next day. SQLite is left as the product leaves it."""
    if connection.vendor == "postgresql":
        sql.execute("VACUUM ANALYZE", {})
