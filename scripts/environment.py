"""Creates the checkout's .venv and runs Python in it. It needs only the standard library."""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = (ROOT / ".venv").resolve()  # it may be a link, which the venv module refuses
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(requirements: str) -> None:
    """Does nothing if these very versions were installed before."""
    if sys.version_info < (3, 11):  # noqa: UP036 - the message is for those who have an older one
        sys.exit("Depository needs Python 3.11 or later.")
    pinned = b"".join(path.read_bytes() for path in sorted(ROOT.glob("requirements*.txt")))
    digest, stamp = hashlib.sha256(pinned).hexdigest(), VENV / f"{requirements}.installed"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == digest:
        return
    print(f"Installing {requirements} into {VENV}", file=sys.stderr, flush=True)
    steps = [
        [sys.executable, "-m", "venv", VENV],
        [PYTHON, "-m", "pip", "install", "--quiet", "--requirement", ROOT / requirements],
    ]
    for step in steps:
        if subprocess.call(step):
            sys.exit("The installation failed; the reason is above.")
    stamp.write_text(digest)


def run(*arguments: str) -> None:
    command = [str(PYTHON), *arguments]
    if os.name == "nt":
        sys.exit(subprocess.call(command))
    os.execv(PYTHON, command)
