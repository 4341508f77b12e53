"""Where the files of an export go. It replaces and removes only what it wrote itself, and nobody has changed since."""

import os
import shutil
import tempfile
import time
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ...errors import SettingsError, TextError
from ...phrases import some_of
from ..atomic import UNFINISHED, replacing, writing
from ..decoding import decoded
from ..identity import sha256_of
from ..scans import EXTENSIONS
from ..stores.receipts import Receipt, mark_exported, receipts_for, save_receipts
from ..stores.tables import require_finished
from .request import Request

Put = Callable[[str, bytes], None]


@contextmanager
def single_file(request: Request) -> Iterator[Path]:
    """Where to write the file that then takes the target's place."""
    target = request.target
    receipt = receipts_for(request.out, target.parent).get(target.name)
    if target.is_dir():
        raise SettingsError(f"--to {target} is a folder; name a file")

    def check() -> None:
        require_finished(request.out)
        _refuse(request, [target] if os.path.lexists(target) and not _is_own(request, target, receipt) else [])

    check()
    with replacing(target) as temporary:
        yield temporary
        check()
        new = Receipt(sha256_of(temporary), "file", time.time_ns())
    save_receipts(request.out, target.parent, receipts_for(request.out, target.parent) | {target.name: new})
    mark_exported([target])


@contextmanager
def folder_or_zip(request: Request) -> Iterator[Put]:
    """A function that stores a file by its name. None appears before all are made."""
    if request.target.suffix.lower() != ".zip":
        with folder(request) as place:

            def put(name: str, data: bytes) -> None:
                place(name).write_bytes(data)

            yield put
        return
    with single_file(request) as temporary, zipfile.ZipFile(temporary, "w") as archive:
        yield lambda name, data: archive.writestr(
            name, data, zipfile.ZIP_DEFLATED if name.endswith((".xml", ".txt", ".json")) else zipfile.ZIP_STORED
        )


@contextmanager
def folder(request: Request) -> Iterator[Callable[[str], Path]]:
    """A function that says where to write the file of a name. None appears before all are made."""
    target, staged = request.target, dict[Path, Path]()
    with writing(target):
        target.mkdir(parents=True, exist_ok=True)
        for leftover in target.glob(f".*{UNFINISHED}"):
            shutil.rmtree(leftover, ignore_errors=True)
        with tempfile.TemporaryDirectory(UNFINISHED, ".", target) as stage:
            yield lambda name: staged.setdefault(target / name, Path(stage, str(len(staged))))
            require_finished(request.out)
            _move_in(request, staged)


def _move_in(request: Request, staged: dict[Path, Path]) -> None:
    """Old files go before new ones come, so that no stop leaves a new image beside an old transcription."""
    target = request.target
    receipts = {target / name: own for name, own in receipts_for(request.out, target).items()}
    earlier = {path for path, own in receipts.items() if own.kind == request.kind}
    there = {path for path in earlier | set(staged) if os.path.lexists(path)}
    own = {path for path in there if _is_own(request, path, receipts.get(path))}
    same = {path for path in there & set(staged) if _says_the_same(path, staged[path])}
    leaving = own - same
    beside = (path for path in _beside(leaving) if path not in same and not _is_own(request, path, receipts.get(path)))
    _refuse(request, sorted({*((there & set(staged)) - own - same), *beside}))
    for path in leaving:
        path.unlink()
    receipts = {path: receipt for path, receipt in receipts.items() if path.exists()}
    ours = staged.keys() - (same - own)
    receipts |= {path: Receipt(sha256_of(staged[path]), request.kind, time.time_ns()) for path in ours}
    save_receipts(request.out, target, {path.relative_to(target).as_posix(): own for path, own in receipts.items()})
    try:
        for path in staged.keys() - same:
            path.parent.mkdir(parents=True, exist_ok=True)
            os.replace(staged[path], path)
    finally:
        mark_exported(ours | leaving)


def _beside(paths: set[Path]) -> Iterator[Path]:
    """The files of text for the images among these, such as a `.gt.txt` that someone has typed there."""
    stems = defaultdict(set)
    for path in (own for own in paths if own.suffix.lower() in EXTENSIONS):
        stems[path.parent].add(path.stem)
    for folder, own in stems.items():
        texts = (path for path in folder.iterdir() if path.suffix.lower() in (".txt", ".xml"))
        yield from (path for path in texts if {path.stem, path.name.partition(".")[0]} & own)


def _is_own(request: Request, path: Path, receipt: Receipt | None) -> bool:
    if receipt is None or not path.is_file() or path.resolve() in request.inputs:
        return False
    return receipt.sha256 == sha256_of(path)


def _says_the_same(path: Path, new: Path) -> bool:
    """A correction that was typed into an export, and imported since, may end its line otherwise."""
    if path.is_file() and path.suffix == ".txt":
        with suppress(TextError):
            return decoded(path.read_bytes(), path).strip().splitlines() == new.read_text("utf-8").strip().splitlines()
    return path.is_file() and path.stat().st_size == new.stat().st_size and sha256_of(path) == sha256_of(new)


def _refuse(request: Request, paths: list[Path]) -> None:
    if paths:
        raise SettingsError(
            f"--to {request.target} would write over files, or change the images of files, that no export of this "
            f"collection wrote or that were changed since: {some_of(paths, 10)}. Nothing was written; move them, or "
            "name another place"
        )
