import os
import signal
import sys
from typing import Any

import waitress
from django.conf import settings
from django.core.management import call_command
from django.core.management.base import CommandParser
from django.db import connection
from django.utils.translation import gettext as _

from depository.core import commands
from depository.core.models import Office
from depository.core.refusals import Refusal
from depository.desk.backup.saving import copy_before_migrating
from depository.desk.demo.filling import fill_demo
from depository.desk.embedded import start_worker_and_beat
from depository.desk.first_start import welcome

LOOPBACK = "127.0.0.1"


class Command(commands.Command):
    help = "Migrates the database, then serves on loopback and does the scheduled work."
    loads_on_demand = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--demo", action="store_true", help="serve the demo, filling it first")
        parser.add_argument("--port", type=int, default=8000)

    def handle(self, *args: Any, **options: Any) -> None:
        server = _listen(options["port"])
        if copy := copy_before_migrating():
            self.tell(_("The database was copied to %(path)s before the upgrade.") % {"path": copy})
        call_command("migrate", verbosity=0)
        if options["demo"] and not Office.get().is_demo:
            self.tell(_("Filling the demo…"))
            fill_demo()
        for line in welcome():
            self.stdout.write(line)
        connection.close()
        if settings.REDIS_URL:
            self.stdout.write(_("REDIS_URL is set: start Celery's worker and beat separately."))
        else:
            start_worker_and_beat()
        self.stdout.write(_("Data folder: %(path)s") % {"path": settings.HOME})
        url = f"http://{LOOPBACK}:{server.effective_port}/admin/"
        self.stdout.write(_("Open %(url)s — Ctrl+C stops the server.") % {"url": url})
        self.stdout.flush()
        signal.signal(signal.SIGTERM, lambda *_: sys.exit())
        server.run()
        # A job in progress is one transaction, and the next start does it again: do not wait.
        os._exit(0)


def _listen(port: int) -> Any:
    from depository.wsgi import application

    try:
        return waitress.create_server(application, host=LOOPBACK, port=port, threads=8)
    except (OSError, ValueError, OverflowError) as error:
        message = _("port %(port)s is taken or not allowed; choose another with --port")
        raise Refusal("bad_value", message % {"port": port}) from error
