"""The ZIP archive that a handover writes and a takeover reads."""

import hashlib
import json
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from datetime import date
from typing import IO, Any

from django.utils.translation import gettext as _

from depository.core.imports import files
from depository.core.money import BYN
from depository.core.refusals import Problem, Refusal
from depository.core.tables.table import Table
from depository.core.tables.writing import write_csv
from holders.ledger.planning import MOST_BONDS
from issues.models import Issue

FORMAT = 1
MANIFEST, TERMS, HOLDERS, OWED = "handover.json", "terms.toml", "holders.csv", "owed.csv"
LARGEST_MANIFEST = 1_000_000
_WRONG_SHAPE = (KeyError, TypeError, ValueError, AttributeError)
# What a takeover reads of the manifest. The rest is for the act.
_READ = {
    "first_period": int,
    "balances_on": str,
    "placed": int,
    "payer": str,
    "ground": str,
    "accounts": list,
    "known_until": dict,
    "notes": list,
    "files": dict,
}


def rates_name(series: str) -> str:
    return f"rates-{series}.csv"


def series_of(issue: Issue) -> list[str]:
    """The rates that the issue's payments depend on."""
    converts = issue.currency != BYN and BYN in issue.currencies
    codes = [issue.index, issue.indexation_series, issue.currency if converts else ""]
    return list(dict.fromkeys(filter(None, codes)))


def write(
    file: IO[bytes], terms: str, tables: Mapping[str, Table], manifest: dict[str, Any]
) -> dict[str, Any]:
    """Returns the manifest as written, with each file's SHA-256."""
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(TERMS, terms)
        for name, table in tables.items():
            with archive.open(name, "w", force_zip64=True) as member:
                write_csv(table, member)
        digests = {}
        for name in archive.namelist():
            with archive.open(name) as member:
                digests[name] = hashlib.file_digest(member, "sha256").hexdigest()  # type: ignore[arg-type]
        manifest = {"format": FORMAT, **manifest, "files": digests}
        archive.writestr(MANIFEST, json.dumps(manifest, ensure_ascii=False, indent=2))
    return manifest


class Package:
    """A received archive. Each file must be the one that its manifest describes."""

    def __init__(self, file: IO[bytes], source: str) -> None:
        self.source = source
        with self._reading():
            self.archive = zipfile.ZipFile(file)
            with self.archive.open(MANIFEST) as member:
                self.manifest = manifest = json.loads(member.read(LARGEST_MANIFEST))
            if manifest["format"] != FORMAT:
                message = _("the package was made by a later version of the program; upgrade first")
                raise Refusal.of([Problem("unreadable_file", message, source)])
            self._check_shape()

    def has(self, name: str) -> bool:
        return name in self.manifest["files"]

    def known_until(self, series: str) -> date | None:
        day = self.manifest["known_until"].get(series)
        return date.fromisoformat(day) if day else None

    @contextmanager
    def copy(self, name: str) -> Iterator[files.Copy]:
        with self._reading():
            member = self.archive.open(name)
        with member, ExitStack() as stack:
            with self._reading():
                copy = stack.enter_context(files.copy_of(member, name))
                if copy.sha256 != self.manifest["files"][name]:
                    raise ValueError(name)
            yield copy

    def _check_shape(self) -> None:
        manifest = self.manifest
        if not all(isinstance(manifest[key], kind) for key, kind in _READ.items()):
            raise ValueError(MANIFEST)
        if not (0 <= manifest["placed"] <= MOST_BONDS and 0 < manifest["first_period"] < 10_000):
            raise ValueError(MANIFEST)
        for day in (manifest["balances_on"], *manifest["known_until"].values()):
            date.fromisoformat(day)
        texts = [*manifest["notes"], *(x for each in manifest["accounts"] for x in each.values())]
        if not all(isinstance(text, str) for text in texts) or "\\u0000" in json.dumps(manifest):
            raise ValueError(MANIFEST)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, *_WRONG_SHAPE) as error:
            message = _(
                "this is not a handover's package, or it was damaged or edited; ask for it again,"
                " or unpack it and load its files one by one"
            )
            raise Refusal.of([Problem("unreadable_file", message, self.source)]) from error
