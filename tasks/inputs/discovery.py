"""Finding the scans of a collection."""

import errno
import os
import time
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from natsort import natsort_keygen, ns

from deslant_core.errors import DeslantError
from deslant_core.formats import exported_in
from deslant_core.formats.scans import EXTENSIONS, kind_of

from ..jobs import ScanFile, stamp_of
from ..workspace import OUTPUT_MARKS, OWN_FOLDERS

_LITTER = {"thumbs.db", "ehthumbs.db", "desktop.ini", "icon\r", "__macosx", "@eadir", "$recycle.bin", "#recycle",
           "system volume information", "lost+found"}  # fmt: skip
#: What copying tools call a file until it is whole.
_PARTIAL = {".part", ".partial", ".filepart", ".crdownload", ".tmp"}
#: A file touched in the last few seconds is watched this long, to see whether it is still growing.
_RECENT_S, _WATCH_S = 3.0, 1.0
_natural = natsort_keygen(alg=ns.IGNORECASE)


@dataclass(frozen=True)
class Listing:
    """Files in natural order. `waiting` names those among them that are still being copied."""

    root: Path
    files: list[ScanFile]
    waiting: set[bytes]
    ignored: list[str]
    exported: int = 0  # files that were passed over, because an export wrote them


def natural(name: str) -> list[Any]:
    """Sort key: p2 before p10, folder by folder, whatever the case."""
    return [(_natural(Path(part).stem), _natural(part), part) for part in name.split("/")]


def is_litter(name: str) -> bool:
    """Whether a file or folder is one that systems leave behind."""
    return name.startswith((".", "~$")) or name.lower() in _LITTER


def list_scans(scans: Path, out: Path, settle_s: float | None) -> Listing:
    """List a folder, recursively, or a single file. Finding none is an error, so nothing is wiped."""
    if not scans.exists():
        raise DeslantError(f"{scans} does not exist")
    if scans == out or any(scans.is_relative_to(out / part) for part in OWN_FOLDERS):
        raise DeslantError(f"results in {out} would be written among the scans in {scans}; choose another --out")
    root = scans if scans.is_dir() else scans.parent
    files, ignored = [], []
    for path in walk(scans, out) if scans.is_dir() else [scans]:
        file = ScanFile(os.fsencode(path.relative_to(root).as_posix()), stamp_or_zero(path))
        if path == scans or _is_scan(path):
            files.append(file)
        else:
            ignored.append(file.source)
    if not files:
        raise DeslantError(f"no scans in {scans}" + (f" ({len(ignored)} other files)" if ignored else ""))
    files.sort(key=lambda file: natural(file.source))
    return Listing(root, files, set() if settle_s is None else _unsettled(root, files, settle_s), sorted(ignored))


def without_exports(listing: Listing) -> Listing:
    """What exports wrote among the scans is left out. If there is nothing else, the user means those."""
    marks = cache(lambda folder: exported_in(listing.root / os.fsdecode(folder)))
    files = [
        file
        for file in listing.files
        for folder, _, name in [file.name.rpartition(b"/")]
        if marks(folder).get(os.fsdecode(name)) != file.stamp[0]
    ]
    return replace(listing, files=files, exported=len(listing.files) - len(files)) if files else listing


def holds_only_exports(folder: Path, out: Path) -> bool:
    """Whether it has scans, all of which an export wrote. It stops at the first other."""
    marks, found = cache(exported_in), False
    with suppress(DeslantError):
        for path in filter(_is_scan, walk(folder, out)):
            if not (found := marks(path.parent).get(path.name) == stamp_or_zero(path)[0]):
                break
        return found
    return False


def is_output(folder: Path) -> bool:
    """Whether a run, of any release, has written there."""
    return any(all(os.path.exists(folder / name) for name in marks) for marks in OUTPUT_MARKS)


def scans_among(names: Collection[str]) -> tuple[list[str], list[str]]:
    """Of the paths in a bucket or a ZIP: the scans, by their extension and in natural order, and the other files."""
    outputs = tuple(
        folder
        for first, *others in OUTPUT_MARKS
        for name in names
        if name.endswith(f"/{first}")
        and (folder := name.removesuffix(first))
        and all(folder + o in names for o in others)
    )
    seen = [
        name for name in names if name and not name.startswith(outputs) and not any(map(is_litter, name.split("/")))
    ]
    scans = {name for name in seen if os.path.splitext(name)[1].lower() in EXTENSIONS}
    return sorted(scans, key=natural), sorted(name for name in seen if name not in scans)


def walk(folder: Path, out: Path, above: frozenset[Path] = frozenset()) -> Iterator[Path]:
    """Files below a folder, through links too, without litter and without any run's output."""
    real = Path(os.path.realpath(folder))
    if real in above or (above and (real == out or is_output(folder))):
        return
    try:
        with os.scandir(folder) as entries:
            found = [(entry.name, _is_folder(entry)) for entry in entries if not is_litter(entry.name)]
    except OSError as error:  # going on would make its pages look removed
        raise DeslantError(f"cannot list {folder}: {error.strerror}") from error
    for name, is_folder in found:
        yield from walk(folder / name, out, above | {real}) if is_folder else [folder / name]


def _is_folder(entry: os.DirEntry[str]) -> bool:
    try:
        return entry.is_dir()
    except OSError as error:
        if error.errno not in (errno.ELOOP, errno.ENOTDIR):  # such a link leads nowhere, like a dead one
            raise
        return False


def _is_scan(path: Path) -> bool:
    if path.suffix.lower() in _PARTIAL or (path.exists() and not path.is_file()):
        return False
    try:
        return path.suffix.lower() in EXTENSIONS or kind_of(path) is not None
    except OSError:
        return False


def stamp_or_zero(path: Path) -> tuple[int, ...]:
    """Zeros for a dead link, say, which the survey will report."""
    try:
        return stamp_of(path)
    except OSError:
        return 0, 0, 0


def _unsettled(root: Path, files: list[ScanFile], settle_s: float) -> set[bytes]:
    now = time.time()
    waiting = {file.name for file in files if abs(now - file.stamp[1] / 1e9) < settle_s}
    recent = [
        file for file in files if file.name not in waiting and abs(now - file.stamp[2] / 1e9) < max(settle_s, _RECENT_S)
    ]
    if recent:
        time.sleep(_WATCH_S)
    return waiting | {file.name for file in recent if stamp_or_zero(file.path(root)) != file.stamp}
