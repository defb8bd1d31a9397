"""What a reader is told besides the file."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from depository.core.refusals import Refusal
from depository.core.tables.reading import Choices, Reading


@dataclass(frozen=True)
class Hints:
    """`currency`, `unsigned` and `choices` are the clerk's word for what the file does not say."""

    currency: str = ""
    unsigned: str = ""  # a side
    choices: Choices = field(default_factory=Choices)
    accounts: Mapping[str, str] = field(default_factory=dict)  # currencies of the payers' accounts
    on_table: Callable[[Reading], None] = lambda reading: None  # a preview shows its columns

    def currency_of(self, account: str) -> str:
        if currency := self.currency or self.accounts.get(account):
            return currency
        message = _("the file does not name one currency; choose it, or give --currency")
        raise Refusal("missing_column", message, field="currency")
