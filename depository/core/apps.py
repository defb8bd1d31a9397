from django.apps import AppConfig
from django.db.models.signals import post_migrate, pre_migrate
from django.utils.translation import gettext_lazy as _


class CoreConfig(AppConfig):
    name = "depository.core"
    verbose_name = _("Office")

    def ready(self) -> None:
        from depository.core import guards, roles, search

        search.register_lookup()
        # SQLite drops a table's triggers when a migration rebuilds it.
        pre_migrate.connect(lambda **_: guards.lift(), sender=self, weak=False)
        post_migrate.connect(lambda **_: guards.install(), sender=self, weak=False)
        post_migrate.connect(lambda **_: roles.install(), sender=self, weak=False)
