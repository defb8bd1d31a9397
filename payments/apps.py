from importlib import import_module

from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _

# Importing them registers their operations and hook followers.
STARTING_MODULES = [
    "payments.lifecycle",
    "payments.settlement.approving",
    "payments.settlement.bank_returns",
    "payments.settlement.closing",
    "payments.settlement.directions",
    "payments.settlement.sending",
    "payments.entitlements.tax_rules",
    "payments.buybacks.arranging",
    "payments.buybacks.undoing",
    "payments.conversion.execution",
    "payments.early.announcing",
    "payments.early.refunds",
    "payments.collateral.replacing",
]


class PaymentsConfig(AppConfig):
    name = "payments"
    verbose_name = _("Payments")

    def ready(self) -> None:
        for name in STARTING_MODULES:
            import_module(name)
