from pathlib import Path
from typing import Any

from django.core.management import call_command
from django.core.management.base import CommandParser
from django.utils.translation import gettext_lazy as _

from depository.core import audit, commands
from depository.core.actors import Actor
from depository.core.figures import Figure
from depository.desk.backup.restoring import restore


class Command(commands.Command):
    help = "Restores a backup into an empty installation, and verifies it."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")

    def handle(self, *args: Any, **options: Any) -> None:
        path = Path(options["file"])
        restore(path)
        audit.record(Actor.command(), _("Backup restored"), figures=[Figure(_("file"), path.name)])
        self.stdout.write(str(_("Backup restored")))
        call_command("verify", stdout=self.stdout, stderr=self.stderr)
