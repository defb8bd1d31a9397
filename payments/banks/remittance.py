"""What a bank file tells the bank, whatever its format."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple, Self

from django.db.models import QuerySet
from django.utils import translation

from depository.core.display import show
from depository.core.jobs import report_progress
from depository.core.models import Office
from issues.models import HolderKind, Issuer
from payments.banks.conventions import Party, PurposeCode, code_for
from payments.models import Dispatch, Payer, PayerAccount, Payment, Payout

LONGEST_TEXT = 140
ROWS_AT_A_TIME = 2000


class Transfer(NamedTuple):
    reference: str
    amount: Decimal
    payee: Party
    iban: str
    bic: str
    depo_account: str
    code: PurposeCode
    purpose: str


def purpose_of(payout: Payout, *, is_partial: bool = False) -> str:
    """What the money is for, in Russian. The issuer comes last, where a cut does least harm."""
    with translation.override("ru"):
        what = payout.get_kind_display().capitalize()
    period = (
        f" за период {payout.period}" if payout.kind == Payout.Kind.COUPON and payout.period else ""
    )
    period += ", частично" if is_partial else ""
    issue = payout.issue
    text = f"{what}{period} ({show(payout.scheduled_on)}), облигации {issue.code}, {issue.issuer}"
    return text[:LONGEST_TEXT]


def purposes_in(dispatch: Dispatch) -> dict[int, str]:
    lists = Payout.objects.filter(pk__in=dispatch.payments.values("line__payout"))
    return {
        payout.pk: purpose_of(payout, is_partial=dispatch.is_partial)
        for payout in lists.select_related("issue__issuer")
    }


def as_party(owner: Issuer | Office) -> Party:
    return Party(owner.name, HolderKind.COMPANY, owner.unp, country="BY")


@dataclass(frozen=True)
class Remittance:
    """A batch's payments that go to the bank: all, or the unpaid ones if the file is made late."""

    dispatch: Dispatch
    payments: QuerySet[Payment]
    made_at: datetime
    execute_on: date

    @classmethod
    def of(cls, dispatch: Dispatch) -> Self:
        return cls(dispatch, dispatch.payments.all(), dispatch.made_at, dispatch.execute_on)

    @cached_property
    def payer(self) -> Party:
        is_issuer = self.dispatch.payer == Payer.ISSUER
        return as_party(self.dispatch.payout.issue.issuer if is_issuer else Office.get())

    @cached_property
    def _purposes(self) -> dict[int, str]:
        return purposes_in(self.dispatch)

    def codes(self, account: PayerAccount) -> dict[int, PurposeCode]:
        """By payout list: a redemption's batch may carry earlier coupons."""
        lists = Payout.objects.filter(pk__in=self._purposes).values_list("id", "kind")
        return {pk: code_for(account, kind) for pk, kind in lists}

    def transfers(self, account: PayerAccount) -> Iterator[Transfer]:
        """Streams those that leave this account."""
        details = [f"line__account__holder__{name}" for name in Party._fields[1:]]
        own = ("reference", "amount", "payee", "iban", "bic")
        rows = self.payments.filter(currency=account.currency).order_by("id")
        values = rows.values_list(*own, "line__number", "line__payout", "line__payee", *details)
        codes = self.codes(account)
        for done, row in enumerate(values.iterator(chunk_size=ROWS_AT_A_TIME), 1):
            reference, amount, name, iban, bic, number, payout, other_payee, *holder = row
            # The holder's numbers would misname another payee, such as a pledgee or a court.
            payee = Party(name) if other_payee or not holder[0] else Party(name, *holder)
            # Belarusian statements have no end-to-end id, so the purpose carries the reference.
            purpose = f"{reference} {self._purposes[payout]}"[:LONGEST_TEXT]
            yield Transfer(reference, amount, payee, iban, bic, number, codes[payout], purpose)
            if done % ROWS_AT_A_TIME == 0:
                report_progress(done, self.dispatch.count)
