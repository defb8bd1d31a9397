"""Which terms apply, given the others. The page hides the rest, and the form ignores them."""

from collections.abc import Callable
from typing import Any, NamedTuple

from issues.models import Issue
from issues.terms.income_checks import COUPON_KEYS
from issues.terms.keys import ISSUE_KEYS


class Condition(NamedTuple):
    """The field `key` must have one of `values`, or with none given, anything at all."""

    key: str
    values: tuple[str, ...] = ()


def _all_but(key: str, choices: Any, *left_out: str) -> Condition:
    return Condition(key, ("", *(value for value in choices.values if value not in left_out)))


_SECURED = _all_but("security.kind", Issue.Security, Issue.Security.NONE)
_PLEDGED = Condition("security.kind", ("", Issue.Security.COLLATERAL))
_BY_NET_ASSETS = Condition("security.kind", ("", Issue.Security.NET_ASSETS))

CONDITIONS = {
    **{
        f"coupon.{name}": Condition(
            "coupon.type", tuple(kind for kind, names in COUPON_KEYS.items() if name in names)
        )
        for name in set().union(*COUPON_KEYS.values())
    },
    **{key: Condition("indexation.series") for key in ISSUE_KEYS if key.startswith("indexation.")},
    "indexation.series": _all_but("coupon.type", Issue.CouponType, Issue.CouponType.DISCOUNT),
    "placement.buyers": _all_but("placement.sale", Issue.Sale, Issue.Sale.OPEN),
    "buyback.max_share": Condition("buyback.dates"),
    **{key: _SECURED for key in ISSUE_KEYS if key.startswith("security.") and key != _SECURED.key},
    **dict.fromkeys(("security.collateral", "security.prior_claims"), _PLEDGED),
    **dict.fromkeys(("security.net_assets", "security.net_assets_on"), _BY_NET_ASSETS),
}


def applies(key: str, typed: Callable[[str], Any]) -> bool:
    """`typed` gives what a field holds. desk.js does the same on the page."""
    if (condition := CONDITIONS.get(key)) is None:
        return True
    value = str(typed(condition.key) or "").strip()
    is_met = value in condition.values if condition.values else bool(value)
    return is_met and applies(condition.key, typed)
