"""Sources of scheduled work. Each gives `due` the steps that an issue has due and not done."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from depository.core.actors import Actor


@dataclass(frozen=True)
class Step:
    action: str  # "register" or "payout" where it makes one
    date: date
    run: Callable[[Actor], object]
