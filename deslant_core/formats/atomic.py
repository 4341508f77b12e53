"""Files that appear whole or not at all."""

import os
import threading
import uuid
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ..errors import OutputError

#: Ends the name of a file that is still being written.
UNFINISHED = ".unfinished"
#: Seconds between two calls on the disk to catch up with a file that is being written.
_CATCH_UP_S = 0.2


@contextmanager
def replacing(path: Path, scratch: Path | None = None) -> Iterator[Path]:
    """Give a temporary path that takes the place of `path` once the block has succeeded.

    It lies beside `path`, or in `scratch` on the same file system. A failure to write is an
    `OutputError` whose cause is the `OSError`.
    """
    temporary = (scratch or path.parent) / f".{uuid.uuid4().hex}{UNFINISHED}"
    with writing(path):
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            yield temporary
            os.replace(temporary, path)
        finally:
            with suppress(OSError):
                temporary.unlink()


@contextmanager
def durably(path: Path) -> Iterator[BinaryIO]:
    """A new file that is on the disk when the block ends. The disk keeps up meanwhile, to spare a long wait."""
    written = threading.Event()

    def catch_up() -> None:
        while not written.wait(_CATCH_UP_S):
            os.fsync(stream.fileno())
            forget_cached(stream)

    with path.open("wb") as stream:
        with ThreadPoolExecutor(1) as pool:
            catching_up = pool.submit(catch_up)
            try:
                yield stream
            finally:
                written.set()
        catching_up.result()  # the system tells of a failed write only once
        stream.flush()
        os.fsync(stream.fileno())


@contextmanager
def freed_later(path: Path) -> Iterator[None]:
    """If the block replaces this file, a thread waits for its space to be freed, which takes a second for 2 GB."""
    with ExitStack() as held:
        if os.name == "posix":  # Windows replaces no file that is open
            with suppress(OSError):
                held.enter_context(path.open("rb"))
        yield
        threading.Thread(target=held.pop_all().close).start()


def forget_cached(file: BinaryIO, end: int = 0) -> None:
    """Let the system reuse the memory that holds the file, or its start. Finding fresh memory slows a long copy."""
    if hasattr(os, "posix_fadvise"):
        with suppress(OSError):
            os.posix_fadvise(file.fileno(), 0, end, os.POSIX_FADV_DONTNEED)


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a failure to change `path` into an error that names it."""
    try:
        yield
    except OSError as error:
        raise OutputError(f"cannot write {path}: {os.strerror(error.errno) if error.errno else error}") from error


def write_bytes(path: Path, data: bytes, scratch: Path | None = None) -> None:
    """Write a whole file atomically."""
    with replacing(path, scratch) as temporary:
        temporary.write_bytes(data)
