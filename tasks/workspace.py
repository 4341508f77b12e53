"""Where everything lives in an output folder."""

import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path

import filelock

from deslant_core.errors import DeslantError, OutputError
from deslant_core.formats import UNFINISHED, UNFINISHED_RUN, write_bytes, writing

#: Held while a run lasts.
LOCK = ".deslant.lock"
CATALOGUE = "catalogue.sqlite"
#: A folder that holds all of one row is a run's output, and no run reads it as scans. Windows keeps no lock file,
#: a copy may lack hidden files, a stopped run has no tables, and the cache may be deleted.
OUTPUT_MARKS = (
    (LOCK,),
    ("run.json", "pages.parquet"),
    (CATALOGUE, "cache"),
    ("cache/index.parquet", "cache/scratch"),
    ("archive.json", "pages.csv"),
)
#: The folders that a run writes in.
OWN_FOLDERS = (
    "pages",
    "lines",
    "given",
    "previews",
    "report",
    "cache",
    "text",
    "views",
    "fetched",
    "receipts",
    "kept-layout",
)


@dataclass(frozen=True)
class Workspace:
    """The output folder of one collection."""

    out: Path
    #: In a worker: whether the run that claimed the folder still waits for this work.
    is_wanted: Callable[[], bool] | None = field(default=None, compare=False)

    @property
    def cache(self) -> Path:
        """Safe to delete: the next run fills it again."""
        return self.out / "cache"

    @property
    def fetched(self) -> Path:
        """What came from a source that is no folder."""
        return self.out / "fetched"

    @property
    def fetched_scans(self) -> Path:
        """The folder of scans, for such a source."""
        return self.fetched / "scans"

    @property
    def scratch(self) -> Path:
        """Unfinished files and the workers' markers. Emptied when a run starts."""
        return self.cache / "scratch"

    def write(self, path: Path | str, data: bytes) -> None:
        """Write a file atomically; a relative path is inside the folder."""
        self.check_claim()
        write_bytes(self.out / path, data, self.scratch)

    def check_claim(self) -> None:
        """Call this before any change. A worker may outlive its run, whose lock then guards nothing."""
        if self.is_wanted and not self.is_wanted():
            raise OutputError(f"the run that was writing to {self.out} has ended")

    def begin_changes(self) -> None:
        """Call this before a page that is in the tables changes. Nothing can be exported until `end_changes`."""
        with writing(self.out):
            (self.out / UNFINISHED_RUN).touch()

    def end_changes(self) -> None:
        """The tables describe the files again."""
        with writing(self.out):
            (self.out / UNFINISHED_RUN).unlink(missing_ok=True)

    def remove_images(self, page_id: str) -> None:
        """Of a page that is left out."""
        with writing(self.out):
            for name in (f"pages/{page_id}.png", f"pages/{page_id}.xml", *preview_paths(page_id).values()):
                (self.out / name).unlink(missing_ok=True)
            if (self.out / "lines" / page_id).exists():
                shutil.rmtree(self.out / "lines" / page_id)

    @contextmanager
    def claimed(self) -> Iterator[None]:
        """Lock the folder, and clear away what a killed run left."""
        with locked(self.out):
            with writing(self.scratch):
                shutil.rmtree(self.scratch, ignore_errors=True)
                self.scratch.mkdir(parents=True, exist_ok=True)
                for leftover in self.out.glob(f".*{UNFINISHED}"):
                    leftover.unlink()
            yield


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The system's own file lock, which ends with its process however that dies."""
    lock = filelock.FileLock(folder / LOCK, timeout=1)  # `deslant status` holds it for an instant
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire()
        except filelock.Timeout:
            raise DeslantError(f"another deslant run is using {folder}; wait for it to end") from None
    try:
        yield
    finally:
        lock.release()


def is_in_use(folder: Path) -> bool | None:
    """Whether a run has locked it. None if this user may not try the lock, as in a read-only folder."""
    try:
        with locked(folder) if os.path.exists(folder / LOCK) else nullcontext():
            return False
    except DeslantError as error:
        return None if isinstance(error, OutputError) else True


def preview_paths(page_id: str) -> dict[str, str]:
    """The report's pictures of a page, relative to the folder."""
    return {kind: f"previews/{page_id}-{kind}.jpg" for kind in ("scan", "page", "thumb")}
