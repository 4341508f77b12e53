"""Running batches on a Dask cluster."""

from contextlib import suppress
from typing import Any

from deslant_core.errors import DeslantError

#: Seconds to wait for the scheduler, and for its first worker, which may still be starting.
_CONNECT_S, _FIRST_WORKER_S = 15, 60


class DaskRunner:
    """A slot for each worker of a cluster. Dask itself moves the task of a worker that dies."""

    def __init__(self, address: str, workers: int | None) -> None:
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
        return self._runner.submit(task, parameters)

    def replace(self, slot: int) -> None:
        """The worker's nanny starts a new one."""

    def close(self, *, busy: bool) -> None:
        with suppress(OSError):
            self._runner.__exit__(None, None, None)
