"""Triggers that refuse to change or delete the rows of any `History` model."""

from django.apps import apps
from django.db import connection

from depository.core.models import History

MESSAGE = "history cannot be changed or deleted"


def _triggers() -> dict[str, tuple[str, str]]:
    """The table and event of each trigger, by name."""
    events = ["UPDATE", "DELETE"] + (["TRUNCATE"] if connection.vendor == "postgresql" else [])
    existing = set(connection.introspection.table_names())
    tables = [model._meta.db_table for model in apps.get_models() if issubclass(model, History)]
    return {
        f"guard_{table}_{event.lower()}": (table, event)
        for table in tables
        for event in events
        if table in existing
    }


def install() -> None:
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "CREATE OR REPLACE FUNCTION guard_history() RETURNS trigger LANGUAGE plpgsql AS $$"
                f" BEGIN RAISE integrity_constraint_violation USING MESSAGE = '{MESSAGE}'; END $$"
            )
            template = (
                "CREATE OR REPLACE TRIGGER {name} BEFORE {event} ON {table}"
                " FOR EACH STATEMENT EXECUTE FUNCTION guard_history()"
            )
        else:
            template = (
                "CREATE TRIGGER IF NOT EXISTS {name} BEFORE {event} ON {table}"
                f" BEGIN SELECT RAISE(ABORT, '{MESSAGE}'); END"
            )
        for name, (table, event) in _triggers().items():
            cursor.execute(template.format(name=name, event=event, table=table))


def lift() -> None:
    with connection.cursor() as cursor:
        for name, (table, _event) in _triggers().items():
            on_table = f" ON {table}" if connection.vendor == "postgresql" else ""
            cursor.execute(f"DROP TRIGGER IF EXISTS {name}{on_table}")


def missing() -> list[str]:
    """Names of the triggers that are absent or switched off."""
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT tgname FROM pg_trigger WHERE tgenabled IN ('O', 'A')"
            if connection.vendor == "postgresql"
            else "SELECT name FROM sqlite_master WHERE type = 'trigger'"
        )
        present = {name for (name,) in cursor.fetchall()}
    return sorted(_triggers().keys() - present)
