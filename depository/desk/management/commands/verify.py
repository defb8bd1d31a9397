from typing import Any

from django.utils.translation import gettext as _

from depository.core import commands
from depository.core.refusals import refuse_if_any
from depository.desk.verification import verify


class Command(commands.Command):
    help = "Checks the ledger's sums and guards, and every register and list against the journal."

    def handle(self, *args: Any, **options: Any) -> None:
        refuse_if_any(verify())
        self.stdout.write(_("Everything agrees with the journal."))
