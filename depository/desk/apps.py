from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class DeskConfig(AppConfig):
    name = "depository.desk"
    verbose_name = _("Desk")

    def ready(self) -> None:
        from depository.desk import tasks  # noqa: F401
        from depository.desk.pages import issue, layouts  # noqa: F401
