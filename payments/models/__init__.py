from payments.models.buybacks import Application, Buyback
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
    "Dispatch",
    "EarlyRedemption",
    "Hold",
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
