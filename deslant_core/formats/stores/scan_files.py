"""The way from a page's row back to its scan."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

from ...errors import DeslantError, ImageError
from ..identity import sha256_of
from .rows import PageRow


def scan_path(scans: Path, row: PageRow) -> Path:
    """Where a page's scan should be. A name that is not UTF-8 is stored with escapes."""
    raw = re.sub(rb"\\x([89a-f][0-9a-f])", lambda found: bytes.fromhex(found[1].decode()), row.source.encode())
    return scans / row.source if (scans / row.source).exists() else scans / os.fsdecode(raw)


def unchanged_scan(scans: Path, row: PageRow) -> Path:
    """The scan, if it is still the one that the run saw."""
    path = scan_path(scans, row)
    status = path.stat() if path.is_file() else None
    if status is None:
        raise DeslantError(f"the scan {path} is not there; say where the scans are now with --scans")
    if _sha256(path, status.st_mtime_ns) != row.sha256:
        raise DeslantError(f"the scan {path} has changed since the run; run again first")
    return path


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put the file's name before what is wrong with it."""
    try:
        yield
    except ImageError as error:
        raise DeslantError(f"{path}: {error}") from error


@lru_cache(maxsize=1)  # the frames of one file come in a row
def _sha256(path: Path, _modified: int) -> str:
    try:
        return sha256_of(path)
    except OSError as error:
        raise DeslantError(f"cannot read {path}: {error.strerror}") from error
