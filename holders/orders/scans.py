"""The documents attached to an order."""

import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import PurePath

from django.core.files import File
from django.core.files.storage import default_storage
from django.utils.translation import gettext as _

from depository.core.refusals import Problem, Refusal
from holders.models import Order, Scan

MOST_SCANS = 10
LARGEST_MB = 20

_JPEG, _TIFF = (b"\xff\xd8\xff",), (b"II*\0", b"MM\0*")
SIGNATURES = {
    ".pdf": (b"%PDF-",),
    ".png": (b"\x89PNG\r\n\x1a\n",),
    ".jpg": _JPEG,
    ".jpeg": _JPEG,
    ".tif": _TIFF,
    ".tiff": _TIFF,
}


def scan_problems(files: Sequence[File]) -> Iterator[Problem]:
    if len(files) > MOST_SCANS:
        message = _("an order takes up to %(limit)s files; join the pages into one PDF")
        yield Problem("too_large", message % {"limit": MOST_SCANS}, field="scans")
        return
    for file in files:
        if file.size > LARGEST_MB * 1024 * 1024:
            message = _("a scan may be up to %(limit)s MB; scan it at a lower resolution")
            yield Problem("too_large", message % {"limit": LARGEST_MB}, _name(file), field="scans")
        elif not _is_scan(file):
            message = _("this is not a PDF, JPEG, PNG or TIFF file; save the scan as one of these")
            yield Problem("unreadable_file", message, _name(file), field="scans")


@contextmanager
def attaching(order: Order, files: Sequence[File]) -> Iterator[None]:
    """Lists the files on the order at once, and stores them only if the block succeeds."""
    scans = [
        Scan.objects.create(
            order=order, name=_name(file), size=file.size, file=f"scans/{uuid.uuid4().hex}"
        )
        for file in files
    ]
    yield
    try:
        for scan, file in zip(scans, files, strict=True):
            default_storage.save(scan.file.name, file)
    except OSError as error:
        for scan in scans:
            if default_storage.exists(scan.file.name):
                default_storage.delete(scan.file.name)
        message = _("the scans could not be stored; ask the administrator to check the disk")
        raise Refusal("storage_failed", message, field="scans") from error


def _name(file: File) -> str:
    return "".join(filter(str.isprintable, PurePath(file.name or "").name))[-200:]


def _is_scan(file: File) -> bool:
    """A picture saved under another picture's extension still opens, so any signature will do."""
    file.seek(0)
    head = file.read(8)
    file.seek(0)
    is_named = PurePath(_name(file)).suffix.lower() in SIGNATURES
    return is_named and any(head.startswith(each) for each in SIGNATURES.values())
