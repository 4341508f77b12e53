"""Noting what a worker is busy with and how far it is, and ending the worker if that takes too long.

Files reach the flow from any machine, and cost neither a task run nor a call to the server.

A timeout in Python cannot interrupt native code. `faulthandler`'s timer is a C thread that needs
no interpreter: it writes a traceback into the marker file and ends the process.
"""

import faulthandler
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from deslant_core.formats import writing
from deslant_core.imaging import on_compiling

# A process has one such timer, so the threads of a Dask worker take turns.
_TIMER = threading.Lock()


@dataclass(frozen=True)
class LastWords:
    """What a dead worker was doing."""

    item: str
    stage: str
    timed_out: bool


@contextmanager
def watched(marker: Path, item: str, stage: str, seconds: float, check_claim: Callable[[], None]) -> Iterator[None]:
    """The marker names the item for as long as the block runs. Time spent on compiling kernels does not count."""
    with _TIMER:
        check_claim()
        with writing(marker):
            file = marker.open("ab", buffering=0)  # it is empty; truncating it here would wait for the disk
        with file:
            with writing(marker):
                file.write(f"{item} {stage}\n".encode())
            timer = _Timer(file, seconds)
            timer.start()
            try:
                with on_compiling(timer.stop, timer.start):
                    yield
            finally:
                timer.stop()
                check_claim()
                file.truncate(0)


class _Timer:
    def __init__(self, file: BinaryIO, seconds: float) -> None:
        self._file, self._left, self._since = file, seconds, 0.0

    def start(self) -> None:
        self._since = time.monotonic()
        faulthandler.dump_traceback_later(max(self._left, 1e-6), file=self._file, exit=True)

    def stop(self) -> None:
        faulthandler.cancel_dump_traceback_later()
        self._left -= time.monotonic() - self._since


def last_words(marker: Path) -> LastWords | None:
    """Read a dead worker's marker; None if it died between items."""
    try:
        first, _, rest = marker.read_text(errors="replace").partition("\n")
    except OSError:
        return None
    item, _, stage = first.partition(" ")
    return LastWords(item, stage, rest.startswith("Timeout")) if stage else None


def count_steps(marker: Path, steps: int = 1) -> None:
    """In the worker that has this marker. Progress is not worth a failure."""
    with suppress(OSError), _tally(marker).open("ab", buffering=0) as file:
        file.write(b"." * steps)


def note_compiling(marker: Path) -> None:
    """In the worker that has this marker, while it compiles kernels."""
    with suppress(OSError):
        marker.with_suffix(".compiling").touch()


def has_compiled(marker: Path) -> bool:
    """Whether that worker has had to compile for its batch."""
    return marker.with_suffix(".compiling").exists()


def steps_counted(marker: Path) -> int:
    """Reads the file, since a network file system may give a size that is a minute old."""
    try:
        return len(_tally(marker).read_bytes())
    except OSError:
        return 0


def clear_tally(marker: Path) -> None:
    """Before the next batch."""
    for path in (_tally(marker), marker.with_suffix(".compiling")):
        with suppress(OSError):
            path.unlink()


def _tally(marker: Path) -> Path:
    return marker.with_suffix(".steps")
