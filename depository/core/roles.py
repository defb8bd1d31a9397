"""What each role may do. It is a rule, so a new model or permission needs no entry here."""

from django.apps import apps
from django.contrib.auth.management import create_permissions
from django.contrib.auth.models import Group, Permission

from depository.core.models import Role

OWN_APPS = ("core", "issues", "holders", "payments", "desk")

# Where the rule does not hold: who has the permission, beside the administrator.
EXCEPTIONS: dict[str, set[Role]] = {
    "core.approve": {Role.CONTROLLER},
    "core.view_auditrecord": {Role.CONTROLLER, Role.AUDITOR},
    "core.view_user": {Role.CONTROLLER, Role.AUDITOR},
    "core.add_user": set(),
    "core.change_user": set(),
    "core.change_office": set(),
    "payments.change_payeelayout": set(),
    "desk.view_token": {Role.CONTROLLER, Role.AUDITOR},
    "desk.add_token": set(),
    "desk.change_token": set(),
}


def grants(role: Role, permission: str) -> bool:
    """An auditor views everything; clerks and controllers also do everything."""
    if role == Role.ADMINISTRATOR:
        return True
    if permission in EXCEPTIONS:
        return role in EXCEPTIONS[permission]
    return role != Role.AUDITOR or ".view_" in permission


def install() -> None:
    """Brings each role's group up to date. It follows every `migrate`."""
    for label in OWN_APPS:
        # Django would create them only later, each app's on its own signal.
        create_permissions(apps.get_app_config(label), verbosity=0)
    own = Permission.objects.filter(content_type__app_label__in=OWN_APPS)
    rows = list(own.values_list("pk", "content_type__app_label", "codename"))
    for role in Role:
        group = Group.objects.get_or_create(name=role.value)[0]
        group.permissions.set(pk for pk, app, name in rows if grants(role, f"{app}.{name}"))
