"""Dropping what nothing uses any more."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from deslant_core.errors import DeslantError
from deslant_core.formats import page_rows, parquet, writing
from deslant_core.stages import MEASURING

from .cache import records
from .catalogue import Catalogue, open_catalogue
from .jobs import PAGE_ID, on_disk
from .output import RunInfo
from .workspace import Workspace


def prune(out: Path, *, outputs: bool, fetched: bool = False, dry_run: bool) -> tuple[int, int]:
    """Files and bytes removed: cache entries of old settings and of removed scans, and their `outputs`.

    With `fetched`, also the scans that can be fetched again. Records and scans that are newer than the tables belong
    to an interrupted run, which will want them. `views/` stays: nothing here can tell whether an export will come back.
    """
    workspace = Workspace(out)
    if fetched and (source := RunInfo.load(out).source) and source.needs_key:
        raise DeslantError(f"the scans of {out} could not be fetched again, since the key in their address is not kept")
    sources = {row.page_id: row.source for row in page_rows(out)}
    listed = set(sources)
    with workspace.claimed(), open_catalogue(workspace) as catalogue:
        finished = (out / "pages.parquet").stat().st_mtime_ns
        unused, keys, files, pages = [], set[str](), set[str](), set[str]()
        for path in records.record_path(workspace, "*").parent.glob("*.parquet"):
            record = parquet.read_table(path, ["entries", "files"])
            if record is None or (path.stem not in listed and path.stat().st_mtime_ns < finished):
                unused.append(path)
            else:
                pages.add(path.stem)
                keys.update(record["entries"][0].as_py())
                files.update(record["files"][0].as_py())
        for stage in MEASURING:
            unused += [path for path in (workspace.cache / stage.name).glob("*/*.parquet") if path.stem not in keys]
        if outputs:
            unknown = tuple(listed - pages)  # without its record, a listed page's files cannot be judged
            for pattern in ("pages/*.png", "pages/*.xml", "given/*.xml", "lines/*/*.png", "previews/*.jpg"):
                ours = (p for p in out.glob(pattern) if PAGE_ID.match(p.name) and not p.name.startswith(unknown))
                unused += [p for p in ours if p.relative_to(out).as_posix() not in files]
        unused += _fetched(catalogue, set(sources.values()), finished, everything=fetched)
        size = sum(path.lstat().st_size for path in unused)
        for path in [] if dry_run else unused:
            with writing(path):
                path.unlink()
                if not any(path.parent.iterdir()):
                    path.parent.rmdir()
    return len(unused), size


def _fetched(catalogue: Catalogue, listed: set[str], finished: int, *, everything: bool) -> Iterator[Path]:
    """A link to a user's own file takes no room, and stays while it is listed."""
    workspace = catalogue.workspace
    for place in catalogue.fetched:
        path, name = workspace.fetched / on_disk(place), place.partition("/")[2]
        is_scan = path.is_relative_to(workspace.fetched_scans)
        with suppress(FileNotFoundError):
            is_gone = (name if is_scan else name.removesuffix(".xml")) not in listed
            if (path.lstat().st_mtime_ns < finished and is_gone) or (everything and is_scan and not path.is_symlink()):
                yield path
