"""Changes of access asked for in the pages, where an administrator must not act alone.

A request keeps a password only as its hash. The administrator's own access is refused when they
ask, not on approval: the only other approver may be the person whom the request is about.
"""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext_lazy as _

from depository.core import staff
from depository.core.actors import Actor
from depository.core.approvals import Controlled, controlled
from depository.core.figures import Figure
from depository.core.models import Approval, Role, User
from depository.core.refusals import Refusal
from depository.core.sign_in import codes


def ask_to_add(actor: Actor, username: str, role: Role, password: str, full_name: str) -> Approval:
    hashed = staff.hash_of(password, User(username=username, full_name=full_name))
    return _add.submit(actor, username=username, role=role, full_name=full_name, hashed=hashed)


def ask_to_change_role(actor: Actor, user: User, role: Role) -> Approval | User:
    staff.refuse_on_oneself(actor, user)
    return user if user.role == role else _change_role.submit(actor, user=user, role=role)


def ask_to_reset_password(actor: Actor, user: User, password: str) -> Approval:
    return _ask(_reset_password, actor, user, hashed=staff.hash_of(password, user))


def ask_to_reset_codes(actor: Actor, user: User) -> Approval:
    return _ask(_reset_codes, actor, user)


def ask_to_restore(actor: Actor, user: User) -> Approval:
    return _ask(_restore, actor, user)


def _ask(operation: Controlled[..., User], actor: Actor, user: User, **more: Any) -> Approval:
    staff.refuse_on_oneself(actor, user)
    return operation.submit(actor, user=user, **more)


def _newcomer(username: str, role: str, full_name: str, **_hashed: str) -> Iterator[Figure]:
    yield Figure(_("surname and name"), full_name)
    yield Figure(_("sign-in name"), username)
    yield Figure(_("role"), Role(role))


def _person(user: User, role: str = "", **_hashed: str) -> Iterator[Figure]:
    yield Figure(_("surname and name"), user.full_name)
    yield Figure(_("sign-in name"), user.username)
    yield Figure(_("role"), Role(role), user.role) if role else Figure(_("role"), user.role)


@controlled(
    "staff.add", _("New member of staff"), figures=_newcomer, subject="username", if_staffed=True
)
def _add(actor: Actor, *, username: str, role: str, full_name: str, hashed: str) -> User:
    user = staff.add_person(actor, username, Role(role), full_name=full_name)
    staff.give_temporary_password(user, hashed)
    return user


@controlled("staff.role", _("Change of a role"), figures=_person, subject="user", if_staffed=True)
def _change_role(actor: Actor, *, user: User, role: str) -> User:
    # Two administrators may each have asked to demote the other.
    others = User.objects.filter(is_superuser=True, is_active=True).exclude(pk=user.pk)
    if user.is_superuser and not others.exists():
        message = _("this is the last administrator; give that role to somebody else first")
        raise Refusal("own_access", str(message))
    staff.replace_role(actor, user, Role(role))
    return user


@controlled(
    "staff.password", _("Reset of a password"), figures=_person, subject="user", if_staffed=True
)
def _reset_password(actor: Actor, *, user: User, hashed: str) -> User:
    staff.give_temporary_password(user, hashed)
    staff.note_reset(actor, user)
    return user


@controlled(
    "staff.codes", _("Reset of sign-in codes"), figures=_person, subject="user", if_staffed=True
)
def _reset_codes(actor: Actor, *, user: User) -> User:
    codes.remove(actor, user)
    return user


@controlled(
    "staff.restore", _("Restoring of access"), figures=_person, subject="user", if_staffed=True
)
def _restore(actor: Actor, *, user: User) -> User:
    staff.set_enabled(actor, user, enabled=True)
    return user
