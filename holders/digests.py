"""A register's digest: printed on every page, and looked up to confirm a paper copy."""

import hashlib
import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from depository.core import jobs
from depository.core.actors import Actor
from depository.core.refusals import Problem, Refusal
from holders.models import Register, RegisterDigest

LENGTH = 20
# Papers in people's hands depend on this list and its order, so it never follows the model.
FIELDS = (
    *("number", "is_undisclosed", "name", "kind", "unp", "personal_id", "document", "country"),
    *("address", "phone", "email", "bank_currency", "iban", "bic", "is_payable"),
    *("quantity", "pledged", "arrested", "blocked", "reserved"),
)
_LOOK_ALIKES = str.maketrans("АВСЕДФОOЗБІIL", "ABCEDF0036111")
_as_json = json.JSONEncoder(ensure_ascii=False).encode


def stored_digest(register: Register) -> RegisterDigest | None:
    return RegisterDigest.objects.filter(register=register).first()


def digest_of(register: Register) -> RegisterDigest:
    """The digest on file. It is taken now if no job has taken it yet."""
    if stored := stored_digest(register):
        return stored
    taken = {"digest": _computed(register)}
    return RegisterDigest.objects.get_or_create(register=register, defaults=taken)[0]


def digest_problems(register: Register) -> Iterator[Problem]:
    if (stored := stored_digest(register)) and stored.digest != _computed(register):
        yield _altered(register)


def checked_lines(stored: RegisterDigest) -> Iterator[dict[str, Any]]:
    """A register's lines, ending in a refusal if they are not those that the digest stands for."""
    reading = _Reading(stored.register)
    yield from (dict(zip(FIELDS, line, strict=True)) for line in reading)
    if reading.digest() != stored.digest:
        raise Refusal.of([_altered(stored.register)])


def find_register(typed: str) -> Register:
    digest = re.sub(r"[\W_]", "", typed).upper().translate(_LOOK_ALIKES)
    if not re.fullmatch(f"[0-9A-F]{{{LENGTH}}}", digest):
        message = _("a digest has %(length)s characters: digits and the letters A to F")
        raise Refusal("bad_value", message % {"length": LENGTH}, field="digest")
    stored = RegisterDigest.objects.filter(digest=digest).first()
    if stored is None:
        message = _("no register has this digest; if it is typed right, the copy is not ours")
        raise Refusal("unknown_digest", message, field="digest")
    return stored.register


def queue_missing(actor: Actor) -> None:
    if _without_digest().exists():
        _take_missing.enqueue(actor, "SHA-256")


@jobs.background("register.digests", gettext_lazy("Digests of new registers"))
def _take_missing(actor: Actor) -> None:
    for register in _without_digest():
        digest_of(register)


def _without_digest() -> QuerySet[Register]:
    return Register.objects.exclude(pk__in=RegisterDigest.objects.values("register"))


class _Reading:
    """Goes through a register's lines, hashing them on the way."""

    def __init__(self, register: Register) -> None:
        self.lines = register.lines.order_by("id").values_list(*FIELDS)
        self.hash = hashlib.sha256()
        self._add([register.issue.code, register.date.isoformat(), register.version])
        self._add([register.holders, register.undisclosed, sorted(register.totals.items())])

    def __iter__(self) -> Iterator[Sequence[Any]]:
        for line in self.lines.iterator(chunk_size=5000):
            self._add(line)
            yield line

    def digest(self) -> str:
        return self.hash.hexdigest()[:LENGTH].upper()

    def _add(self, values: Sequence[Any]) -> None:
        self.hash.update(_as_json(values).encode())


def _computed(register: Register) -> str:
    reading = _Reading(register)
    for _line in reading:
        pass
    return reading.digest()


def _altered(register: Register) -> Problem:
    message = _("its contents no longer match its digest: they were altered in the database")
    return Problem("register_altered", message, str(register))
