"""Where batches run: in local processes, or on a Dask cluster."""

import gc
import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from importlib import import_module
from typing import Any, Protocol

from prefect.task_runners import ProcessPoolTaskRunner

from deslant_core.errors import DeslantError

#: One thread for each worker. And glibc keeps 256 MB of freed memory, so that the next page need not fault it in again.
WORKER_ENVIRONMENT = {
    **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    "MALLOC_MMAP_THRESHOLD_": str(32 << 20),
    "MALLOC_TRIM_THRESHOLD_": str(256 << 20),
}


class Runner(Protocol):
    """A number of slots, each of which runs one task at a time."""

    slots: int

    def submit(self, slot: int, task: Any, parameters: dict[str, Any]) -> Any:
        """Start a task, and return its Prefect future."""

    def replace(self, slot: int) -> None:
        """The slot's worker has died."""

    def close(self, *, busy: bool) -> None:
        """Let the workers go; if they are still `busy`, stop them."""


class LocalRunner:
    """A pool of one process for each slot. In a shared pool, one death would fail every task."""

    def __init__(self, workers: int | None) -> None:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        self.slots = workers or cores or 1
        self._pools: dict[int, ProcessPoolTaskRunner] = {}
        self._others = set(multiprocessing.active_children())
        self._used = False

    def submit(self, slot: int, task: Any, parameters: dict[str, Any]) -> Any:
        self._used = True
        return self._pool(slot).submit(task, parameters)

    def replace(self, slot: int) -> None:
        self._pools.pop(slot).__exit__(None, None, None)

    def close(self, *, busy: bool) -> None:
        if _kept.get() is self and not busy:
            return
        for worker in set(multiprocessing.active_children()) - self._others if busy or not self._used else ():
            worker.kill()  # every write is atomic, so there is nothing to wind up
        closing = [threading.Thread(target=pool.__exit__, args=(None, None, None)) for pool in self._pools.values()]
        self._pools.clear()
        for thread in closing:
            thread.start()
        for thread in closing:
            thread.join()

    def start_early(self, count: int) -> None:
        """Let this many workers load their code now, before there is a flow run to give them tasks."""
        for slot in range(min(count, self.slots)):
            # Prefect offers no public way. Without this one, a worker simply starts with its first task.
            if executor := getattr(self._pool(slot), "_executor", None):
                executor.submit(_load_code)

    def _pool(self, slot: int) -> ProcessPoolTaskRunner:
        if slot not in self._pools:
            os.environ.update(WORKER_ENVIRONMENT | os.environ)
            self._pools[slot] = ProcessPoolTaskRunner(max_workers=1, initializer=_follow_parent).__enter__()
        return self._pools[slot]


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


def _load_code() -> None:
    """Import the flow, and load the kernels by running them."""
    from deslant_core import process_page
    from deslant_core.synthetic import draw_page

    import_module("flows.collection")
    process_page(draw_page(lines=2).image)
    gc.freeze()


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and never outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.freeze()  # else every full collection walks all that Prefect has imported
    gc.set_threshold(20_000)

    def wait() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        parent.join()
        os._exit(1)

    threading.Thread(target=wait, daemon=True).start()


class DaskRunner:
    """A slot for each worker of a cluster. Dask itself moves the task of a worker that dies."""

    def __init__(self, address: str, workers: int | None) -> None:
        try:
            from prefect_dask.task_runners import DaskTaskRunner
        except ImportError as error:
            raise DeslantError("--dask needs the extra of that name: pip install '.[dask]'") from error
        runner: Any = DaskTaskRunner(address=address, client_kwargs={"timeout": 15})
        self._runner = runner.__enter__()
        try:
            self._runner.client.wait_for_workers(1, timeout=60)
            self.slots = workers or len(self._runner.client.nthreads())
        except (OSError, ValueError) as error:
            self.close(busy=False)
            raise DeslantError(f"no Dask workers can be reached at {address}: {error}") from error

    def submit(self, slot: int, task: Any, parameters: dict[str, Any]) -> Any:
        return self._runner.submit(task, parameters)

    def replace(self, slot: int) -> None:
        """The worker's nanny starts a new one."""

    def close(self, *, busy: bool) -> None:
        with suppress(OSError):
            self._runner.__exit__(None, None, None)
