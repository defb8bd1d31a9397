"""How an app lets those above it take part in an operation, without importing them."""

from collections.abc import Callable
from typing import Generic, ParamSpec

Arguments = ParamSpec("Arguments")


class Hook(Generic[Arguments]):
    """Its followers run inside the operation's transaction and lock, and may refuse it."""

    def __init__(self) -> None:
        self._followers: list[Callable[Arguments, None]] = []

    def follow(self, follower: Callable[Arguments, None]) -> Callable[Arguments, None]:
        self._followers.append(follower)
        return follower

    def lead(self, follower: Callable[Arguments, None]) -> Callable[Arguments, None]:
        """For a follower that prepares what the others read."""
        self._followers.insert(0, follower)
        return follower

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> None:
        for follower in self._followers:
            follower(*args, **kwargs)
