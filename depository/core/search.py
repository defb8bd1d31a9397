"""The `has` lookup: any part of a text, in either case, with е for ё, on both databases."""

import re
from typing import Any

from django.db import models


def _spellings(character: str) -> str:
    if character in "еёЕЁ":
        return "еёЕЁ"
    return "".join(sorted({character, character.lower()[0], character.upper()[0]}))


class Has(models.Lookup):
    """Spells out both cases of each letter: neither database folds Cyrillic in every set-up."""

    lookup_name = "has"
    prepare_rhs = False

    def as_sqlite(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        column, params = self.process_lhs(compiler, connection)
        pattern = "".join(
            f"[{options}]" if len(options) > 1 or options in "*?[" else options
            for options in self._letters()
        )
        return f"{column} GLOB %s", [*params, f"*{pattern}*"]

    def as_postgresql(self, compiler: Any, connection: Any) -> tuple[str, list[Any]]:
        column, params = self.process_lhs(compiler, connection)
        letters = self._letters()
        if all(len(options) == 1 for options in letters):
            # A number has one spelling, and is found far sooner without a regular expression.
            return f"strpos({column}, %s) > 0", [*params, "".join(letters)]
        pattern = "".join(
            f"[{options}]" if len(options) > 1 else re.escape(options) for options in letters
        )
        return f"{column} ~ %s", [*params, pattern]

    def _letters(self) -> list[str]:
        return [_spellings(character) for character in str(self.rhs)[:200] if character != "\0"]


def register_lookup() -> None:
    models.CharField.register_lookup(Has)
    models.TextField.register_lookup(Has)


def matching(fields: list[str], text: str) -> models.Q:
    """Every word of `text` stands in one of `fields`."""
    condition = models.Q()
    for word in text.split()[:10]:
        condition &= models.Q(*[(f"{name}__has", word) for name in fields], _connector="OR")
    return condition
