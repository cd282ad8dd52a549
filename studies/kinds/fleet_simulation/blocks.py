"""A long list that is built one element's block at a time, when it is read."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from typing import Any


class Blocks(Sequence[Any]):
    """The items of `build(0)`, `build(1)` and so on, whose lengths are known beforehand."""

    def __init__(self, lengths: Sequence[int], build: Callable[[int], Sequence[Any]]) -> None:
        self._starts = [0, *accumulate(lengths)]
        self._build = build
        self._held: tuple[int, Sequence[Any]] = -1, ()

    def __len__(self) -> int:
        return self._starts[-1]

    def __iter__(self) -> Iterator[Any]:
        for block in range(len(self._starts) - 1):
            if self._starts[block + 1] > self._starts[block]:
                yield from self._build(block)

    def __getitem__(self, index: Any) -> Any:
        place = range(len(self))[index]
        if isinstance(place, range):
            return [self[each] for each in place]
        block = bisect_right(self._starts, place) - 1
        if self._held[0] != block:
            self._held = block, self._build(block)
        return self._held[1][place - self._starts[block]]
