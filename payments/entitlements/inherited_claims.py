"""Claims that have moved between accounts with bonds that await return."""

from typing import Any

from django.db.models import Sum

from payments.models import Claim, Payout

CAUSE = "inherited"


def move(
    payout: Payout, part: str, accounts: tuple[int, int], quantity: int, redeemed: int
) -> None:
    """Moves a claim from the first account to the second. The caller recomputes the list."""
    Claim.objects.bulk_create(
        Claim(
            account_id=account,
            part=part,
            quantity=sign * quantity,
            redeemed=sign * redeemed,
            **_on_list(payout),
        )
        for account, sign in zip(accounts, (-1, 1), strict=True)
        if quantity or redeemed
    )


def by_part(payout: Payout, account_id: int) -> list[tuple[str, int, int]]:
    """What the account has gained on the list: the part, bonds with income, and with nominal."""
    claims = Claim.objects.filter(account=account_id, **_on_list(payout))
    return list(
        claims.values_list("part").annotate(Sum("quantity"), Sum("redeemed")).order_by("part")
    )


def _on_list(payout: Payout) -> dict[str, Any]:
    where: dict[str, Any] = {"period": payout.period} if payout.period else {"payout": payout}
    return {"issue_id": payout.issue_id, "cause": CAUSE, **where}
