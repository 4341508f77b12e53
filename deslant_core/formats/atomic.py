"""Files that appear whole or not at all."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ..errors import OutputError

#: Ends the name of a file that is still being written.
UNFINISHED = ".unfinished"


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
    """A new file that is on the disk when the block ends."""
    with path.open("wb") as stream:
        yield stream
        stream.flush()
        os.fsync(stream.fileno())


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
