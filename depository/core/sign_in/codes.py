"""The second factor: six-digit codes (TOTP) from an app on the person's phone."""

from django.db import transaction
from django.utils.translation import gettext_lazy as _
from django_otp.plugins.otp_totp.models import TOTPDevice

from depository.core import audit
from depository.core.actors import Actor
from depository.core.models import User
from depository.core.refusals import Refusal
from depository.core.staff import refuse_on_oneself

RESET = _("Sign-in codes reset")


def device_of(user: User) -> TOTPDevice | None:
    return TOTPDevice.objects.filter(user=user).first()


def are_in_use() -> bool:
    return TOTPDevice.objects.exists()


@transaction.atomic
def accepts(device: TOTPDevice, code: str) -> bool:
    """A code is good once: the lock keeps two sign-ins from sharing it."""
    return TOTPDevice.objects.select_for_update().get(pk=device.pk).verify_token(_digits(code))


@transaction.atomic
def enrol(actor: Actor, key: str, code: str) -> TOTPDevice:
    """Keeps `key` only if `code` shows that the person's app has it too."""
    assert actor.user
    if device_of(User.objects.select_for_update().get(pk=actor.user.pk)):
        raise Refusal("already_enrolled", str(_("your sign-in codes are already set up")))
    device = TOTPDevice.objects.create(user=actor.user, key=key)
    if not device.verify_token(_digits(code)):
        message = _("the code is wrong; check the phone's clock and enter the code it shows now")
        raise Refusal("bad_code", str(message), field="code")
    audit.record(actor, _("Sign-in codes set up"), actor.user)
    return device


@transaction.atomic
def reset(actor: Actor, user: User) -> None:
    """For a lost phone. It ends the sessions that the phone's codes opened."""
    refuse_on_oneself(actor, user)
    remove(actor, user)


def remove(actor: Actor, user: User) -> None:
    if TOTPDevice.objects.filter(user=user).delete()[0]:
        audit.record(actor, RESET, user)


def _digits(code: str) -> str:
    """Apps show a code as two groups of three."""
    return "".join(code.split())
