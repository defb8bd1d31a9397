"""Seeded damage to sound input, and the one thing asked of whatever reads it."""

import io
import re
import signal
from collections import Counter
from copy import deepcopy
from datetime import date, datetime, time
from random import Random
from zipfile import ZipFile, is_zipfile

import pytest
from django.db import transaction

from depository.core.refusals import Refusal
from tests.faults.length import TIMES

# Of this process's own processor time, so a busy machine does not look like a hang.
HANG_SECONDS = 20

ODD_NUMBERS = [
    *("0", "-1", "-0", "00", "0.5", "1,5", "1.", "1e3", "1e400", "1E+999999999", "1e-999999999"),
    *(
        "NaN",
        "sNaN",
        "inf",
        "-Infinity",
        "1_000",
        "²",
        "٣",
        "１２",
        "½",
        "0x10",
        "65536",
        "1048577",
    ),
    *("2147483648", "9223372036854775808", "9" * 30, "9" * 400, "9" * 5000, "0." + "0" * 40 + "1"),
]
ODD_DATES = [
    *("0000-00-00", "0001-01-01", "9999-12-31", "31.12.9999", "01.01.0001", "29.02.2023"),
    *("2024-13-01", "31 февраля 2024", "1990-01-01", "2100-12-31", "2024-04-15T25:61:00"),
    *("0001-01-01T00:00:00+23:59", "9999-12-31T23:59:59-23:59"),
]
ODD_TEXTS = [
    *("", " ", "\0", "а\0б", "\n", "\r", "\t", '"', "'", ";", ",", "\\", "%s", "%(x)s", "{0}", "<"),
    *(
        "&",
        "&#0;",
        "&#xD800;",
        "_xD800_",
        "_x0000_",
        "]]>",
        "\ufeff",
        "\u202e",
        "\uffff",
        "İß",
        "😀",
    ),
    *("=1/0", "#N/A", "Итого", "(", "-", "я" * 301, "я " * 3000, "1 " * 3000, "(" * 3000),
]
ODD = ODD_NUMBERS + ODD_DATES + ODD_TEXTS
ODD_VALUES = [
    *(0, -1, 1, 2, 366, 32767, 32768, 10**6, 2**31, 2**63, 0.5, float("nan"), True, False),
    *(date.min, date(1990, 1, 1), date(2024, 2, 29), date(2100, 12, 31), date.max, time(12)),
    *(datetime.fromisoformat("2024-01-15T00:00:00+03:00"), [], [[]], [{}], [0], [""], {}, {"a": 1}),
    *("-100", "999999999999", "0.01", "0.000001"),
]

_NUMBER, _WORD = re.compile(r"\d+(?:[.,:-]\d+)*"), re.compile(r"[^\W\d]+")
_PIECES = [
    *(_NUMBER, _NUMBER, _WORD),
    *map(re.compile, (r'(?<==")[^"]*', r"(?<=>)[^<]+", r"<[^<>]*>", r"<(\S+)[^<>]*>[^<]*</\1>")),
    re.compile(r".*\n"),
]


def damaged_bytes(random, content):
    content = bytearray(content)
    for _ in range(random.choice([1, 1, 2, 8])):
        start = random.randrange(len(content) + 1)
        end = start + random.choice([1, 1, 1, 2, 4, 64])
        size = len(content[start:end])
        overwritten = [random.randbytes(size), random.randbytes(size), bytes(size), b"\xff" * size]
        content[start:end] = random.choice([*overwritten, b"", content[start:end] * 2])
    return bytes(
        content[: random.randrange(len(content) + 1)] if random.random() < 0.1 else content
    )


def damaged_text(random, text):
    """A number, word, attribute, tag or line is replaced, dropped or repeated."""
    for _ in range(random.choice([1, 1, 2, 4])):
        found = (list(kind.finditer(text)) for kind in random.sample(_PIECES, len(_PIECES)))
        if pieces := next(filter(None, found), None):
            piece, other = random.choice(pieces), random.choice(pieces)[0]
            repeated = piece[0][:200] * random.choice([2, 2, 300])
            new = random.choice([*random.choices(ODD, k=4), "", other, repeated])
            text = text[: piece.start()] + new + text[piece.end() :]
    return text


def damaged_file(random, content):
    """Mostly inside the packing and the encoding, which would otherwise turn it all away."""
    if random.random() < 0.25:
        return damaged_bytes(random, content)
    if is_zipfile(io.BytesIO(content)):
        return _damaged_package(random, content)
    for encoding in ("utf-16" if content.startswith(b"\xff\xfe") else "utf-8", "cp1251"):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return damaged_text(random, text).encode(encoding, "replace")
    return damaged_bytes(random, content)


def _damaged_package(random, content):
    packed = io.BytesIO()
    with ZipFile(io.BytesIO(content)) as old, ZipFile(packed, "w") as new:
        names = [name for name in old.namelist() if not re.search("theme|docProps", name)]
        victim = random.choice(names)
        for name in names:
            if name != victim:
                new.writestr(name, old.read(name))
            elif random.random() < 0.95:
                new.writestr(name, damaged_file(random, old.read(name)))
    return packed.getvalue()


def damaged_rows(random, rows):
    rows = deepcopy(rows)
    for _ in range(random.choice([1, 1, 2, 3])):
        row = random.choice(rows[1:] if random.random() < 0.9 else rows)
        borrowed = random.choice(random.choice(rows))
        row[random.randrange(len(row))] = random.choice([*random.choices(ODD, k=4), borrowed])
    return rows


def damaged_document(random, document):
    """A value at any depth is replaced or dropped."""
    document = deepcopy(document)
    for _ in range(random.choice([1, 1, 2])):
        holder = document
        while True:
            key = random.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
            if not (isinstance(holder[key], dict | list) and holder[key] and random.random() < 0.9):
                break
            holder = holder[key]
        odd = [*ODD, *ODD_VALUES]
        alike = [each for each in odd if type(each) is type(holder[key])]
        if random.random() < 0.15:
            del holder[key]
        else:
            holder[key] = deepcopy(random.choice(random.choice([odd, alike or odd])))
    return document


class Hang(BaseException):
    """Not an `Exception`, so that no reader can take it for damage."""


def _hang(*_):
    raise Hang


def fuzz(make, read, cases):
    """`read(make(random))` must give a result or a coded refusal, and each must be seen."""
    outcomes, faults = Counter(), {}
    before = signal.signal(signal.SIGPROF, _hang)
    try:
        for seed in range(cases * TIMES):
            try:
                outcomes[_outcome(read, make(Random(seed)))] += 1
            except (Exception, Hang):
                error = pytest.ExceptionInfo.from_current()
                last = error.traceback[-1]
                trace = str(error.getrepr(style="short"))[-2000:]
                faults.setdefault((error.type, last.path, last.lineno), f"Seed {seed}: {trace}")
    finally:
        signal.signal(signal.SIGPROF, before)
    if faults:
        pytest.fail("\n\n".join(faults.values()), pytrace=False)
    assert outcomes.keys() == {"result", "refusal"}, "the damage is too slight or too heavy"


def _outcome(read, content):
    signal.setitimer(signal.ITIMER_PROF, HANG_SECONDS)
    try:
        with transaction.atomic():
            read(content)
            transaction.set_rollback(True)
    except Refusal as refusal:
        _check_wording(refusal)
        return "refusal"
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return "result"


def _check_wording(refusal):
    assert all(re.fullmatch("[a-z_]+", code) for code in refusal.codes)
    assert str(refusal).encode()  # half a surrogate pair could be neither shown nor stored
