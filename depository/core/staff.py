"""The people who work in the office. Nobody is deleted, because their name is on the records."""

from django.contrib.auth.hashers import make_password
from django.contrib.auth.models import Group
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext_lazy as _

from depository.core import audit
from depository.core.actors import Actor
from depository.core.figures import Figure
from depository.core.models import Role, User
from depository.core.refusals import Problem, Refusal
from depository.core.sign_in import lockout

ADDED = _("User created")
ROLE_CHANGED = _("Role changed")
PASSWORD_RESET = _("Password reset")
ENABLED = _("Access restored")
DISABLED = _("Access withdrawn")


@transaction.atomic
def add_person(
    actor: Actor, username: str, role: Role, password: str | None = None, full_name: str = ""
) -> User:
    """Without a password they cannot sign in until they are given one."""
    username = User.normalize_username(username)
    taken = {name.casefold() for name in User.objects.values_list("username", flat=True)}
    if username.casefold() in taken:
        message = _("somebody already has this sign-in name; choose another")
        raise Refusal("duplicate_row", str(message), field="username")
    user = User(username=username, full_name=full_name, is_staff=True)
    if password is None:
        user.set_unusable_password()
    else:
        _set_password(actor, user, password)
    user.save()
    admit(actor, user, role)
    return user


@transaction.atomic
def admit(actor: Actor, user: User, role: Role) -> None:
    """Gives a user who has just been saved their role, on the record."""
    _give_role(user, role)
    figures = [Figure(_("sign-in name"), user.username), Figure(_("role"), role)]
    audit.record(actor, ADDED, user, figures)


@transaction.atomic
def rename(actor: Actor, user: User, full_name: str) -> None:
    audit.save(actor, _("Name changed"), user, {"full_name": full_name})


@transaction.atomic
def change_role(actor: Actor, user: User, role: Role) -> None:
    refuse_on_oneself(actor, user)
    replace_role(actor, user, role)


def replace_role(actor: Actor, user: User, role: Role) -> None:
    if (old := user.role) != role:
        _give_role(user, role)
        audit.record(actor, ROLE_CHANGED, user, [Figure(_("role"), role, old)])


@transaction.atomic
def set_enabled(actor: Actor, user: User, *, enabled: bool) -> None:
    refuse_on_oneself(actor, user)
    audit.save(actor, ENABLED if enabled else DISABLED, user, {"is_active": enabled})


@transaction.atomic
def reset_password(actor: Actor, user: User, password: str) -> None:
    """Ends the person's sessions, as any change of password does, and lifts a lock-out."""
    refuse_on_oneself(actor, user)
    _set_password(actor, user, password)
    user.save(update_fields=["password", "must_change_password"])
    note_reset(actor, user)


def note_reset(actor: Actor, user: User) -> None:
    audit.record(actor, PASSWORD_RESET, user)
    lockout.unlock(actor, user)


def give_temporary_password(user: User, hashed: str) -> None:
    user.password, user.must_change_password = hashed, True
    user.save(update_fields=["password", "must_change_password"])


def hash_of(password: str, user: User) -> str:
    """Refuses a weak password."""
    _refuse_if_weak(password, user)
    return make_password(password)


@transaction.atomic
def change_own_password(actor: Actor, current: str, password: str) -> None:
    user = actor.user
    assert user
    if not user.check_password(current):
        raise Refusal("bad_password", str(_("this is not your current password")), field="current")
    if password == current:
        message = _("the new password must differ from the current one")
        raise Refusal("bad_password", str(message), field="password")
    _set_password(actor, user, password)
    user.save(update_fields=["password", "must_change_password"])
    audit.record(actor, _("Password changed"), user)


def refuse_on_oneself(actor: Actor, user: User) -> None:
    """Also keeps the last administrator from shutting everybody out."""
    if actor.user == user:
        raise Refusal("own_access", str(_("only another administrator can change your access")))


def _give_role(user: User, role: Role) -> None:
    user.is_superuser = role == Role.ADMINISTRATOR
    user.save(update_fields=["is_superuser"])
    user.groups.set([Group.objects.get(name=role.value)])


def _refuse_if_weak(password: str, user: User) -> None:
    try:
        validate_password(password, user)
    except ValidationError as error:
        problems = (Problem("bad_password", text, field="password") for text in error.messages)
        raise Refusal.of(problems) from error


def _set_password(actor: Actor, user: User, password: str) -> None:
    _refuse_if_weak(password, user)
    user.set_password(password)
    # A password that a colleague knows would let that colleague be the second person.
    user.must_change_password = actor.user not in (None, user)
