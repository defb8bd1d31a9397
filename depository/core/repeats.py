"""Finds the keys that come more than once among millions, at eight bytes a key.

Only hashes are kept, so now and then two different keys pass for one. A repeat is never missed.
"""

from array import array
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from itertools import pairwise

BUCKETS = 256  # sorted one at a time
PLACE_BITS = 26
PLACE = (1 << PLACE_BITS) - 1


def meetings(keys: Iterable[tuple[Hashable, int]]) -> Iterator[tuple[int, int]]:
    """Takes keys with their places. Gives pairs of places, which chain all those of one key."""
    buckets: dict[int, array[int]] = defaultdict(lambda: array("q"))
    for key, place in keys:
        code = hash(key)
        buckets[code % BUCKETS].append(code & ~PLACE | place)
    for bucket in buckets.values():
        for one, other in pairwise(sorted(bucket)):
            if 0 < one ^ other <= PLACE:
                yield one & PLACE, other & PLACE


class Repeats:
    """`key in repeats` is false only for a key that came once or never."""

    def __init__(self, keys: Iterable[Hashable]) -> None:
        buckets: dict[int, array[int]] = defaultdict(lambda: array("q"))
        for code in map(hash, keys):
            buckets[code % BUCKETS].append(code)
        pairs = (pair for bucket in buckets.values() for pair in pairwise(sorted(bucket)))
        self._codes = {one for one, other in pairs if one == other}

    def __contains__(self, key: Hashable) -> bool:
        return hash(key) in self._codes
