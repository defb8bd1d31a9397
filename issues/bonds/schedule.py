"""A printed table of periods, resolved once against the calendar."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Protocol

from issues.bonds.calendar import DAY, Calendar


class PrintedPeriod(Protocol):
    @property
    def number(self) -> int: ...
    @property
    def end(self) -> date: ...
    @property
    def record(self) -> date: ...
    @property
    def rate(self) -> Decimal | None: ...


@dataclass(frozen=True)
class Period:
    number: int
    start: date  # the first earning day
    end: date  # the last earning day, and the scheduled day of payment
    record_date: date  # after any move
    payment_date: date  # after any move
    stop_from: date  # the first day without trading
    own_rate: Decimal | None
    is_last: bool
    own_spread: Decimal | None = None
    own_amount: Decimal | None = None  # the income per bond, as the issuer stated it
    rate_day: date | None = None  # if the terms take the rate before the scheduled date

    @property
    def days(self) -> int:
        return (self.end - self.start).days + 1

    @property
    def value_day(self) -> date:
        """The day whose exchange rate or indexation value the coupon takes."""
        return self.rate_day or self.end

    def spread_or(self, usual: Decimal) -> Decimal:
        return usual if self.own_spread is None else self.own_spread

    def stops_trading_on(self, day: date) -> bool:
        return self.stop_from <= day and (self.is_last or day < self.payment_date)


def resolve(
    printed: Sequence[PrintedPeriod],
    placement_start: date,
    calendar: Calendar,
    *,
    record_moves: bool = False,
    stop_working_days: int | None = None,
    rate_working_days: int | None = None,
) -> tuple[Period, ...]:
    periods: list[Period] = []
    for row in printed:
        record_date = stop_from = calendar.following(row.record) if record_moves else row.record
        if stop_working_days is not None:
            stop_from = min(stop_from, calendar.working_days_before(row.end, stop_working_days))
        rate_day = None
        if rate_working_days:
            rate_day = calendar.working_days_before(row.end, rate_working_days)
        periods.append(
            Period(
                number=row.number,
                start=(periods[-1].end if periods else placement_start) + DAY,
                end=row.end,
                record_date=record_date,
                payment_date=calendar.following(row.end),
                stop_from=stop_from,
                own_rate=row.rate,
                is_last=len(periods) == len(printed) - 1,
                own_spread=getattr(row, "spread", None),  # a row may leave these out
                own_amount=getattr(row, "amount", None),
                rate_day=rate_day,
            )
        )
    return tuple(periods)
