"""The tasks that look at new files before they are planned: their hash and pages, and a sketch of a page."""

from dataclasses import replace
from typing import Any

from deslant_core.errors import ImageError, MissingCodecError
from deslant_core.formats import sha256_of
from deslant_core.formats.scans import READ_VERSION, Frame, list_frames, read_frame
from deslant_core.formats.stores import sketches

from .batch import Batch, plain_task, retrying_task
from .jobs import Outcome, PageJob, ScanFile
from .output import scan_previews


@retrying_task("headers")
def _headers(batch: Batch[ScanFile]) -> None:
    def look(file: ScanFile, _: dict[str, Any]) -> ScanFile:
        sha256 = sha256_of(file.path(batch.root))
        try:
            frames = list_frames(file.path(batch.root))
        except MissingCodecError as error:  # without a version, it is looked at again by the next run
            return replace(file, sha256=sha256, frames=(Frame(0, 0, str(error)),))
        except ImageError as error:
            frames = (Frame(0, 0, str(error)),)
        return replace(file, sha256=sha256, frames=frames, read_version=READ_VERSION)

    batch.each("headers", look)


@plain_task("survey", task_run_name="survey: {batch.name}")
def survey_files(batch: Batch[ScanFile]) -> list[Outcome]:
    """Runs in a worker, because even reading a header can crash or hang."""
    _headers(batch)
    return [batch.failures.get(f.id) or Outcome(f.id, surveyed=batch.results[f.id]["headers"]) for f in batch.items]


@retrying_task("sketches")
def _sketches(batch: Batch[PageJob]) -> None:
    def draw(job: PageJob, _: dict[str, Any]) -> bytes:
        return sketches.sketch_of(scan_previews(read_frame(job.file.path(batch.root), job.frame))["thumb"])

    batch.each("sketch", draw)


@plain_task("identify", task_run_name="identify: {batch.name}")
def sketch_pages(batch: Batch[PageJob]) -> list[Outcome]:
    """For pages that may be known under another name. One that cannot be read has none, and fails in its own task."""
    _sketches(batch)
    return [Outcome(job.id, sketch=batch.results[job.id].get("sketch", b"")) for job in batch.items]
