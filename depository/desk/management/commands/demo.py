from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.utils.translation import gettext as _

from depository.core import commands
from depository.desk.demo.filling import fill_demo


class Command(commands.Command):
    help = "Fills an empty database with four real issues, live ones and made-up holders."

    def handle(self, *args: Any, **options: Any) -> None:
        call_command("migrate", verbosity=0)
        fill_demo()
        self.stdout.write(_("Data folder: %(path)s") % {"path": settings.HOME})
