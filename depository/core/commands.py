"""What all commands share: refusals on standard error, and rows in any format."""

import io
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date, datetime
from pathlib import Path
from typing import IO, Any

from django.core.management.base import BaseCommand, CommandParser
from django.db import OperationalError, ProgrammingError, connection
from django.db.models import Model
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from depository.core import audit
from depository.core.actors import Actor
from depository.core.dates import is_plausible
from depository.core.figures import Figure
from depository.core.models import Office
from depository.core.names import without_controls
from depository.core.printing.form import Form, in_russian
from depository.core.printing.pdf import write_pdf
from depository.core.refusals import Refusal
from depository.core.tables.table import Table
from depository.core.tables.writing import WRITERS


def day(text: str) -> date:
    """An argument's type: a date as 2023-09-28 or 28.09.2023."""
    for pattern in ("%Y-%m-%d", "%d.%m.%Y"):
        try:
            parsed = datetime.strptime(text, pattern).date()  # noqa: DTZ007
        except ValueError:
            continue
        if is_plausible(parsed):
            return parsed
    message = _("“%(text)s” is not a date; write it as 2023-09-28 or 28.09.2023")
    raise Refusal("bad_value", message % {"text": text})


class Command(BaseCommand):
    """A refusal prints its problems and exits 1, with no traceback."""

    requires_system_checks: list[str] = []
    loads_on_demand = True  # see `depository.core.loading`

    def run_from_argv(self, argv: list[str]) -> None:
        try:
            super().run_from_argv(argv)
        except Refusal as refusal:
            for problem in refusal.problems:
                self.stderr.write(str(problem))
            sys.exit(1)
        except (OperationalError, ProgrammingError) as error:
            self.stderr.write(str(_database_refusal(error)))
            sys.exit(1)
        except BrokenPipeError:
            sys.exit(1)

    def tell(self, message: object) -> None:
        """A remark for the person, kept out of the result."""
        self.stderr.write(without_controls(str(message)), style_func=str)

    @contextmanager
    def destination(self, path: Path | None) -> Iterator[IO[bytes]]:
        """A file or standard output, which gets nothing until all is written."""
        with tempfile.TemporaryFile() as draft:
            yield draft
            draft.seek(0)
            if path:
                try:
                    with path.open("wb") as file:
                        shutil.copyfileobj(draft, file)
                except OSError as error:
                    raise _unwritable(path) from error
            elif buffer := getattr(self.stdout, "buffer", None):
                shutil.copyfileobj(draft, buffer)
                buffer.flush()
            else:
                self.stdout.write(io.TextIOWrapper(draft, "utf-8").read(), ending="")


class TableCommand(Command):
    """A command that prints rows."""

    writers: dict[str, Callable[[Any, IO[bytes]], None]] = WRITERS
    has_personal_data = False
    subject: Model | None = None  # the record whose data it printed, for the audit trail

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--format", choices=list(self.writers))
        parser.add_argument("--output", type=_writable_path, metavar="FILE")

    def table(self, **options: Any) -> Table:
        raise NotImplementedError

    def handle(self, *args: Any, **options: Any) -> None:
        self.print_table(self.table(**options), options)

    def print_table(self, table: Table, options: dict[str, Any]) -> None:
        with self.destination(options["output"]) as file:
            self.writers[self.format_of(options)](table, file)
        self.record_download(str(table.title))

    def record_download(self, name: str) -> None:
        if self.has_personal_data:
            what = [Figure(gettext_lazy("document"), name)]
            audit.record(Actor.command(), gettext_lazy("Downloaded"), self.subject, what)

    def format_of(self, options: dict[str, Any]) -> str:
        suffix = options["output"].suffix[1:].lower() if options["output"] else ""
        return options["format"] or (suffix if suffix in self.writers else "table")


class FormCommand(TableCommand):
    """A command whose rows also have a printed form, which `--format pdf` gives."""

    writers = WRITERS | {"pdf": write_pdf}

    def form(self, **options: Any) -> Form:
        raise NotImplementedError

    def handle(self, *args: Any, **options: Any) -> None:
        if self.format_of(options) != "pdf":
            super().handle(*args, **options)
            return
        form = in_russian(self.form, **options)
        with self.destination(options["output"]) as file:
            write_pdf(form, file)
        self.record_download(str(form))


def _writable_path(text: str) -> Path:
    """Checked before the work starts, so that a mistyped folder changes nothing."""
    path = Path(text)
    if path.is_dir() or not path.parent.is_dir():
        raise _unwritable(path)
    return path


def _unwritable(path: Path) -> Refusal:
    message = _("cannot write to %(path)s; check the folder and its permissions")
    return Refusal("bad_value", message % {"path": path})


def _database_refusal(error: Exception) -> Refusal:
    try:
        is_set_up = Office._meta.db_table in connection.introspection.table_names()
    except OperationalError:
        is_set_up = True
    if not is_set_up:
        return Refusal("no_database", _("the database is empty; run the command “migrate” first"))
    return Refusal("no_database", _("the database failed: %(error)s") % {"error": error})
