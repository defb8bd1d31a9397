from holders.models.holders import Account, BankAccount, BuyerLink, Holder
from holders.models.journal import Balance, Ledger, Section, TradingStop, Transfer
from holders.models.registers import Register, RegisterLine

__all__ = [
    "Account",
    "Balance",
    "BankAccount",
    "BuyerLink",
    "Holder",
    "Ledger",
    "Register",
    "RegisterLine",
    "Section",
    "TradingStop",
    "Transfer",
]
