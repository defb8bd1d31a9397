"""The entry point of every command."""

import gc
import os
import sys

from django.core.management import BaseCommand, ManagementUtility

from depository.core import loading
from depository.home import default_home


class _Utility(ManagementUtility):
    def fetch_command(self, subcommand: str) -> BaseCommand:
        command = super().fetch_command(subcommand)
        # Django's own commands, such as `check` and `shell`, expect the whole project.
        if not getattr(command, "loads_on_demand", False):
            loading.load_pages_and_tasks()
        gc.freeze()
        gc.enable()
        return command


def main() -> None:
    arguments = sys.argv[1:]
    # Settings load before a command sees its arguments, so the demo's folder is chosen here.
    wants_demo = arguments[:1] == ["demo"] or (arguments[:1] == ["serve"] and "--demo" in arguments)
    if wants_demo and not os.environ.get("DEPOSITORY_HOME"):
        os.environ["DEPOSITORY_HOME"] = str(default_home(demo=True))
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "depository.settings")
    loading.on_demand = True
    # What is imported lives to the end, so the collector rests until the command is ready to run.
    gc.disable()
    _Utility(sys.argv).execute()
