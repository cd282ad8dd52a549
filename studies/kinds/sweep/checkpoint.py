"""The finished points of a sweep, on disk. They resume a broken run, and keep a long one out of memory.

The file is JSON lines: a heading, then a line for each point in the order of finishing. A line that is torn
or fails its checksum is passed over, and its point is computed again.
"""

import contextlib
import json
import os
import re
import sys
import tempfile
import threading
import time
import weakref
import zlib
from array import array
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import IO, Any, overload

FORMAT = 1
SYNC_SECONDS = 5.0  # the most work that a power cut can lose; a kill loses none
KEPT_DAYS = 30  # for an abandoned checkpoint in the cache folder

_LINE = re.compile(
    rb'\{"crc32": ([0-9]{1,10}), "point": (\{"index": ([0-9]{1,9}), "final": (true|false), .*)\}\n'
)


class Checkpoint(Sequence[dict[str, Any]]):
    """The rows of a sweep, read from the file one at a time. They stay readable after `remove`."""

    def __init__(self, folder: Path, fingerprint: str, points: int, notify: Callable[[str], None]) -> None:
        self.path: Path | None = folder / f"checkpoint-{fingerprint[:16]}.jsonl"
        self._heading = _encoded({"format": FORMAT, "fingerprint": fingerprint, "points": points}) + b"\n"
        self._offsets = array("q", [0]) * points  # of each point's line; 0 where there is none
        self._lock = threading.Lock()
        self._synced = time.monotonic()
        try:
            self._file = self._claim(self.path)
        except OSError as error:
            notify(f"Cannot use {self.path} ({error.strerror or error}), so this run could not be resumed.")
            self.path, self._file = None, tempfile.TemporaryFile()  # noqa: SIM115
            self._file.write(self._heading)
        weakref.finalize(self, _close, self._file)
        self.resumed = self._scan()

    def _claim(self, path: Path) -> IO[bytes]:
        """Open the file for this run alone, and start it if it is new."""
        path.parent.mkdir(parents=True, exist_ok=True)
        with contextlib.ExitStack() as on_failure:
            file = on_failure.enter_context(path.open("a+b"))
            _set_lock(file, held=True)
            file.seek(0)
            start = file.read(len(self._heading))
            if not self._heading.startswith(start):
                raise OSError("it is not a checkpoint of this sweep")
            file.write(self._heading[len(start) :])
            file.flush()
            on_failure.pop_all()
        return file

    def _scan(self) -> int:
        """Find the points that are finished, and count them."""
        offset = self._file.seek(len(self._heading))
        line = b"\n"
        for line in self._file:
            found = _LINE.fullmatch(line)
            sound = found and zlib.crc32(found[2]) == int(found[1]) and int(found[3]) < len(self)
            if found and sound and found[4] == b"true":
                self._offsets[int(found[3])] = offset
            offset += len(line)
        if not line.endswith(b"\n"):
            self._file.write(b"\n")
        return len(self) - self._offsets.count(0)

    def has(self, index: int) -> bool:
        return self._offsets[index] > 0

    def add(self, index: int, row: dict[str, Any], *, final: bool) -> None:
        """Save a row. One that is not `final` serves this run only, and the next computes it again."""
        point = _encoded({"index": index, "final": final, "row": row})
        with self._lock:
            offset = self._file.seek(0, os.SEEK_END)
            self._file.write(b'{"crc32": %d, "point": %b}\n' % (zlib.crc32(point), point))
            self._file.flush()
            self._offsets[index] = offset
        if time.monotonic() - self._synced > SYNC_SECONDS:
            os.fsync(self._file.fileno())
            self._synced = time.monotonic()

    def release(self) -> None:
        """Let another run of the same sweep take the file up. It only appends, so our rows stay in place."""
        _set_lock(self._file, held=False)

    def remove(self) -> None:
        if self.path is not None:
            with contextlib.suppress(OSError):  # Windows keeps a file that is open
                self.path.unlink()

    def __len__(self) -> int:
        return len(self._offsets)

    @overload
    def __getitem__(self, index: int) -> dict[str, Any]: ...
    @overload
    def __getitem__(self, index: slice) -> list[dict[str, Any]]: ...
    def __getitem__(self, index: int | slice) -> dict[str, Any] | list[dict[str, Any]]:
        if isinstance(index, slice):
            return [self[one] for one in range(len(self))[index]]
        with self._lock:
            self._file.seek(self._offsets[index])
            row: dict[str, Any] = json.loads(self._file.readline())["point"]["row"]
        return row

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy or a pickle is a plain list, since an open file cannot travel."""
        return list, (self[:],)


def remove_abandoned(folder: Path) -> None:
    """Clear the cache folder of checkpoints that nobody has come back to."""
    for path in folder.glob(f"checkpoint-{'[0-9a-f]' * 16}.jsonl"):
        with contextlib.suppress(OSError):
            if time.time() - path.stat().st_mtime > KEPT_DAYS * 86400:
                path.unlink()


def _encoded(value: Any) -> bytes:
    return json.dumps(value, allow_nan=False).encode()


def _close(file: IO[bytes]) -> None:
    with contextlib.suppress(OSError):  # a full disk has been reported already
        file.close()


def _set_lock(file: IO[bytes], *, held: bool) -> None:
    """The lock dies with the process. A file system that has no locks does without."""
    if sys.platform == "win32":
        return
    import fcntl

    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB if held else fcntl.LOCK_UN)
    except BlockingIOError:
        raise OSError("another run of the same sweep has it") from None
    except OSError:
        return
