"""What an export is asked for, and the stored files that it reads."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ...errors import DeslantError
from ..stored import StoredPage, stored_pages


@dataclass(frozen=True)
class Request:
    """What to export. `scans` is set when the XML is to describe the original scans."""

    out: Path
    target: Path
    scans: Path | None = None
    words: bool = False

    def pages(self) -> Iterator[StoredPage]:
        """The pages that have an image, read a little at a time."""
        return (page for page in stored_pages(self.out) if page.row.image)


def read_file(path: Path) -> bytes:
    """A file's bytes, or an error for the user."""
    try:
        return path.read_bytes()
    except OSError as error:
        raise DeslantError(f"cannot read {path}: {error.strerror}") from error
