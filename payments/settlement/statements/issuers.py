"""Whether the other party of a booking is an issuer."""

import re
from typing import Protocol

from depository.core.tables.reading.values import folded
from issues.models import Issuer
from payments.models import PayerAccount


class HasParty(Protocol):
    party: str
    party_account: str
    party_unp: str


class KnownIssuer:
    def __init__(self, issuer: Issuer) -> None:
        self.unp = issuer.unp
        self.names = {own_name(issuer.name), own_name(issuer.short_name)} - {""}
        accounts = PayerAccount.objects.filter(issuer=issuer)
        self.accounts = set(accounts.values_list("iban", flat=True))

    def is_party_of(self, booking: HasParty) -> bool:
        """A name counts only where the statement gives no UNP."""
        if booking.party_account in self.accounts:
            return True
        if booking.party_unp:
            return booking.party_unp == self.unp
        return own_name(booking.party) in self.names


def own_name(name: str) -> str:
    """What stands in quotation marks, since banks shorten the legal form."""
    quoted = re.search(r'[«"“„](.+)[»"”“]', name)
    return folded(quoted[1] if quoted else name)
