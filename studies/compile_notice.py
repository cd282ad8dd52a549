"""Say once that Numba has begun to compile, without importing it for a run that never needs it.

The run and its local workers share one empty file. Whichever compiles first removes it, and gives the notice.
"""

import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from typing import Any

NOTICE = "Compiling the numerical kernels. This happens once after an install, and takes under a minute."
_TOKEN = "_RBDO_NOTICE_TOKEN"  # the environment variable that names the file


@contextmanager
def compile_notice(say: Callable[[str], None]) -> Iterator[None]:
    unsaid = [NOTICE]
    with suppress(OSError):
        handle, os.environ[_TOKEN] = tempfile.mkstemp(prefix="rbdo-notice-")
        os.close(handle)

    def announce() -> None:
        if unsaid and (_TOKEN not in os.environ or _take_token()):
            say(unsaid.pop())

    try:
        with _on_compile(announce):
            yield
    finally:
        _take_token()
        os.environ.pop(_TOKEN, None)


def worker_compile_notice() -> AbstractContextManager[None]:
    """The same in a worker, if it was started under `compile_notice`."""

    def announce() -> None:
        if _take_token():
            clear_bar = "\r\x1b[K" if sys.stderr.isatty() else ""
            print(clear_bar + NOTICE, file=sys.stderr, flush=True)

    return _on_compile(announce) if _TOKEN in os.environ else nullcontext()


def _take_token() -> bool:
    try:
        os.remove(os.environ[_TOKEN])
    except (KeyError, OSError):
        return False
    return True


@contextmanager
def _on_compile(act: Callable[[], None]) -> Iterator[None]:
    with ExitStack() as stack:
        if "numba" in sys.modules:
            _listen(act, stack)
        else:
            watcher = _ImportWatcher(lambda: _listen(act, stack))
            sys.meta_path.insert(0, watcher)
            stack.callback(sys.meta_path.remove, watcher)
        yield


class _ImportWatcher:
    """Finds no module, but acts when the one through which every kernel is compiled is first imported."""

    def __init__(self, act: Callable[[], None]) -> None:
        self._act = act

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> None:
        if name == "rbdo.compiled":
            self._act()


def _listen(act: Callable[[], None], stack: ExitStack) -> None:
    from numba.core import event

    class Compiles(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:  # a kernel found in the cache raises no such event
            act()

        def on_end(self, _: object) -> None:
            pass

    stack.enter_context(event.install_listener("numba:compile", Compiles()))
