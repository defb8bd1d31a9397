from payments.models.payouts import Hold, Payout, PayoutLine

__all__ = ["Hold", "Payout", "PayoutLine"]
