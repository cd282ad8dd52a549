"""The workers of one run, and maps over them whose results do not depend on where they ran."""

import itertools
import logging
import os
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import Self, TypeVar

from rbdo.studies.errors import InputError
from rbdo.studies.parallel.batch import inside_worker, working
from rbdo.studies.parallel.dispatch import LARGEST_BATCH, Backend, Dispatch, Raised

T = TypeVar("T")
R = TypeVar("R")

MOST_WORKERS = 1024
_LOG = logging.getLogger("rbdo")


def _cores() -> int:
    """The cores that this process may use, within any container's quota."""
    from joblib import cpu_count

    return int(cpu_count())


class Workers:
    """`count` local processes, one for each core by default, or the workers of the Dask `scheduler`.

    Use it in a `with` block. Functions and items must be picklable. Processes start at the first map that
    needs them and serve the later ones. One worker, a single item and a map inside a map all run in the
    calling process.
    """

    def __init__(
        self,
        count: int | None = None,
        scheduler: str | None = None,
        warn: Callable[[str], None] = _LOG.warning,
    ) -> None:
        if count is not None and (type(count) is not int or not 1 <= count <= MOST_WORKERS):
            message = f"--workers {count!r} is not a whole number from 1 to {MOST_WORKERS}."
            raise InputError(f"{message} This machine has {os.cpu_count()} cores.", key="--workers")
        self._asked, self._scheduler = (1, None) if inside_worker() else (count, scheduler)
        self._warn = warn
        self._backend: Backend | None = None
        self.backend = "serial"  # the widest that has been used: "serial", "processes" or "dask"
        self._most = 1

    @property
    def count(self) -> int:
        """The most workers that have been in use so far."""
        self._most = max(self._most, self._backend.count if self._backend else 1)
        return self._most

    def __enter__(self) -> Self:
        if self._scheduler is not None:
            self._open(0)  # a wrong address shows before any computing
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Stop the local processes, or leave the cluster."""
        if self._backend is not None:
            self._most = self.count
            backend, self._backend = self._backend, None
            backend.close()

    def map(self, function: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
        """The results in the order of the items, which are drawn only as they are needed.

        An item's exception is raised in its turn. Work lost with a worker is repeated.
        """
        early: dict[int, R | Raised] = {}
        turn = 0

        def too_far_ahead() -> bool:
            return len(early) >= 4 * LARGEST_BATCH * self.count

        for index, result in self._run(function, items, None, too_far_ahead):
            early[index] = result
            while turn in early:
                yield _unwrap(early.pop(turn))
                turn += 1

    def completed(
        self, function: Callable[[T], R], items: Iterable[T], *, lost: Callable[[T], R] | None = None
    ) -> Generator[tuple[int, R], None, None]:
        """(index, result) as each item finishes. `lost` answers for one that always kills its worker."""
        for index, result in self._run(function, items, lost, lambda: False):
            yield index, _unwrap(result)

    def _run(
        self,
        function: Callable[[T], R],
        items: Iterable[T],
        lost: Callable[[T], R] | None,
        paused: Callable[[], bool],
    ) -> Iterator[tuple[int, R | Raised]]:
        rest = iter(items)
        wanted = 1 if self._scheduler is not None or inside_worker() else self._asked or _cores()
        first = list(itertools.islice(rest, wanted))
        if not first:
            return
        # A lone item stays here, unless it might take the caller down with it.
        needed = min(wanted, len(first) if lost is None else max(len(first), 2))
        backend = None if inside_worker() else self._open(needed)
        if backend is not None:
            yield from Dispatch(backend, function, itertools.chain(first, rest), lost, paused)
            return
        kernel_threads = self._asked != 1 or "RBDO_THREADS" in os.environ
        for index, item in enumerate(itertools.chain(first, rest)):
            with working(kernel_threads=kernel_threads):
                result = function(item)
            yield index, result

    def _open(self, processes: int) -> Backend | None:
        """The backend for a map that can keep so many processes busy, or None to work in this one."""
        if self._scheduler is not None:
            from rbdo.studies.parallel.cluster import DaskCluster

            self._backend = self._backend or DaskCluster(self._scheduler, self._warn)
            self.backend = "dask"
            return self._backend
        if processes < 2:
            return None
        from rbdo.studies.parallel.local import LocalProcesses

        if isinstance(self._backend, LocalProcesses):
            self._backend.grow(processes)
            return self._backend
        try:
            self._backend, self.backend = LocalProcesses(processes), "processes"
        except (OSError, NotImplementedError) as error:  # a sandbox with no semaphores
            self._warn(f"Cannot start worker processes here ({error}), so the work runs in one.")
            self._asked = 1
        return self._backend


def _unwrap(result: R | Raised) -> R:
    if isinstance(result, Raised):
        raise result.error
    return result
