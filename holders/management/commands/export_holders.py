from typing import Any

from depository.core.commands import TableCommand
from depository.core.tables.table import Table
from holders.imports import HolderResource


class Command(TableCommand):
    help = (
        "Prints holders' accounts with their bank details, in the form that import_holders reads."
    )
    has_personal_data = True

    def table(self, **options: Any) -> Table:
        return HolderResource.table()
