from payments.models.buybacks import Application, Buyback
from payments.models.conversion import Consent, Invitation, Offer
from payments.models.differences import Adjustment, Difference
from payments.models.dispatches import (
    Arrangement,
    Dispatch,
    PayeeList,
    Payer,
    PayerAccount,
    Payment,
    Receipt,
)
from payments.models.early import EarlyRedemption
from payments.models.history import FormerSum, LineEvent, NamedOwner, Prepayment
from payments.models.layouts import PayeeLayout
from payments.models.obligations import BondReturn, PassedBonds, Penalty
from payments.models.payouts import Claim, Hold, Overpayment, Payout, PayoutLine
from payments.models.replacements import Answer, Replacement
from payments.models.statements import BankStatement, Booking, Doubt, Match
from payments.models.takeovers import Handover, Takeover, TakeoverFile
from payments.models.tax import TaxRule

__all__ = [
    "Adjustment",
    "Answer",
    "Application",
    "Arrangement",
    "BankStatement",
    "BondReturn",
    "Booking",
    "Buyback",
    "Claim",
    "Consent",
    "Difference",
    "Dispatch",
    "Doubt",
    "EarlyRedemption",
    "FormerSum",
    "Handover",
    "Hold",
    "Invitation",
    "LineEvent",
    "Match",
    "NamedOwner",
    "Offer",
    "Overpayment",
    "PassedBonds",
    "PayeeLayout",
    "PayeeList",
    "Payer",
    "PayerAccount",
    "Payment",
    "Payout",
    "PayoutLine",
    "Penalty",
    "Prepayment",
    "Receipt",
    "Replacement",
    "Takeover",
    "TakeoverFile",
    "TaxRule",
]
