import pytest
from django.core.management import call_command
from django.db import DatabaseError, connection, transaction

from depository.core import guards
from depository.core.models import AuditRecord
from holders.registers import form_register
from tests.builders import at, day, new_issue, place

pytestmark = pytest.mark.django_db

GUARD = "guard_holders_transfer_update"


def run(statement):
    with connection.cursor() as cursor:
        cursor.execute(statement)


def drop_guard():
    on_table = " ON holders_transfer" if connection.vendor == "postgresql" else ""
    run(f"DROP TRIGGER {GUARD}{on_table}")


@pytest.mark.parametrize("table", ["holders_transfer", "holders_registerline", "core_auditrecord"])
def test_the_database_refuses_to_change_history(table):
    form_register(at(), place(new_issue(), {"1": 5}), day("2024-04-10"))
    statements = [f"UPDATE {table} SET id = id", f"DELETE FROM {table}"]
    if connection.vendor == "postgresql":
        run("SET CONSTRAINTS ALL IMMEDIATE")
        statements.append(f"TRUNCATE {table} CASCADE")
    for statement in statements:
        with pytest.raises(DatabaseError, match=guards.MESSAGE), transaction.atomic():
            run(statement)


def test_a_guard_that_keeps_its_name_and_does_nothing_is_missing():
    assert guards.missing() == []
    if connection.vendor == "postgresql":
        run(
            "CREATE OR REPLACE FUNCTION guard_history() RETURNS trigger LANGUAGE plpgsql"
            " AS $$BEGIN RETURN NULL; END$$"
        )
    else:
        drop_guard()
        run(f"CREATE TRIGGER {GUARD} BEFORE UPDATE ON holders_transfer BEGIN SELECT 1; END")
    assert GUARD in guards.missing()
    guards.install()
    assert guards.missing() == []


def test_migrate_puts_a_guard_back_and_says_so():
    call_command("migrate", verbosity=0)
    assert not AuditRecord.objects.exists()
    drop_guard()
    call_command("migrate", verbosity=0)
    assert guards.missing() == []
    assert AuditRecord.objects.get().figures == [["guards", [GUARD], None]]
