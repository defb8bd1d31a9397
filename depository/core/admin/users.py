import secrets
from collections.abc import Callable, Iterable
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.auth import admin as django_pages  # noqa: F401 - registers Group
from django.contrib.auth.models import Group
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.text import capfirst, format_lazy
from django.utils.translation import gettext_lazy as _
from django_otp.plugins.otp_totp import admin as otp_pages
from django_stubs_ext import StrOrPromise

from depository.core import access, staff
from depository.core.actors import Actor
from depository.core.models import Approval, Role, User
from depository.core.pages.buttons import Action
from depository.core.pages.forms import ActionForm, form_for
from depository.core.pages.panels import Facts, Panel
from depository.core.pages.records import RecordAdmin, column
from depository.core.sign_in import codes, lockout

admin.site.unregister([Group, otp_pages.TOTPDevice])

CHANGE = "core.change_user"
SECOND_PERSON = _("If there is another controller or administrator, they must approve this first.")
BY_COMMAND = _(
    "If the only person who could approve it cannot sign in, run “%(command)s” on the server."
)
DUTIES = {
    Role.CLERK: _("enters operations and prints documents"),
    Role.CONTROLLER: _("does a clerk's work, and approves what others enter"),
    Role.AUDITOR: _("reads everything and changes nothing"),
    Role.ADMINISTRATOR: _("does a controller's work, and manages staff and settings"),
}


class RoleForm(ActionForm):
    role = forms.TypedChoiceField(
        label=_("role"),
        choices=[
            (role.value, format_lazy("{} — {}", capfirst(role.label), duty))
            for role, duty in DUTIES.items()
        ],
        coerce=Role,
        widget=forms.RadioSelect,
    )

    def prepare(self) -> None:
        self.initial = {**self.initial, "role": self.subject.role if self.subject else Role.CLERK}


class PasswordForm(ActionForm):
    password = forms.CharField(
        label=_("temporary password"),
        help_text=_("Pass it on now: it is not shown again. They replace it when they sign in."),
        max_length=128,
        initial=lambda: secrets.token_urlsafe(9),
        widget=forms.TextInput({"autocomplete": "off"}),
    )


class PersonForm(RoleForm, PasswordForm):
    full_name = forms.CharField(label=_("surname and name"), max_length=150)
    username = forms.CharField(
        label=_("sign-in name"),
        help_text=_("One word, such as ivanova. It cannot be changed later."),
        max_length=50,
        validators=[User.username_validator],
    )
    field_order = ["full_name", "username", "role", "password"]


def _reset_consequence(effect: StrOrPromise, command: str) -> Callable[[User], str]:
    def consequence(user: User) -> str:
        advice = BY_COMMAND % {"command": f"manage.py {command} {user.username}"}
        return f"{effect} {SECOND_PERSON} {advice if user.has_perm('core.approve') else ''}"

    return consequence


@admin.register(User)
class UserAdmin(RecordAdmin):
    list_display = ["username", "full_name", column("role", _("role")), "access", "last_login"]
    search_fields = ["username", "full_name"]
    ordering = ["-is_active", "username"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        return super().get_queryset(request).prefetch_related("groups")

    @admin.display(description=_("access"))
    def access(self, user: User) -> str:
        if not user.is_active:
            return str(_("no access"))
        if lockout.is_locked(user):
            return str(_("locked after failed sign-ins"))
        return str(_("temporary password") if user.must_change_password else _("may sign in"))

    def panels(self, request: HttpRequest, record: User) -> Iterable[Panel]:
        yield Facts(
            "",
            [
                (_("sign-in name"), record.username),
                (_("role"), record.role),
                (_("access"), self.access(record)),
                (_("Sign-in codes"), bool(codes.device_of(record))),
                (_("last login"), record.last_login),
            ],
        )

    def offers(self, request: HttpRequest, name: str, subject: Any) -> bool:
        return subject != request.user or name == "rename"

    @Action(
        _("Add a person"),
        "core.add_user",
        on_list=True,
        form=PersonForm,
        primary=True,
        consequence=SECOND_PERSON,
    )
    def add(self, actor: Actor, _subject: None, **person: Any) -> Approval:
        return access.ask_to_add(actor, **person)

    @Action(_("Change the role"), CHANGE, form=RoleForm, consequence=SECOND_PERSON)
    def change_role(self, actor: Actor, user: User, role: Role) -> Approval | User:
        return access.ask_to_change_role(actor, user, role)

    @Action(_("Change the name"), CHANGE, form=form_for(User, ["full_name"]))
    def rename(self, actor: Actor, user: User, full_name: str) -> None:
        staff.rename(actor, user, full_name)

    @Action(
        _("Reset the password"),
        CHANGE,
        form=PasswordForm,
        consequence=_reset_consequence(
            _("The old password stops working, and they are signed out everywhere."),
            "changepassword",
        ),
    )
    def reset_password(self, actor: Actor, user: User, password: str) -> Approval:
        return access.ask_to_reset_password(actor, user, password)

    @Action(
        _("Unlock sign-in"),
        CHANGE,
        when=lockout.is_locked,
        primary=True,
        consequence=_("They can try to sign in again at once."),
    )
    def unlock(self, actor: Actor, user: User) -> None:
        lockout.unlock(actor, user)

    @Action(
        _("Reset sign-in codes"),
        CHANGE,
        when=codes.device_of,
        consequence=_reset_consequence(
            _(
                "Codes from their old phone stop working. "
                "They sign in with their password and set up codes again."
            ),
            "reset_codes",
        ),
    )
    def reset_codes(self, actor: Actor, user: User) -> Approval:
        return access.ask_to_reset_codes(actor, user)

    @Action(
        _("Withdraw access"),
        CHANGE,
        when=lambda user: user.is_active,
        consequence=_("They are signed out and cannot sign in. All that they did stays on record."),
    )
    def disable(self, actor: Actor, user: User) -> None:
        staff.set_enabled(actor, user, enabled=False)

    @Action(
        _("Restore access"),
        CHANGE,
        when=lambda user: not user.is_active,
        consequence=format_lazy(
            "{} {}", _("They can sign in again, with the same password and role."), SECOND_PERSON
        ),
    )
    def enable(self, actor: Actor, user: User) -> Approval:
        return access.ask_to_restore(actor, user)
