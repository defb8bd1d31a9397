from typing import Any

from django.core.management.base import CommandParser
from django.utils.translation import gettext as _

from depository.core import commands
from depository.core.actors import Actor
from depository.core.models import Import
from depository.core.refusals import Refusal
from depository.core.texts import required_text
from holders.imports.undoing import undo_import


class Command(commands.Command):
    help = "Reverses all the entries of an import of opening balances or transfers."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("number", type=int, metavar="NUMBER", help="from its page's address")
        parser.add_argument("--ground", required=True, metavar="TEXT")

    def handle(self, *args: Any, **options: Any) -> None:
        record = Import.objects.filter(pk=options["number"]).first()
        if record is None:
            raise Refusal("bad_value", _("there is no import with this number"))
        undo_import(
            Actor.command(), record=record, ground=required_text(options["ground"], "ground")
        )
        self.stdout.write(
            _("All its entries have been reversed. A corrected file can now be loaded.")
        )
