"""What is kept about a run beside its tables: `run.json`, or `archive.json` for an archive."""

import json
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, ValidationError

from deslant_core.errors import DeslantError
from deslant_core.formats import FORMAT_VERSION, write_bytes
from deslant_core.version import __version__

from ..workspace import Workspace


class _Stored(BaseModel):
    format_version: int = FORMAT_VERSION
    version: str = __version__
    name: str
    started: str
    seconds: float

    @classmethod
    def path(cls, out: Path) -> Path:
        return out / ("archive.json" if cls is ArchiveInfo else "run.json")

    @classmethod
    def load(cls, out: Path) -> Self:
        try:
            return cls.model_validate(json.loads(cls.path(out).read_bytes()))
        except OSError as error:
            raise DeslantError(f"{out} holds no finished run: {cls.path(out).name}: {error.strerror}") from error
        except (ValidationError, ValueError) as error:
            raise DeslantError(f"{cls.path(out)} is damaged; `deslant run` writes it again") from error

    def save(self, out: Path) -> None:
        write_bytes(self.path(out), json.dumps(self.model_dump(), indent=2).encode())


class SourceInfo(BaseModel):
    """The source of fetched scans, with how far it may lead and the origin that gets the token."""

    address: str
    reach: str
    bucket: str | None
    home: str | None
    document: str | None  # the name of its copy in `fetched/`
    document_sha256: str | None = None  # before the keys were taken out of its addresses
    needs_key: bool = False  # the address had one, which is not kept


class RunInfo(_Stored):
    """The last finished run of a collection."""

    scans: str  # the folder that `source` is relative to
    settings: dict[str, Any]
    processed: int
    waiting: list[str] = []
    ignored: list[str]
    notes: list[str]
    line_model_sha256: str | None = None
    overrides: str | None = None  # the file, if it is not overrides.csv in the output folder
    layout: str | None = None
    read: int = 0  # pages that a recogniser worked on
    read_without_scan: int = 0  # those that it had to read from the line images, though it prefers the scan
    unread: dict[str, str] = {}  # why it failed, by page id
    twins: list[list[str]] = []  # groups of scans that show the same page
    source: SourceInfo | None = None
    fetched: int = 0  # files
    unfetched: list[str] = []  # why scans could not be fetched whose pages keep their earlier results

    @classmethod
    def load(cls, out: Path) -> Self:
        """Fetched scans move with the folder."""
        info = super().load(out)
        info.scans = str(Workspace(out.resolve()).fetched_scans) if info.source else info.scans
        return info


class ArchiveInfo(_Stored):
    """The last finished sweep. Each collection has None, or the reason why it could not be run."""

    collections: dict[str, str | None]
    ignored: list[str]
    layout: str | None = None


def readable(text: str) -> str:
    """Text from the file system, with bytes that are not UTF-8 written as escapes."""
    return text.encode("utf-8", "surrogateescape").decode("utf-8", "backslashreplace")
