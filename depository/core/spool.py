"""Sequences that may be too long for memory. They keep their items in a temporary file."""

import dataclasses
import heapq
import marshal
import pickle
import weakref
from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from io import BytesIO
from itertools import chain, islice, repeat, starmap
from operator import attrgetter, eq
from tempfile import SpooledTemporaryFile
from typing import IO, Any, Self, TypeVar, overload

from django.db import models

Item = TypeVar("Item")

CHUNK = 500
MOST_IN_MEMORY = 10_000
BYTES_IN_MEMORY = 256 * 1024


class Spool(Sequence[Item]):
    """A list that only grows. All but its last chunk of items come back as copies.

    A change to a copy is lost, so only the last item may be changed in place. Model instances are
    not copied, and stay in memory.
    """

    def __init__(self, items: Iterable[Item] = (), *, chunk: int = 0, cached: int = 1) -> None:
        """`cached` chunks stay at hand for look-ups by index."""
        self._chunk, self._most_cached = chunk or CHUNK, cached
        self._file: IO[bytes] | None = None
        self.clear()
        self.extend(items)

    def clear(self) -> None:
        self._last: list[Item] = []
        self._edges = array("q", [0])
        self._cached: dict[int, list[Item]] = {}
        self._instances: dict[int, models.Model] = {}
        self._assigned: list[tuple[str, Spool[Any]]] = []

    def append(self, item: Item) -> None:
        if len(self._last) == self._chunk:
            self._store_last()
        self._last.append(item)

    def extend(self, items: Iterable[Item]) -> None:
        remaining = iter(items)
        for item in remaining:
            self.append(item)
            self._last += islice(remaining, self._chunk - len(self._last))

    def assign(self, attribute: str, values: Iterable[Any]) -> None:
        """Sets an attribute of the first items, one for each value, without storing them again."""
        remaining = iter(values)
        of_stored = Spool(islice(remaining, len(self) - len(self._last)), chunk=self._chunk)
        _set_each(self._last, attribute, remaining)
        self._assigned.append((attribute, of_stored))
        self._cached.clear()

    def __iadd__(self, items: Iterable[Item]) -> Self:
        self.extend(items)
        return self

    def __add__(self, items: Iterable[Item]) -> list[Item]:
        return [*self, *items]

    def __radd__(self, items: Iterable[Item]) -> list[Item]:
        return [*items, *self]

    def __len__(self) -> int:
        return (len(self._edges) - 1) * self._chunk + len(self._last)

    def __iter__(self) -> Iterator[Item]:
        stored = map(self._load, range(len(self._edges) - 1))
        return chain(chain.from_iterable(stored), self._last)

    @overload
    def __getitem__(self, index: int) -> Item: ...
    @overload
    def __getitem__(self, index: slice) -> list[Item]: ...
    def __getitem__(self, index: int | slice) -> Item | list[Item]:
        if isinstance(index, slice):
            return [self[each] for each in range(len(self))[index]]
        number, place = divmod(range(len(self))[index], self._chunk)
        if number == len(self._edges) - 1:
            return self._last[place]
        if number not in self._cached:
            if len(self._cached) == self._most_cached:
                self._cached.clear()
            self._cached[number] = self._load(number)
        return self._cached[number][place]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, list | Spool):
            return NotImplemented
        return len(self) == len(other) and all(map(eq, self, other))

    def __repr__(self) -> str:
        return f"<Spool of {len(self)}: {self[:5]}>"

    def _store_last(self) -> None:
        if self._file is None:
            self._file = SpooledTemporaryFile(BYTES_IN_MEMORY)  # noqa: SIM115
            weakref.finalize(self, self._file.close)
        self._file.seek(self._edges[-1])
        kind, rows = _taken_apart(self._last)
        stored: bytes | list[Any] = rows
        with suppress(ValueError):  # marshal is twice as fast, but takes only built-in types
            stored = marshal.dumps(rows)
        _Packer(self._file, self._instances).dump((kind, stored))
        self._edges.append(self._file.tell())
        self._last = []

    def _load(self, number: int) -> list[Item]:
        assert self._file
        start, end = self._edges[number : number + 2]
        self._file.seek(start)
        kind, stored = _Unpacker(BytesIO(self._file.read(end - start)), self._instances).load()
        items = _put_together(kind, marshal.loads(stored) if type(stored) is bytes else stored)
        for attribute, values in self._assigned:
            _set_each(items, attribute, values._items_of(number))
        return items

    def _items_of(self, number: int) -> list[Item]:
        stored = len(self._edges) - 1
        return self._load(number) if number < stored else self._last if number == stored else []


