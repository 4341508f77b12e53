"""Feeding batches to workers within a memory budget, and surviving the workers' deaths."""

import threading
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import psutil
from prefect import get_run_logger
from prefect.context import SettingsContext, SyncClientContext, get_settings_context
from prefect.settings import PREFECT_API_URL, get_current_settings

from deslant.tasks import Batch, Outcome, Workspace, clear_tally, has_compiled, last_words, steps_counted
from deslant_core.errors import DeslantError
from deslant_core.settings import Settings

from .dask import DaskRunner
from .local import LocalRunner, local_runner

#: Times that an item may take its worker down before it is failed. All but the first are alone.
_ATTEMPTS = 3
#: A batch's pages wait in memory between stages, at about a sixth of their peak.
_WAITING_SHARE, _MOST_BATCH_BYTES = 1 / 6, 1e9
#: Seconds between ticks while no batch ends. Each takes processor time from the workers.
_TICK_S = 0.25
#: Share of the free memory that pages may take. The rest is for the server, the workers' code and the disk cache.
_MEMORY_SHARE = 0.7
#: The last batches shrink to no less than the largest divided by this, since each costs its task runs.
_SHRINK = 12
#: Characters of a file's name in the name of a task run; the end tells files apart.
_NAME_LENGTH = 60


@dataclass
class _Work:
    items: list[Any]
    alone: bool = False
    again: int = 0
    future: Any = None

    @property
    def memory(self) -> float:
        sizes = [item.memory for item in self.items]
        return float(max(sizes) + _WAITING_SHARE * (sum(sizes) - max(sizes)))

    @property
    def name(self) -> str:
        first, last = (item.source[-_NAME_LENGTH:] for item in (self.items[0], self.items[-1]))
        return (first if len(self.items) == 1 else f"{first} to {last}") + (
            f" (try {self.again + 1})" if self.again else ""
        )


