"""Noting what a worker is busy with, and ending the worker if that takes too long.

A timeout in Python cannot interrupt native code. `faulthandler`'s timer is a C thread that needs
no interpreter: it writes a traceback into the marker file and ends the process.
"""

import faulthandler
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from deslant_core.formats import writing

# A process has one such timer, so the threads of a Dask worker take turns.
_TIMER = threading.Lock()


@dataclass(frozen=True)
class LastWords:
    """What a dead worker was doing."""

    item: str
    stage: str
    timed_out: bool


@contextmanager
def watched(marker: Path, item: str, stage: str, seconds: float) -> Iterator[None]:
    """The marker names the item for as long as the block runs."""
    with _TIMER:
        with writing(marker):
            file = marker.open("ab", buffering=0)  # it is empty; truncating it here would wait for the disk
        with file:
            with writing(marker):
                file.write(f"{item} {stage}\n".encode())
            faulthandler.dump_traceback_later(seconds, file=file, exit=True)
            try:
                yield
            finally:
                faulthandler.cancel_dump_traceback_later()
                file.truncate(0)


def last_words(marker: Path) -> LastWords | None:
    """Read a dead worker's marker; None if it died between items."""
    try:
        first, _, rest = marker.read_text(errors="replace").partition("\n")
    except OSError:
        return None
    item, _, stage = first.partition(" ")
    return LastWords(item, stage, rest.startswith("Timeout")) if stage else None
