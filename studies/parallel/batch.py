"""What a worker does with a batch of items. It is the same on every backend, and so are the results."""

import functools
import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from rbdo.studies.compile_notice import worker_compile_notice

T = TypeVar("T")
R = TypeVar("R")

BATCH_SECONDS = 0.1  # long beside the cost of a message, short beside a person's patience

_working = ContextVar("working", default=False)


def inside_worker() -> bool:
    """Whether the caller is itself an item of a map, and so must not start more workers."""
    return _working.get()


@functools.lru_cache(maxsize=1)
def _thread_pools(modules_loaded: int) -> Any:
    """The BLAS and OpenMP libraries in this process. The search is slow, so only an import repeats it."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def working(*, kernel_threads: bool = False) -> Iterator[None]:
    """Hold BLAS to one thread, since its sums depend on their number, and the kernels too unless asked."""
    import scipy.linalg  # noqa: F401  (its BLAS can be limited only once it is loaded)

    before = os.environ.get("RBDO_THREADS")
    token = _working.set(True)
    try:
        if not kernel_threads:
            os.environ["RBDO_THREADS"] = "1"
        with _thread_pools(len(sys.modules)).limit(limits=1):
            yield
    finally:
        _working.reset(token)
        if before is None:
            os.environ.pop("RBDO_THREADS", None)
        else:
            os.environ["RBDO_THREADS"] = before


def run_batch(function: Callable[[T], R], items: Sequence[T]) -> tuple[list[R], float]:
    """The results of the leading items, at least one, and the seconds that they took.

    The batch is cut short when its time is up, so that slow items do not queue behind each other. It is also
    cut before an item that raises: that item then leads a later batch, and the error is known to be its own.
    """
    results: list[R] = []
    with working(), worker_compile_notice():
        start = time.perf_counter()
        for item in items:
            try:
                results.append(function(item))
            except Exception:
                if not results:
                    raise
                break
            if time.perf_counter() - start > 2 * BATCH_SECONDS:
                break
        return results, time.perf_counter() - start
