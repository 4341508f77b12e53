"""Where the files of an export go. It replaces and removes only what it wrote itself, and nobody has changed since."""

import hashlib
import os
import shutil
import tempfile
import time
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from ...errors import SettingsError, TextError
from ..atomic import UNFINISHED, replacing, writing
from ..decoding import decoded
from ..export_marks import MARKS, Mark, marks_in, save_marks
from ..scans import EXTENSIONS
from ..stored import require_finished
from .request import Request

Put = Callable[[str, bytes], None]
#: Files that a refusal names.
_MOST_NAMES = 10


@contextmanager
def single_file(request: Request) -> Iterator[Path]:
    """Where to write the file that then takes the target's place."""
    target, marks = request.target, marks_in(request.target.parent)
    if target.is_dir():
        raise SettingsError(f"--to {target} is a folder; name a file")

    def check() -> None:
        require_finished(request.out)
        _refuse(request, [target] if os.path.lexists(target) and not _is_own(request, target, marks) else [])

    check()
    with replacing(target) as temporary:
        yield temporary
        check()
        mark = _mark(request, temporary)
    save_marks(target.parent, marks_in(target.parent) | {target.name: mark})


@contextmanager
def folder_or_zip(request: Request) -> Iterator[Put]:
    """A function that stores a file by its name. None appears before all are made."""
    if request.target.suffix.lower() != ".zip":
        with _folder(request) as put:
            yield put
        return
    with single_file(request) as temporary, zipfile.ZipFile(temporary, "w") as archive:
        yield lambda name, data: archive.writestr(
            name, data, zipfile.ZIP_DEFLATED if name.endswith((".xml", ".txt", ".json")) else zipfile.ZIP_STORED
        )


@contextmanager
def _folder(request: Request) -> Iterator[Put]:
    target, staged = request.target, dict[Path, Path]()
    with writing(target):
        target.mkdir(parents=True, exist_ok=True)
        for leftover in target.glob(f".*{UNFINISHED}"):
            shutil.rmtree(leftover, ignore_errors=True)
        with tempfile.TemporaryDirectory(UNFINISHED, ".", target) as stage:

            def put(name: str, data: bytes) -> None:
                staged.setdefault(target / name, Path(stage, str(len(staged)))).write_bytes(data)

            yield put
            require_finished(request.out)
            _move_in(request, staged)


def _move_in(request: Request, staged: dict[Path, Path]) -> None:
    """Old files go before new ones come, so that no stop leaves a new image beside an old transcription."""
    marks = cache(marks_in)
    marked = [Path(folder) for folder, _, names in os.walk(request.target) if MARKS in names]
    earlier = {
        folder / name
        for folder in marked
        for name, mark in marks(folder).items()
        if (mark.collection, mark.kind) == (request.collection, request.kind)
    }
    there = {path for path in earlier | set(staged) if os.path.lexists(path)}
    own = {path for path in there if _is_own(request, path, marks(path.parent))}
    same = {path for path in there & set(staged) if _says_the_same(path, staged[path])}
    leaving = own - same
    _refuse(request, sorted((there & set(staged)) - own - same) + _orphans(request, leaving, same))
    for path in leaving:
        path.unlink()
    for path in earlier - there | leaving:
        marks(path.parent).pop(path.name)
    for path in staged.keys() - (same - own):
        marks(path.parent)[path.name] = _mark(request, staged[path])
    for folder in {*marked, *(path.parent for path in staged)}:
        save_marks(folder, marks(folder))
    for path in staged.keys() - same:
        os.replace(staged[path], path)
    for folder in sorted(set(marked) - {request.target}, reverse=True):
        with suppress(OSError):  # it is not empty
            folder.rmdir()


def _orphans(request: Request, leaving: set[Path], same: set[Path]) -> list[Path]:
    """Other people's text for the images that are to go or to change, such as a `.gt.txt` that was typed there."""
    stems = defaultdict(set)
    for path in (own for own in leaving if own.suffix.lower() in EXTENSIONS):
        stems[path.parent].add(path.stem)
    return [
        path
        for folder, own in stems.items()
        for marks in [marks_in(folder)]
        for path in sorted(folder.iterdir())
        if path.suffix.lower() in (".txt", ".xml") and {path.stem, path.name.partition(".")[0]} & own
        if path not in same and path not in leaving and not _is_own(request, path, marks)
    ]


def _is_own(request: Request, path: Path, marks: dict[str, Mark]) -> bool:
    mark = marks.get(path.name)
    if mark is None or not path.is_file() or path.stat().st_size != mark.size or path.resolve() in request.inputs:
        return False
    return not mark.sha256 or (mark.collection == request.collection and mark.sha256 == _sha256(path))


def _says_the_same(path: Path, new: Path) -> bool:
    """A correction that was typed into an export, and imported since, may end its line otherwise."""
    if path.is_file() and path.suffix == ".txt":
        with suppress(TextError):
            return decoded(path.read_bytes(), path).strip().splitlines() == new.read_text("utf-8").strip().splitlines()
    return path.is_file() and path.stat().st_size == new.stat().st_size and _sha256(path) == _sha256(new)


def _refuse(request: Request, paths: list[Path]) -> None:
    if paths:
        names = ", ".join(map(str, paths[:_MOST_NAMES])) + f" and {len(paths) - _MOST_NAMES} more" * (
            len(paths) > _MOST_NAMES
        )
        raise SettingsError(
            f"--to {request.target} would write over files, or change the images of files, that no export of this "
            f"collection wrote or that were changed since: {names}. Nothing was written; move them, or name "
            "another place"
        )


def _mark(request: Request, path: Path) -> Mark:
    return Mark(path.stat().st_size, _sha256(path), request.collection, request.kind, time.time_ns())


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
