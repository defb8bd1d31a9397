"""One piece of scheduled work, as each source of it gives it to `due`."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from depository.core.actors import Actor


@dataclass(frozen=True)
class Step:
    action: str  # "register" or "payout" where it makes one
    date: date
    run: Callable[[Actor], object]
