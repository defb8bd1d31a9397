from payments.models.buybacks import Application, Buyback
from payments.models.conversion import Consent, Invitation, Offer
from payments.models.dispatches import Arrangement, Dispatch, Payer, PayerAccount, Payment, Receipt
from payments.models.early import EarlyRedemption
from payments.models.obligations import BondReturn, Penalty
from payments.models.payouts import Claim, Hold, Overpayment, Payout, PayoutLine
from payments.models.replacements import Answer, Replacement
from payments.models.tax import TaxRule

__all__ = [
    "Answer",
    "Application",
    "Arrangement",
    "BondReturn",
    "Buyback",
    "Claim",
    "Consent",
    "Dispatch",
    "EarlyRedemption",
    "Hold",
    "Invitation",
    "Offer",
    "Overpayment",
    "Payer",
    "PayerAccount",
    "Payment",
    "Payout",
    "PayoutLine",
    "Penalty",
    "Receipt",
    "Replacement",
    "TaxRule",
]
