"""Running batches in local processes."""

import gc
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

import cv2  # noqa: F401  It alters sys.path while it loads, and a worker that started just then would inherit that.
import psutil
from prefect.context import SettingsContext, get_settings_context
from prefect.task_runners import ProcessPoolTaskRunner

#: One thread for each worker. And glibc keeps 256 MB of freed memory, so that the next page need not fault it in again.
WORKER_ENVIRONMENT = {
    **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    "MALLOC_MMAP_THRESHOLD_": str(32 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(256 << 20),
}
#: New objects between two garbage collections in a worker. Arrays form no cycles, so collecting seldom loses nothing.
_GC_ALLOCATIONS = 20_000


class _Pool(ProcessPoolTaskRunner):
    def call(self, function: Callable[..., None], *arguments: Any) -> Future[None]:
        """Have the process call a function without a task run, which would need the server."""
        assert self._executor is not None
        return self._executor.submit(function, *arguments)


class _WholeSettings(SettingsContext):
    def serialize(self, include_secrets: bool = True) -> dict[str, Any]:
        """Pickled as they are. Making them fit for any machine, and reading them back, takes 0.1 s for each task."""
        return dict(self)


class LocalRunner:
    """A pool of one process for each slot. In a shared pool, one death would fail every task."""

    def __init__(self, workers: int | None) -> None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        self.slots = workers or cores or 1
        self._pools: dict[int, _Pool] = {}
        self._others = set(multiprocessing.active_children())
        self._used = False
        self._added: set[str] = set()

    def submit(self, slot: int, task: Any, parameters: dict[str, Any]) -> Any:
        """Start a task, and return its Prefect future."""
        self._used = True
        with _WholeSettings(**dict(get_settings_context())):
            return self._pool(slot).submit(task, parameters)

    @staticmethod
    def is_wanted() -> bool:
        """In a worker: whether the run still waits. It would follow its parent in a moment, but might write first."""
        parent = multiprocessing.parent_process()
        return parent is not None and parent.is_alive()

    def replace(self, slot: int) -> None:
        """The slot's worker has died."""
        self._pools.pop(slot).__exit__(None, None, None)

    def close(self, *, busy: bool) -> None:
        """Let the workers go; if they are still `busy`, stop them."""
        if _kept.get() is self and not busy:
            return
        for worker in set(multiprocessing.active_children()) - self._others if busy or not self._used else ():
            _kill_programs(worker.pid)
            worker.kill()  # every write is atomic, so there is nothing to wind up
        closing = [threading.Thread(target=pool.__exit__, args=(None, None, None)) for pool in self._pools.values()]
        self._pools.clear()
        for thread in closing:
            thread.start()
        for thread in closing:
            thread.join()
        while self._added:  # the process may be a user's, whose own children want their threads
            os.environ.pop(self._added.pop(), None)

    def start_early(self, slot: int, warm_up: Callable[[], None]) -> None:
        """Let this worker, if there is one, call `warm_up` now, before there is a flow run to give it tasks."""
        if slot < self.slots:
            self._pool(slot).call(warm_up)

    def _pool(self, slot: int) -> _Pool:
        if slot not in self._pools:
            self._added |= WORKER_ENVIRONMENT.keys() - os.environ.keys()
            os.environ.update(WORKER_ENVIRONMENT | os.environ)
            self._pools[slot] = _Pool(max_workers=1, initializer=_prepare).__enter__()
        return self._pools[slot]


# The flows' parameters are stored by Prefect and cannot hold processes, so workers reach a flow by its context.
_kept: ContextVar[LocalRunner | None] = ContextVar("kept", default=None)


def local_runner(workers: int | None) -> LocalRunner:
    """The workers that are being kept, or new ones."""
    return _kept.get() or LocalRunner(workers)


@contextmanager
def kept_workers(workers: int | None) -> Iterator[LocalRunner]:
    """Runs inside the block share their local workers, which take seconds to start."""
    runner = local_runner(workers)
    token = _kept.set(runner)
    try:
        yield runner
    finally:
        _kept.reset(token)
        runner.close(busy=False)


def _kill_programs(worker: int | None) -> None:
    """A recogniser's program ignores Ctrl-C as its worker does, and would read on without it."""
    with suppress(psutil.Error):
        for program in psutil.Process(worker).children(recursive=True):
            program.kill()


def _prepare() -> None:
    follow_parent()
    gc.freeze()  # else every full collection walks all that Prefect has imported
    gc.set_threshold(_GC_ALLOCATIONS)


def follow_parent() -> None:
    """In a spawned process: leave Ctrl-C to the parent, and never outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def wait() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        parent.join()
        _kill_programs(os.getpid())
        os._exit(1)

    threading.Thread(target=wait, daemon=True).start()
