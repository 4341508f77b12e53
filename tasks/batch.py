"""A few files or pages that pass through tasks together, each failing on its own."""

import errno
import logging
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Generic, TypeVar

import cv2
from prefect import State, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.runtime import task_run
from prefect.states import Completed

from deslant_core.errors import DeslantError, OutputError, RecogniserError
from deslant_core.imaging import on_compiling

from .jobs import Outcome, PageJob, ScanFile
from .readings import ReadJob
from .watchdog import count_steps, note_compiling, watched
from .workspace import Workspace

Item = TypeVar("Item", ScanFile, PageJob, ReadJob)

#: The names of the flows that these tasks run in.
COLLECTION_FLOW, TEXT_FLOW = "deslant-collection", "deslant-text"
#: Seconds before each further try of a task that met a passing I/O error.
_BACKOFF = [1.0, 3.0, 9.0]
_PASSING = {
    getattr(errno, name, None)
    for name in "EIO EAGAIN EBUSY EINTR ESTALE ETIMEDOUT ENETDOWN ENETUNREACH ENETRESET ECONNRESET ECONNABORTED "
    "EHOSTDOWN EHOSTUNREACH ENOTCONN EREMOTEIO EMFILE ENFILE".split()
} - {None}


def _worth_logging(record: logging.LogRecord) -> bool:
    """The state already says so, and such a line for each stage would bury the pages' own. Others' tasks keep it."""
    ours = getattr(record, "flow_name", "") in (COLLECTION_FLOW, TEXT_FLOW)
    return not ours or record.getMessage() != "Finished in state Completed()"


logging.getLogger("prefect.task_runs").addFilter(_worth_logging)


class PassingError(Exception):
    """Some items met an I/O error or a failed program, which may pass. Prefect runs the task again for those."""


def plain_task(name: str, **options: Any) -> Callable[[Callable[..., Any]], Any]:
    """A task that Prefect neither caches nor stores: its own cache would hash inputs and pickle results."""
    return task(name=name, cache_policy=NO_CACHE, persist_result=False, **options)


def retrying_task(name: str) -> Callable[[Callable[..., Any]], Any]:
    """A task over a `batch` that is tried again, with backoff, after a `PassingError` only."""
    return plain_task(
        name,
        task_run_name=f"{name}: {{batch.name}}",
        retries=len(_BACKOFF),
        retry_delay_seconds=_BACKOFF,
        retry_condition_fn=lambda _task, _run, state: isinstance(state.data, PassingError),
    )


def is_last_try() -> bool:
    """Inside a retrying task."""
    return bool(task_run.run_count > len(_BACKOFF))


class Batch(Generic[Item]):
    """Stays inside one worker. Not a dataclass, so that Prefect does not walk through its contents."""

    def __init__(
        self, name: str, items: Sequence[Item], root: Path, workspace: Workspace, marker: Path, timeout: float
    ) -> None:
        self.name, self.root, self.workspace = name, root, workspace
        self.items: Sequence[Item] = items
        self.results: dict[str, dict[str, Any]] = {item.id: {} for item in items}
        self.failures: dict[str, Outcome] = {}
        self._marker, self.timeout = marker, timeout

    def each(self, step: str, work: Callable[[Item, dict[str, Any]], Any], grace: float = 0) -> None:
        """Keep `work(item, its results)` as the result `step` of each item that lacks it.

        Work that keeps to the timeout by itself gets `grace` seconds more before its worker is ended.
        """
        passing, compiling = [], partial(note_compiling, self._marker)
        for item in self.items:
            if item.id in self.failures or step in self.results[item.id]:
                continue
            try:
                watch = watched(self._marker, item.id, step, self.timeout + grace, self.workspace.check_claim)
                with watch, on_compiling(compiling):
                    self.results[item.id][step] = work(item, self.results[item.id])
            except Exception as error:
                cause = error.__cause__ if isinstance(error, OutputError) else error
                may_pass = getattr(cause, "errno", None) in _PASSING or isinstance(error, RecogniserError)
                if may_pass and not is_last_try():
                    passing.append(f"{item.source}: {cause}")
                elif isinstance(error, OutputError):
                    raise
                else:
                    self._fail(item, step, error)
            else:
                self.count(1)
        if passing:
            raise PassingError("; ".join(passing))

    def count(self, steps: int) -> None:
        """Tell the flow that this many more steps, each of one item, lie behind."""
        self.workspace.check_claim()
        count_steps(self._marker, steps)

    def ending(self, items: Sequence[Item]) -> "State[list[Outcome]]":
        """The state of a task that has been through these pages, with an outcome for each."""
        outcomes = [self.failures.get(item.id, Outcome(item.id)) for item in items]
        if self.failures:
            names = ", ".join(item.source for item in items if item.id in self.failures)
            message = f"{len(self.failures)} of {len(items)} pages failed: {names}"
            return Completed(name="CompletedWithFailures", message=message, data=outcomes)
        return Completed(data=outcomes)

    def _fail(self, item: Item, step: str, error: Exception) -> None:
        if isinstance(error, MemoryError) or (isinstance(error, cv2.error) and error.code == cv2.Error.StsNoMem):
            outcome = Outcome(item.id, f"ran out of memory in stage {step}", out_of_memory=True)
        elif isinstance(error, DeslantError):
            outcome = Outcome(item.id, str(error), lasting=True)
        elif isinstance(error, OSError):
            outcome = Outcome(item.id, f"cannot be read: {error.strerror or error}")
        else:
            outcome = Outcome(item.id, f"internal error in stage {step}: {type(error).__name__}: {error}")
            get_run_logger().exception("%s", item.source)
        self.failures[item.id] = outcome
        self.results[item.id].clear()
