from typing import Any

from django.core.management import call_command

from depository.core import commands
from depository.desk.first_start import welcome


class Command(commands.Command):
    help = "Migrates the database, and creates the first administrator if there is none."

    def handle(self, *args: Any, **options: Any) -> None:
        call_command("migrate", verbosity=0)
        for line in welcome():
            self.stdout.write(line)
