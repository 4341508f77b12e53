"""How far a worker is with its batch: a file that grows by a byte for each page in each stage.

A file reaches the flow from any machine, and costs neither a task run nor a call to the server.
"""

from contextlib import suppress
from pathlib import Path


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
