"""A printed form as one plain description, from which both the PDF and the XLSX are written."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, ParamSpec, TypeVar

from django.utils import timezone
from django_stubs_ext import StrOrPromise

from depository.core.display import show, show_money
from depository.core.language import worded_in
from depository.core.printing.words import bonds_in_words, money_in_words
from depository.core.tables.table import Table

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

Fact = tuple[StrOrPromise, Any]

LANGUAGE = "ru"


@dataclass(frozen=True)
class Signature:
    """A line to sign on. Without a name, one is written in by hand."""

    role: str
    name: str = ""
    stamp: bool = False  # leaves a place for a seal


OFFICE_SIGNATURES = (Signature("Руководитель депозитария", stamp=True), Signature("Исполнитель"))


@dataclass(frozen=True)
class Form:
    """Its parts, in the order in which they are printed. Empty ones are left out."""

    title: str
    number: str
    date: datetime.date = field(default_factory=timezone.localdate)
    subtitle: str = ""
    addressee: Sequence[str] = ()  # lines at the top right
    marks: Sequence[str] = ()  # warnings in a frame
    facts: Sequence[Fact] = ()  # values are shown as on pages
    paragraphs: Sequence[str] = ()
    tables: Sequence[Table] = ()  # their titles are printed if there are several
    # See `bonds` and `money`. A function is called once the tables have been read.
    totals: Sequence[Fact] | Callable[[], Sequence[Fact]] = ()
    notes: Sequence[str] = ()  # paragraphs after the totals
    signatures: Sequence[Signature] = OFFICE_SIGNATURES
    footer: str = ""  # on every page
    landscape: bool = False
    letterhead: bool = True  # False for a paper that a holder or an issuer signs

    def __str__(self) -> str:
        return f"{self.title} № {self.number}"


def bonds(quantity: int) -> str:
    """«21 (двадцать одна) облигация»."""
    number, noun = bonds_in_words(quantity).rsplit(" ", 1)
    return f"{show(quantity)} ({number}) {noun}"


def money(amount: Decimal, currency: str) -> str:
    """«2,01 BYN (два белорусских рубля 01 копейка)»."""
    return f"{show_money(amount, currency)} ({money_in_words(amount, currency)})"


def in_russian(
    describe: Callable[Arguments, Result], *args: Arguments.args, **kwargs: Arguments.kwargs
) -> Result:
    """Calls a function that describes a form, so that what it translates comes out in Russian."""
    return worded_in(LANGUAGE, lambda: describe(*args, **kwargs))
