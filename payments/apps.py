from importlib import import_module

from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _

# Importing them registers their operations and hook followers, which run in this order.
STARTING_MODULES = [
    "payments.security.watching",
    "payments.conversion.following",
    "payments.approving",
    "payments.closing",
    "payments.reactions",
    "payments.sending",
    "payments.tax_rules",
    "payments.buybacks.arranging",
    "payments.buybacks.reacting",
    "payments.buybacks.undoing",
    "payments.conversion.execution",
    "payments.early.announcing",
    "payments.early.following",
    "payments.early.refunds",
    "payments.security.replacing",
]


class PaymentsConfig(AppConfig):
    name = "payments"
    verbose_name = _("Payments")

    def ready(self) -> None:
        for name in STARTING_MODULES:
            import_module(name)
