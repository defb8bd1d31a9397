"""Triggers that refuse to change or delete the rows of any `History` model."""

from collections.abc import Sized
from typing import Any

from django.apps import apps
from django.db import connection, transaction
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.figures import Figure
from depository.core.models import History

MESSAGE = "history cannot be changed or deleted"
RESTORED = _("Missing database guards put back")

_POSTGRESQL_BODY = f"BEGIN RAISE integrity_constraint_violation USING MESSAGE = '{MESSAGE}'; END"


def _triggers() -> dict[str, tuple[str, str]]:
    """The table and definition of each trigger, by name, spelt as the database reports it."""
    if connection.vendor == "postgresql":
        events = ["UPDATE", "DELETE", "TRUNCATE"]
        action = "FOR EACH STATEMENT EXECUTE FUNCTION guard_history()"
    else:
        events = ["UPDATE", "DELETE"]
        action = f"BEGIN SELECT RAISE(ABORT, '{MESSAGE}'); END"
    existing = set(connection.introspection.table_names())
    tables = [model._meta.db_table for model in apps.get_models() if issubclass(model, History)]
    triggers = {}
    for table in sorted(existing.intersection(tables)):
        for event in events:
            name = f"guard_{table}_{event.lower()}"
            triggers[name] = table, f"CREATE TRIGGER {name} BEFORE {event} ON {table} {action}"
    return triggers


@transaction.atomic
def install() -> None:
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "CREATE OR REPLACE FUNCTION guard_history() RETURNS trigger LANGUAGE plpgsql"
                f" AS $${_POSTGRESQL_BODY}$$"
            )
        triggers = _triggers()
        for name in missing():
            table, definition = triggers[name]
            _drop(name, table)
            cursor.execute(definition)


def lift() -> None:
    for name, (table, _definition) in _triggers().items():
        _drop(name, table)


def missing() -> list[str]:
    """Names of the triggers that are absent, switched off or rewritten."""
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "SELECT pg_get_triggerdef(t.oid, TRUE) FROM pg_trigger t"
                " JOIN pg_proc p ON p.oid = t.tgfoid"
                " WHERE t.tgenabled IN ('O', 'A') AND p.prosrc = %s",
                [_POSTGRESQL_BODY],
            )
        else:
            cursor.execute("SELECT sql FROM sqlite_master WHERE type = 'trigger'")
        present = {definition for (definition,) in cursor.fetchall()}
    return sorted(name for name, (_table, wanted) in _triggers().items() if wanted not in present)


def _drop(name: str, table: str) -> None:
    on_table = f" ON {table}" if connection.vendor == "postgresql" else ""
    with connection.cursor() as cursor:
        cursor.execute(f"DROP TRIGGER IF EXISTS {name}{on_table}")


def before_migrate(plan: Sized | None = None, **_more: Any) -> None:
    """SQLite drops a table's triggers when a migration rebuilds it."""
    if plan:
        lift()


def after_migrate(plan: Sized | None = None, **_more: Any) -> None:
    # Every start migrates, and must not quietly cover up a guard that somebody removed.
    if plan == [] and (names := missing()):
        audit.record(Actor.command(), RESTORED, figures=[Figure(_("guards"), names)])
    install()
