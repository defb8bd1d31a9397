"""The entry point of every command."""

import os
import sys

from django.core.management import execute_from_command_line

from depository.home import default_home


def main() -> None:
    arguments = sys.argv[1:]
    # Settings load before a command sees its arguments, so the demo's folder is chosen here.
    wants_demo = arguments[:1] == ["demo"] or (arguments[:1] == ["serve"] and "--demo" in arguments)
    if wants_demo and not os.environ.get("DEPOSITORY_HOME"):
        os.environ["DEPOSITORY_HOME"] = str(default_home(demo=True))
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "depository.settings")
    execute_from_command_line(sys.argv)
