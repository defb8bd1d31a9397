"""Scratch databases: each stage of the data is built once, and every job gets a copy."""

import os
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from hashlib import sha256
from pathlib import Path
from typing import Any, NamedTuple, Self

from django.db import connection

from benchmarks.harness import in_own_process


class Stage(NamedTuple):
    build: Callable[[int], None]  # takes the number of holders
    follows: "Stage | None" = None


class Databases:
    """Files in `home`, or databases beside the one that DATABASE_URL names."""

    def __init__(self, home: Path, *, keep: bool) -> None:
        self.home, self.keep = home, keep
        self.on_server = connection.vendor == "postgresql"
        self.prefix = f"benchmark_{sha256(bytes(home)).hexdigest()[:8]}_"
        self.given_name = connection.settings_dict["NAME"]
        self.scratch = f"{self.prefix}scratch_{os.getpid()}"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        for name in [] if self.keep else self._names():
            self._drop(name)

    @contextmanager
    def copy_of(self, stage: Stage | None, size: int) -> Iterator[None]:
        """Opens the database on which `run` works."""
        source = self._built(stage, size) if stage else None
        if self.on_server:
            template = f" TEMPLATE {source} STRATEGY FILE_COPY" if source else ""
            self._ask_server(f"CREATE DATABASE {self.scratch}{template}")
        elif source:
            shutil.copyfile(self.home / source, self.home / self.scratch)
            with (self.home / self.scratch).open("rb+") as file:
                os.fsync(file.fileno())  # or the job's commit would pay for writing the copy
        try:
            yield
        finally:
            self._drop(self.scratch)

    def run(self, function: Callable[..., Any], *arguments: Any) -> Any:
        name = self.scratch if self.on_server else str(self.home / self.scratch)
        return in_own_process(_connected_to, name, function, *arguments)

    def _built(self, stage: Stage, size: int) -> str:
        size = size if stage.follows else 0  # the first stage holds nobody
        name = f"{self.prefix}{stage.build.__name__}_{size}"
        if name not in self._names():
            with self.copy_of(stage.follows, size):
                started = time.perf_counter()
                self.run(stage.build, size)
                taken = time.perf_counter() - started
                print(f"  ({stage.build.__name__}, {size:,} holders: {taken:.0f} s)", flush=True)
                if self.on_server:
                    self._ask_server(f"ALTER DATABASE {self.scratch} RENAME TO {name}")
                else:
                    (self.home / self.scratch).rename(self.home / name)
        return name

    def _names(self) -> list[str]:
        if not self.on_server:
            return [path.name for path in self.home.glob(f"{self.prefix}*")]
        names = self._ask_server("SELECT datname FROM pg_database")
        return [name for (name,) in names if name.startswith(self.prefix)]

    def _drop(self, name: str) -> None:
        if self.on_server:
            self._ask_server(f"DROP DATABASE IF EXISTS {name} WITH (FORCE)")
        else:
            for suffix in ("", "-wal", "-shm"):
                (self.home / f"{name}{suffix}").unlink(missing_ok=True)

    def _ask_server(self, statement: str) -> list[Any]:
        return _connected_to(self.given_name, _rows_of, statement)


def _connected_to(name: str, function: Callable[..., Any], *arguments: Any) -> Any:
    connection.settings_dict["NAME"] = name
    try:
        return function(*arguments)
    finally:
        connection.close()


def _rows_of(statement: str) -> list[Any]:
    with connection.cursor() as cursor:
        cursor.execute(statement)
        return cursor.fetchall() if cursor.description else []
