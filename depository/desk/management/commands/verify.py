from typing import Any

from depository.core import commands
from depository.core.actors import Actor
from depository.core.refusals import refuse_if_any
from depository.desk.verification import ALL_AGREES, check_books


class Command(commands.Command):
    help = "Checks the ledger's sums and guards, and every register and list against the journal."

    def handle(self, *args: Any, **options: Any) -> None:
        refuse_if_any(check_books(Actor.command()).problems)
        self.stdout.write(str(ALL_AGREES))
