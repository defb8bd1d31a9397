"""Values as clerks write them: 28.09.2023 and 1 234,50."""

from datetime import date, datetime, time
from decimal import Decimal

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext as _

from depository.core.names import without_controls

NO_BREAK_SPACE = "\u00a0"


def show_number(value: Decimal | int) -> str:
    return format(Decimal(value), ",f").replace(",", NO_BREAK_SPACE).replace(".", ",")


def show_money(amount: Decimal, currency: str) -> str:
    return f"{show_number(amount)}{NO_BREAK_SPACE}{currency}"


def show(value: object) -> str:
    match value:
        case None:
            return ""
        case models.Choices():
            return str(value.label)
        case bool():
            return _("yes") if value else _("no")
        case datetime():
            return f"{timezone.localtime(value):%d.%m.%Y %H:%M}"
        case date():
            return f"{value:%d.%m.%Y}"
        case time():
            return f"{value:%H:%M}"
        case Decimal() | int():
            return show_number(value)
        case list() | tuple():
            return ", ".join(map(show, value))
    return without_controls(str(value))
