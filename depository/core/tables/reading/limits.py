"""What a file may hold. Each limit is checked before the memory is spent."""

from django.utils.translation import gettext as _

from depository.core.refusals import Refusal

MEGABYTE = 1024 * 1024
FILE_BYTES = 100 * MEGABYTE
UNPACKED_BYTES = 1024 * MEGABYTE
ROWS = 1_000_000  # filled rows, besides the header
COLUMNS = 1024
CELL_CHARACTERS = 32_767  # Excel's own limit


def check_file_size(size: int) -> None:
    if size > FILE_BYTES:
        message = _("the file is larger than %(limit)s MB; split it into several files")
        raise Refusal("too_large", message % {"limit": FILE_BYTES // MEGABYTE})


def check_unpacked_size(size: int) -> None:
    if size > UNPACKED_BYTES:
        message = _("the file unpacks to more than %(limit)s MB; split it, or save it as CSV")
        raise Refusal("too_large", message % {"limit": UNPACKED_BYTES // MEGABYTE})


def check_rows(filled: int) -> None:
    if filled > ROWS + 1:
        message = _("the file has more than %(limit)s rows; split it into several files")
        raise Refusal("too_large", message % {"limit": f"{ROWS:,}".replace(",", " ")})


def check_columns(count: int) -> None:
    if count > COLUMNS:
        message = _("the file has more than %(limit)s columns; delete those that are not needed")
        raise Refusal("too_large", message % {"limit": COLUMNS})


def check_cell(length: int) -> None:
    if length > CELL_CHARACTERS:
        message = _("a cell holds more than %(limit)s characters; shorten it")
        raise Refusal("too_large", message % {"limit": CELL_CHARACTERS})