class Supervisor:
    """At most one batch for each worker is submitted at a time, however many pages there are."""

    def __init__(
        self,
        root: Path,
        workspace: Workspace,
        settings: Settings,
        dask: str | None,
        tick: Callable[["Supervisor"], None],
    ) -> None:
        self._root, self._workspace, self._settings, self._dask, self._tick = root, workspace, settings, dask, tick
        self._running: dict[int, _Work] = {}
        self._queue: deque[_Work] = deque()
        self._deaths: Counter[str] = Counter()
        self._ended = threading.Event()
        #: Names of the batches whose task runs were cut off.
        self.crashed: list[str] = []

    def __enter__(self) -> "Supervisor":
        return self

    def __exit__(self, *_: object) -> None:
        if "_runner" in self.__dict__:
            self._runner.close(busy=bool(self._running))
            for slot in range(self._runner.slots):
                with suppress(OSError):
                    self._marker(slot).unlink()
                clear_tally(self._marker(slot))

    @cached_property
    def _runner(self) -> LocalRunner | DaskRunner:
        """Started when there is work: an unchanged collection needs no workers."""
        workers = self._settings.workers
        return DaskRunner(self._dask, workers, self._workspace.scratch) if self._dask else local_runner(workers)

    @cached_property
    def _prefect_settings(self) -> Any:
        """They travel with a task, credentials included. With no URL, each worker would start its own server."""
        settings = get_current_settings()
        if settings.api.url:
            return settings
        with SyncClientContext.get_or_create() as context:  # the flow's client knows Prefect's temporary server
            return settings.copy_with_update({PREFECT_API_URL: str(context.client.api_url).rstrip("/")})

    @cached_property
    def _budget(self) -> float:
        if self._settings.memory_gb:
            return self._settings.memory_gb * 1e9
        return float("inf") if self._dask else _MEMORY_SHARE * _free_memory()

    def run(self, task: Any, items: Sequence[Any], most_in_batch: int) -> Iterator[Outcome]:
        """One outcome for each item, in the order in which they finish. The first batches start at once."""
        if items:
            self._queue.extend(self._batches(items, most_in_batch))
            self._admit(task)
        return self._outcomes(task)

    def _outcomes(self, task: Any) -> Iterator[Outcome]:
        while self._queue or self._running:
            self._admit(task)
            self._tick(self)
            self._ended.wait(_TICK_S)
            self._ended.clear()
            for slot in [slot for slot, work in self._running.items() if work.future.wrapped_future.done()]:
                yield from self._collect(slot)

    def under_way(self, steps: int) -> float:
        """How many items' worth of work the running batches have done, if an item takes this many steps."""
        # A batch that Dask moved to another worker counts some steps twice.
        return sum(
            min(steps_counted(self._marker(slot)) / steps, len(work.items)) for slot, work in self._running.items()
        )

    def compiling(self) -> bool:
        """Whether a running batch has had to wait for the compiler."""
        return any(has_compiled(self._marker(slot)) for slot in self._running)

    def _batches(self, items: Sequence[Any], most: int) -> Iterator[_Work]:
        """A batch takes a worker's share of the pixels that are left, at most half, so that all finish together."""
        slots, waiting = self._runner.slots, deque(items)
        limit, least = min(_MOST_BATCH_BYTES, self._budget / slots), min(most // _SHRINK, -(-len(items) // slots))
        left = sum(item.memory + 1 for item in items)
        while waiting:
            work, enough = _Work([]), left - left / max(slots, 2)
            while waiting and len(work.items) < most and (left > enough or len(work.items) < least or not work.items):
                if work.items and _Work([*work.items, waiting[0]]).memory > limit:
                    break
                work.items.append(waiting.popleft())
                left -= work.items[-1].memory + 1
            yield work

    def _admit(self, task: Any) -> None:
        for slot in sorted(set(range(self._runner.slots)) - set(self._running)):
            if not self._queue:
                return
            together = [self._queue[0], *self._running.values()]
            if self._running and (any(w.alone for w in together) or sum(w.memory for w in together) > self._budget):
                return
            work = self._running[slot] = self._queue.popleft()
            self._marker(slot).unlink(missing_ok=True)
            clear_tally(self._marker(slot))
            workspace = replace(self._workspace, is_wanted=self._runner.is_wanted)
            batch = Batch(
                work.name, work.items, self._root, workspace, self._marker(slot), self._settings.page_timeout_s
            )
            with SettingsContext(profile=get_settings_context().profile, settings=self._prefect_settings):
                work.future = self._runner.submit(slot, task, {"batch": batch})
            work.future.wrapped_future.add_done_callback(lambda _: self._ended.set())

    def _collect(self, slot: int) -> Iterator[Outcome]:
        work = self._running.pop(slot)
        try:
            outcomes: list[Outcome] = work.future.result()
        except Exception as error:
            if not isinstance(error, BrokenExecutor) and type(error).__name__ != "KilledWorker":  # Dask's word for it
                raise
            yield from self._after_death(slot, work)
            return
        self._deaths.pop("", None)
        for item, outcome in zip(work.items, outcomes, strict=True):
            if outcome.out_of_memory and not work.alone:
                get_run_logger().warning("%s: %s; it will be tried alone", item.source, outcome.error)
                self._queue.append(_Work([item], alone=True, again=work.again + 1))
            else:
                yield outcome

    def _after_death(self, slot: int, work: _Work) -> Iterator[Outcome]:
        self._runner.replace(slot)
        self.crashed.append(work.name)
        last = last_words(self._marker(slot))
        suspect = next((item for item in work.items if last and item.id == last.item), None)
        self._deaths[suspect.id if suspect else ""] += 1
        if self._deaths[""] > _ATTEMPTS * self._runner.slots:
            raise DeslantError(
                "worker processes keep dying before they start on a page "
                "(a script that calls a flow must do so under `if __name__ == '__main__':`)"
            )
        if innocent := [item for item in work.items if item is not suspect]:
            self._queue.appendleft(_Work(innocent, work.alone, work.again + 1))
        if suspect is None or last is None:
            get_run_logger().warning("A worker died between pages; its batch will be run again")
        elif last.timed_out:
            yield Outcome(
                suspect.id, f"stopped after {self._settings.page_timeout_s:g} s in stage {last.stage} (page_timeout_s)"
            )
        elif self._deaths[suspect.id] >= _ATTEMPTS:
            yield Outcome(suspect.id, f"its worker crashed or was killed {_ATTEMPTS} times, last in stage {last.stage}")
        else:
            get_run_logger().warning(
                "%s: its worker died in stage %s; it will be tried alone", suspect.source, last.stage
            )
            self._queue.append(_Work([suspect], alone=True, again=work.again + 1))

    def _marker(self, slot: int) -> Path:
        return self._workspace.scratch / f"worker-{slot}"


def _free_memory() -> float:
    """What the machine has free, or a container's limit if that is less."""
    free = float(psutil.virtual_memory().available)
    try:
        return min(free, float(Path("/sys/fs/cgroup/memory.max").read_text()))
    except (OSError, ValueError):
        return free
