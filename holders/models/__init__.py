from holders.models.changes import DetailsChange
from holders.models.digests import RegisterDigest
from holders.models.disclosures import DisclosedHolding, Disclosure
from holders.models.encumbrances import Encumbrance, EncumbranceChange
from holders.models.holders import Account, BankAccount, BuyerLink, Holder
from holders.models.journal import Balance, Ledger, Section, TradingStop, Transfer
from holders.models.orders import Order, Scan
from holders.models.reconciliations import Reconciliation, ReconciliationLine
from holders.models.registers import Register, RegisterLine
from holders.models.successions import AccountPassage, LikelyPair, Succession

__all__ = [
    "Account",
    "AccountPassage",
    "Balance",
    "BankAccount",
    "BuyerLink",
    "DetailsChange",
    "DisclosedHolding",
    "Disclosure",
    "Encumbrance",
    "EncumbranceChange",
    "Holder",
    "Ledger",
    "LikelyPair",
    "Order",
    "Reconciliation",
    "ReconciliationLine",
    "Register",
    "RegisterDigest",
    "RegisterLine",
    "Scan",
    "Section",
    "Succession",
    "TradingStop",
    "Transfer",
]
