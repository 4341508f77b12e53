"""Running batches on a Dask cluster."""

import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from deslant_core.errors import DeslantError

#: Seconds to wait for the scheduler, and for its first worker, which may still be starting.
_CONNECT_S, _FIRST_WORKER_S = 15, 60
#: Seconds that a stopped run waits for its workers to end a write that they have begun, and the pause between looks.
_WIND_UP_S, _POLL_S = 5.0, 0.05


class DaskRunner:
    """A slot for each worker of a cluster. Dask itself moves the task of a worker that dies."""

    def __init__(self, address: str, workers: int | None, scratch: Path) -> None:
        self._scratch = scratch
        self._futures: dict[int, Any] = {}
        try:
            from prefect_dask.task_runners import DaskTaskRunner
        except ImportError as error:
            raise DeslantError("--dask needs the extra of that name: pip install '.[dask]'") from error
        runner: Any = DaskTaskRunner(address=address, client_kwargs={"timeout": _CONNECT_S})
        self._runner = runner.__enter__()
        try:
            self._runner.client.wait_for_workers(1, timeout=_FIRST_WORKER_S)
            self.slots = workers or len(self._runner.client.nthreads())
        except (OSError, ValueError) as error:
            self.close(busy=False)
            raise DeslantError(f"no Dask workers can be reached at {address}: {error}") from error

    def submit(self, slot: int, task: Any, parameters: dict[str, Any]) -> Any:
        """Start a task, and return its Prefect future."""
        self._futures[slot] = self._runner.submit(task, parameters)
        return self._futures[slot]

    @staticmethod
    def is_wanted() -> bool:
        """Dask cannot stop a task that has begun. It only marks it, also when the run's process was killed."""
        from distributed import get_worker

        worker = get_worker()
        task = worker.state.tasks.get(worker.get_current_task())
        return task is not None and task.state != "cancelled"

    def replace(self, slot: int) -> None:
        """The worker's nanny starts a new one."""

    def close(self, *, busy: bool) -> None:
        """Let the workers go; if they are still `busy`, stop their tasks."""
        with suppress(OSError):  # without a scheduler, its workers end too
            if busy:
                self._stop()
        with suppress(OSError):
            self._runner.__exit__(None, None, None)

    def _stop(self) -> None:
        """A worker that is still in a long stage after this will find its task unwanted before it writes."""
        client, futures = self._runner.client, [future.wrapped_future for future in self._futures.values()]
        client.cancel(futures)
        keys, deadline = {future.key for future in futures}, time.monotonic() + _WIND_UP_S
        while time.monotonic() < deadline:
            busy = client.run(_wind_up, keys, self._scratch, on_error="ignore", callback_timeout=_WIND_UP_S)
            if not any(busy.values()):
                return
            time.sleep(_POLL_S)


def _wind_up(keys: set[str], scratch: Path, dask_worker: Any) -> bool:
    """In each worker: end the recognisers' programs that work in this folder, and say if a task is still running."""
    for program in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            if Path(program.cwd()).is_relative_to(scratch):
                program.kill()
    return bool(keys & dask_worker.active_keys)
