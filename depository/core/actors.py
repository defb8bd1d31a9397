"""Who acts, through what, and at what moment."""

from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Self, cast

from django.http import HttpRequest
from django.utils import timezone

from depository.core.models import Channel, User


@dataclass(frozen=True)
class Actor:
    """Every operation takes one. Its `today` is the business date: rules never read the clock."""

    channel: Channel
    user: User | None = None
    now: datetime = field(default_factory=timezone.now)

    @classmethod
    def of(cls, request: HttpRequest) -> Self:
        return cls(Channel.ADMIN, cast(User, request.user))

    @classmethod
    def command(cls) -> Self:
        return cls(Channel.COMMAND)

    @classmethod
    def scheduler(cls) -> Self:
        return cls(Channel.SCHEDULER)

    @property
    def today(self) -> date:
        return timezone.localdate(self.now)

    @property
    def name(self) -> str:
        return self.user.username if self.user else ""

    @property
    def is_trusted(self) -> bool:
        """Commands and scheduled work need no second person."""
        return self.channel in (Channel.COMMAND, Channel.SCHEDULER)
