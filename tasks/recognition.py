"""The task that has a recogniser read the lines of a batch of pages."""

from contextlib import suppress
from functools import partial

import cv2
from prefect import State, get_run_logger

from deslant_core.errors import DeslantError
from deslant_core.recognisers import recogniser_named

from .batch import Batch, plain_task, retrying_task
from .jobs import Outcome
from .readings import ReadJob, read_pages

#: Seconds that a worker has to stop a program which ran out of time. If the worker were ended, that would run on.
_GRACE_S = 30.0


@retrying_task("recognise")
def _recognise(batch: Batch[ReadJob]) -> None:
    recogniser = recogniser_named(batch.items[0].recogniser)
    read = partial(read_pages, batch.root, batch.workspace, recogniser, seconds=batch.timeout)
    waiting = [job for job in batch.items if job.id not in batch.failures and not batch.results[job.id]]
    if len(waiting) > 1 and not recogniser.wants_scan:
        with suppress(DeslantError, OSError):  # then each page is read alone, and only the guilty one fails
            read(waiting)
    batch.each("text", lambda job, _: read([job]), _GRACE_S)
    get_run_logger().info("%s read %d pages", recogniser.origin, len(batch.items) - len(batch.failures))


@plain_task("text", task_run_name="text: {batch.name}")
def read_text(batch: Batch[ReadJob]) -> "State[list[Outcome]]":  # quoted, or a worker may fail to unpickle the task
    """It writes only in `text/`, so a failure leaves a page's images and rows as they are."""
    cv2.setNumThreads(1)  # the workers already fill the cores
    _recognise(batch)
    return batch.ending(batch.items)
