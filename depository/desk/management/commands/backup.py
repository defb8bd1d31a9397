from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext_lazy as _

from depository.core import audit, commands
from depository.core.actors import Actor
from depository.core.figures import Figure
from depository.desk.backup.saving import back_up


class Command(commands.Command):
    help = "Writes the database and the stored files into one archive, while the system runs."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")

    def handle(self, *args: Any, **options: Any) -> None:
        actor, path = Actor.command(), Path(options["file"])
        # First, so that the archive's own trail shows how it came to be.
        audit.record(actor, _("Backup started"), figures=[Figure(_("file"), path.name)])
        back_up(actor, path)
        self.stdout.write(_("The backup is in %(path)s.") % {"path": path})
