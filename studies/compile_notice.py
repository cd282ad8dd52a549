"""Say once that Numba has begun to compile, without importing it for a run that never needs it."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

NOTICE = "Compiling the numerical kernels. This happens once after an install, and takes under a minute."


@contextmanager
def compile_notice(say: Callable[[str], None]) -> Iterator[None]:
    with ExitStack() as stack:
        if "numba" in sys.modules:
            _listen(say, stack)
        else:
            watcher = _ImportWatcher(lambda: _listen(say, stack))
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


def _listen(say: Callable[[str], None], stack: ExitStack) -> None:
    from numba.core import event

    unsaid = [NOTICE]

    class FirstCompile(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:  # a kernel found in the cache raises no such event
            if unsaid:
                say(unsaid.pop())

        def on_end(self, _: object) -> None:
            pass

    stack.enter_context(event.install_listener("numba:compile", FirstCompile()))