def _set_each(items: Iterable[Any], attribute: str, values: Iterable[Any]) -> None:
    for item, value in zip(items, values, strict=False):
        setattr(item, attribute, value)


def gathered(items: Iterable[Item]) -> list[Item] | Spool[Item]:
    """A plain list, unless there are many."""
    remaining = iter(items)
    first = list(islice(remaining, MOST_IN_MEMORY))
    return first if len(first) < MOST_IN_MEMORY else Spool(chain(first, remaining))


def in_order(items: Iterable[Item], key: Callable[[Item], Any]) -> list[Item] | Spool[Item]:
    """As `sorted`: equal items keep their order. Many are sorted in runs, which are then merged."""
    remaining = iter(items)
    run = sorted(islice(remaining, MOST_IN_MEMORY), key=key)
    if len(run) < MOST_IN_MEMORY:
        return run
    # The merge holds a chunk of every run.
    runs = [Spool(run, chunk=100)]
    while run := sorted(islice(remaining, MOST_IN_MEMORY), key=key):
        if key(run[0]) < key(runs[-1][-1]):
            runs.append(Spool(chunk=100))
        runs[-1].extend(run)
    return runs[0] if len(runs) == 1 else Spool(heapq.merge(*runs, key=key))


def _taken_apart(items: list[Any]) -> tuple[type | None, list[Any]]:
    """Items of one class as that class and plain tuples, which are stored far sooner."""
    kind, *others = set(map(type, items))
    if not others and (arguments := _arguments_of(kind)):
        return kind, list(map(arguments, items))
    if not others and issubclass(kind, tuple) and hasattr(kind, "_fields"):
        return kind, list(map(tuple, items))
    return None, items


def _put_together(kind: type | None, rows: list[Any]) -> list[Any]:
    if kind is None:
        return rows
    if issubclass(kind, tuple):
        return list(map(tuple.__new__, repeat(kind), rows))
    return list(starmap(kind, rows))


class _Packer(pickle.Pickler):
    def __init__(self, file: IO[bytes], instances: dict[int, models.Model]) -> None:
        super().__init__(file, pickle.HIGHEST_PROTOCOL)
        self.instances = instances

    def reducer_override(self, item: Any) -> Any:
        if arguments := _arguments_of(kind := item.__class__):
            return kind, arguments(item)
        if isinstance(item, tuple) and hasattr(kind, "_fields"):
            return tuple.__new__, (kind, tuple(item))
        if isinstance(item, models.Model):
            self.instances[id(item)] = item
            return _instance, (id(item),)
        return NotImplemented


class _Unpacker(pickle.Unpickler):
    """Reads only what this process wrote, from a file that has no name."""

    def __init__(self, file: IO[bytes], instances: dict[int, models.Model]) -> None:
        super().__init__(file)
        self.instances = instances

    def find_class(self, module: str, name: str) -> Any:
        found = super().find_class(module, name)
        return self.instances.__getitem__ if found is _instance else found


def _instance(key: int) -> None:
    """Marks the place of a model instance in the file."""


@cache
def _arguments_of(kind: type) -> Callable[[Any], tuple[Any, ...]] | None:
    """Calling a data class with its fields is much faster than pickle's own way with slots."""
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    if len(fields) > 1 and all(each.init and not each.kw_only for each in fields):
        return attrgetter(*(each.name for each in fields))
    return None
