from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _

from depository.core import loading


class DeskConfig(AppConfig):
    name = "depository.desk"
    verbose_name = _("Desk")

    def ready(self) -> None:
        from depository.desk import verification  # noqa: F401  (it follows a hook)

        # This app is the last, so the others are ready.
        if not loading.on_demand:
            loading.load_pages_and_tasks()
