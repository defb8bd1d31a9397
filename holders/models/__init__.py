from holders.models.changes import DetailsChange
from holders.models.digests import RegisterDigest
from holders.models.disclosures import DisclosedHolding, Disclosure
from holders.models.encumbrances import Encumbrance, EncumbranceChange
from holders.models.holders import Account, BankAccount, BuyerLink, Holder
from holders.models.journal import Balance, Ledger, Section, TradingStop, Transfer
from holders.models.orders import Order, Scan
from holders.models.registers import Register, RegisterLine

__all__ = [
    "Account",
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
    "Order",
    "Register",
    "RegisterDigest",
    "RegisterLine",
    "Scan",
    "Section",
    "TradingStop",
    "Transfer",
]
