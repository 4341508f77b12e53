"""One task for each stage, and the task that chains them over a batch of pages."""

from functools import partial
from typing import Any

import cv2
from prefect import State, get_run_logger

from deslant_core.stages import MEASURING

from . import cache
from .batch import Batch, plain_task, retrying_task
from .cache import records
from .jobs import Outcome, PageJob
from .steps import STEPS, Results


@retrying_task("read")
def read(batch: Batch[PageJob]) -> Batch[PageJob]:
    """Decode each page once; its pixels stay in this process."""
    batch.each("scan", partial(STEPS["scan"], batch.root, batch.workspace))
    return batch


def _measuring_task(name: str) -> Any:
    def measure(batch: Batch[PageJob]) -> Batch[PageJob]:
        batch.each(name, partial(STEPS[name], batch.root, batch.workspace))
        computed = sum(name in results.get("computed", ()) for results in batch.results.values())
        reused = len(batch.items) - len(batch.failures) - computed
        get_run_logger().info("%s: %d computed, %d from the cache", name, computed, reused)
        return batch

    measure.__name__ = measure.__qualname__ = name
    return retrying_task(name.replace("_", "-"))(measure)


@retrying_task("write")
def write(batch: Batch[PageJob]) -> Batch[PageJob]:
    """Render each page and write its files."""

    def logged(job: PageJob, results: Results) -> None:
        get_run_logger().info("%s: %s", job.source, STEPS["write"](batch.root, batch.workspace, job, results))

    batch.each("write", logged)
    return batch


_CHAIN = (read, *(_measuring_task(stage.name) for stage in MEASURING), write)


@plain_task("pages", task_run_name="pages: {batch.name}")
def correct(batch: Batch[PageJob]) -> "State[list[Outcome]]":  # quoted, or a worker may fail to unpickle the task
    """Take a batch through every stage. A task run costs too much to spend one on each stage of each page."""
    cv2.setNumThreads(1)  # the workers already fill the cores
    jobs = batch.items
    # After a crash, the batch comes back with pages that were already finished.
    batch.items = [
        job for job in jobs if not records.is_current(batch.workspace, job.id, cache.stage_keys(job)["write"])
    ]
    batch.count((len(jobs) - len(batch.items)) * len(_CHAIN))
    for stage in _CHAIN:
        batch = stage(batch)
    return batch.ending(jobs)
