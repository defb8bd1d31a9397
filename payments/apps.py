from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class PaymentsConfig(AppConfig):
    name = "payments"
    verbose_name = _("Payments")

    def ready(self) -> None:
        from payments import approving, closing, reactions, sending, tax_rules  # noqa: F401
        from payments.buybacks import arranging, following  # noqa: F401
        from payments.conversion import execution, following  # noqa: F401
        from payments.early import announcing, following, refunds  # noqa: F401
        from payments.security import replacing, watching  # noqa: F401
