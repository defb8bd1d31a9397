from issues.models.calendar import DayMove
from issues.models.drafts import IssueDraft
from issues.models.duties import Duty
from issues.models.issues import HolderKind, Issue, Issuer, TermsVersion
from issues.models.rates import Rate, RateSeries
from issues.models.security import CollateralItem, NetAssets, Valuation
from issues.models.terms_lists import BuybackDate, Buyer, Collateral, PrintedPeriod, PriorClaim

__all__ = [
    "BuybackDate",
    "Buyer",
    "Collateral",
    "CollateralItem",
    "DayMove",
    "Duty",
    "HolderKind",
    "Issue",
    "IssueDraft",
    "Issuer",
    "NetAssets",
    "PrintedPeriod",
    "PriorClaim",
    "Rate",
    "RateSeries",
    "TermsVersion",
    "Valuation",
]
