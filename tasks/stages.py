"""One task for each stage, and the task that chains them over a batch of pages."""

from typing import Any

import cv2
from prefect import State, get_run_logger
from prefect.states import Completed

from deslant_core.formats import read_layout
from deslant_core.formats.scans import read_frame
from deslant_core.stages import MEASURING, WRITE, Stage

from . import cache, records
from .batch import Batch, plain_task, retrying_task
from .jobs import Outcome, PageJob, stamp_of
from .publishing import publish


@retrying_task("read")
def read(batch: Batch[PageJob]) -> Batch[PageJob]:
    """Decode each page once; its pixels stay in this process."""

    def decode(job: PageJob, results: dict[str, Any]) -> Any:
        path = job.file.path(batch.root)
        results["keys"] = cache.stage_keys(job)
        results["layout"] = job.layout and read_layout(job.layout, job.frame)
        try:
            return read_frame(path, job.frame)
        finally:
            if stamp_of(path) != job.file.stamp:  # else new pixels would be cached under the old hash
                raise OSError("the file changed during the run")

    batch.each("scan", decode)
    return batch


def _measuring_task(stage: Stage) -> Any:
    def measure(batch: Batch[PageJob]) -> Batch[PageJob]:
        computed = []

        def cached(job: PageJob, results: dict[str, Any]) -> Any:
            key = results["keys"][stage.name]
            result = cache.load(batch.workspace, stage, key)
            if result is None:
                result = stage.run(results.__getitem__, job.settings)
                cache.store(batch.workspace, stage, key, result)
                computed.append(job.id)
            return result

        batch.each(stage.name, cached)
        reused = len(batch.items) - len(batch.failures) - len(computed)
        get_run_logger().info("%s: %d computed, %d from the cache", stage.name, len(computed), reused)
        return batch

    measure.__name__ = measure.__qualname__ = stage.name
    return retrying_task(stage.name.replace("_", "-"))(measure)


@retrying_task("write")
def write(batch: Batch[PageJob]) -> Batch[PageJob]:
    """Render each page and write its files."""

    def render(job: PageJob, results: dict[str, Any]) -> None:
        page = WRITE.run(results.__getitem__, job.settings)
        notes = (
            ("no layout file for this page; its lines were extracted",)
            if job.wants_layout and not results["layout"]
            else ()
        )
        publish(batch.workspace, job, results["keys"], results["scan"], page, results["page_slant"], notes)
        results.clear()
        found = "blank" if page.status == "blank" else f"slant {page.slant_deg:.1f}°, {len(page.lines)} lines"
        get_run_logger().info("%s: %s", job.source, "; ".join([found, *notes, *page.warnings]))

    batch.each("write", render)
    return batch


_CHAIN = (read, *map(_measuring_task, MEASURING), write)


@plain_task("pages", task_run_name="pages: {batch.name}")
def correct(batch: Batch[PageJob]) -> State[list[Outcome]]:
    """Take a batch through every stage. A task run costs too much to spend nine on each page."""
    cv2.setNumThreads(1)  # the workers already fill the cores
    jobs = batch.items
    # After a crash, the batch comes back with pages that were already finished.
    batch.items = [
        job for job in jobs if not records.is_current(batch.workspace, job.id, cache.stage_keys(job)["write"])
    ]
    for stage in _CHAIN:
        batch = stage(batch)
    outcomes = [batch.failures.get(job.id, Outcome(job.id)) for job in jobs]
    if batch.failures:
        return Completed(
            name="CompletedWithFailures", message=f"{len(batch.failures)} of {len(jobs)} pages failed", data=outcomes
        )
    return Completed(data=outcomes)
