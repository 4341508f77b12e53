"""What travels between the flow and its workers: names and numbers, never pixels."""

import hashlib
import os
import re
import unicodedata
from collections.abc import Container
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from pathlib import Path, PurePosixPath

from deslant_core.formats import PageRow
from deslant_core.formats.scans import Frame
from deslant_core.settings import Settings

#: Peak bytes that a worker holds for each pixel of a page (see docs/performance.md).
_BYTES_PER_PIXEL = 11
#: How the name of every file that belongs to a page begins.
PAGE_ID = re.compile(r"[a-z][a-z0-9-]*-[0-9a-f]{12}")
#: Characters of a file's stem in its id, which stays readable, and short enough for the paths built on it.
_STEM_LENGTH = 40


@dataclass(frozen=True)
class ScanFile:
    """A file as the catalogue knows it. While its `stamp` holds, it is not opened again."""

    name: bytes  # relative to the scans folder, as the file system spells it
    stamp: tuple[int, ...]
    sha256: str | None = None
    frames: tuple[Frame, ...] = ()
    read_version: int = 0  # of the decoders that listed the frames

    @property
    def source(self) -> str:
        """The name as text. Bytes that are not UTF-8 are written as escapes."""
        return self.name.decode("utf-8", "backslashreplace")

    @property
    def id(self) -> str:
        """What its survey goes by."""
        return self.page_id(0)

    @property
    def memory(self) -> int:
        """Surveying a file takes none to speak of."""
        return 0

    def path(self, root: Path) -> Path:
        """Where the file is."""
        return root / os.fsdecode(self.name)

    def page_id(self, frame: int, taken: Container[str] = ()) -> str:
        """For a new page: a readable stem, and a hash of the whole name. Another hash where that id is `taken`."""
        ids = (f"{self._slug}-{_hash(self.name + b'/' * tries)}" + f"-f{frame}" * bool(frame) for tries in count())
        return next(own for own in ids if own not in taken)

    @cached_property
    def _slug(self) -> str:
        stem = unicodedata.normalize("NFKD", PurePosixPath(self.source).stem).encode("ascii", "ignore").decode()
        slug = re.sub(r"[^a-z0-9]+", "-", stem.lower()).strip("-")[:_STEM_LENGTH].rstrip("-")
        return slug if slug[:1].isalpha() else f"p{slug}"


def _hash(name: bytes) -> str:
    return hashlib.sha256(name).hexdigest()[:12]


def on_disk(name: str) -> str:
    """A name from a document as a path. Its bytes are UTF-8, whatever the locale."""
    return os.fsdecode(name.encode(errors="surrogateescape"))


def stamp_of(path: Path) -> tuple[int, ...]:
    """Size and times. The change time also catches a copy that keeps the old modification time."""
    status = path.stat()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns


@dataclass(frozen=True)
class PageJob:
    """One page to correct."""

    id: str
    file: ScanFile
    frame: int
    settings: Settings
    layout: Path | None = None
    layout_sha256: str | None = None
    wants_layout: bool = False
    layout_page: int | None = None  # which of the file's pages, if not that of the frame

    @property
    def source(self) -> str:
        """How the page is named to people."""
        return self.file.source + (f", frame {self.frame}" if len(self.file.frames) > 1 else "")

    @property
    def memory(self) -> int:
        """Bytes that a worker will need."""
        return self.file.frames[self.frame].pixels * _BYTES_PER_PIXEL

    def bare_row(self, status: str, error: str | None = None) -> PageRow:
        """The row of a page that has no results."""
        message = error and f"{self.source}: {error}".encode("utf-8", "backslashreplace").decode()
        return PageRow(self.id, self.file.source, self.frame, self.file.sha256, status, message)


@dataclass(frozen=True)
class Outcome:
    """What became of a file or a page in a worker."""

    id: str
    error: str | None = None
    lasting: bool = False  # the same input would fail the same way again
    out_of_memory: bool = False
    surveyed: ScanFile | None = None
    sketch: bytes = b""
