from django.apps import AppConfig
from django.db.models.signals import post_migrate, pre_migrate
from django.utils.translation import gettext_lazy as _


class CoreConfig(AppConfig):
    name = "depository.core"
    verbose_name = _("Office")

    def ready(self) -> None:
        from depository.core import guards, roles, search, search_index
        from depository.core.sign_in import events  # noqa: F401

        search.register_lookup()
        pre_migrate.connect(guards.before_migrate, sender=self)
        pre_migrate.connect(search_index.before_migrate, sender=self)
        post_migrate.connect(search_index.after_migrate, sender=self)
        post_migrate.connect(guards.after_migrate, sender=self)
        post_migrate.connect(lambda **_: roles.install(), sender=self, weak=False)
