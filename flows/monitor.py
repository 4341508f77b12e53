"""Showing a run in the Prefect UI and in the terminal. None of this may stop the work."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, Protocol, cast
from uuid import UUID

from prefect import get_client, get_run_logger
from prefect.artifacts import create_progress_artifact, create_table_artifact, update_progress_artifact
from prefect.client.schemas.filters import FlowRunFilter, TaskRunFilter
from prefect.context import SettingsContext, SyncClientContext, get_settings_context
from prefect.runtime import flow_run
from prefect.settings import get_current_settings
from prefect.states import Crashed

from deslant.tasks import COMPILING, STEPS
from deslant.tasks.report import Summary
from deslant_core.errors import DeslantError

from .summaries import ArchiveSummary
from .workers import Supervisor


class Display(Protocol):
    """Where a run shows itself, beside the Prefect UI."""

    def show(self, name: str, done: int, total: int) -> None:
        """A collection's pages done and pages to do."""

    def say(self, text: str) -> None:
        """Why the count is not moving."""


# The flows' parameters are stored by Prefect and cannot hold a function, so it reaches a flow by its context.
_on_progress: ContextVar[Display | None] = ContextVar("on_progress", default=None)

#: Seconds between updates of the progress artifact, each of which costs the server time: this share of the time that
#: the run has taken, within these limits.
_UPDATE_SHARE, _UPDATE_S = 0.25, (3.0, 15.0)
#: Seconds between looks for a cancellation.
_LOOK_S = 5.0
#: Seconds before a server that did not answer is tried again.
_SILENCE_S = 60.0
#: Rows of a table artifact, which the UI shows whole; the report has them all.
_MOST_ROWS = 500


class Cancelled(DeslantError):  # noqa: N818 (named for Prefect's state)
    """The run was cancelled in the UI."""


@contextmanager
def progress_shown_by(display: Display) -> Iterator[None]:
    """Collections that run inside the block tell `display` how far they are."""
    token = _on_progress.set(display)
    try:
        yield
    finally:
        _on_progress.reset(token)


def update_pause(elapsed: float) -> float:
    """Seconds until the progress artifacts may move again."""
    return min(max(_UPDATE_SHARE * elapsed, _UPDATE_S[0]), _UPDATE_S[1])


class _Gauge:
    """A count, shown as a bar and as a progress artifact."""

    def __init__(self, name: str, unit: str, bar: Display | None) -> None:
        self._name, self._unit, self._bar = name, unit, bar
        self._done = self.total = 0
        self._shown: tuple[int, int] | None = None
        self._artifact: UUID | None = None

    @property
    def is_behind(self) -> bool:
        return bool(self.total or self._artifact) and (self._done, self.total) != self._shown

    def expect(self, total: int) -> None:
        if total != self.total:
            self._done, self.total = min(self._done, total), total
            self._draw()

    def reach(self, done: int) -> None:
        """Never backwards, though a batch starts again after a crash."""
        while self._done < min(done, self.total):
            self._done += 1
            self._draw()

    def publish(self) -> None:
        self._shown, text = (self._done, self.total), f"{self._done} of {self.total} {self._unit}"
        share = 100 * self._done / self.total if self.total else 100
        if self._artifact:
            update_progress_artifact(self._artifact, share, text)
        else:
            self._artifact = cast(UUID, create_progress_artifact(share, description=text))

    def _draw(self) -> None:
        if self._bar:
            self._bar.show(self._name, self._done, self.total)


class Monitor:
    """Lives for one pass over the pages, each of which takes this many `steps`."""

    def __init__(self, name: str, steps: int = len(STEPS)) -> None:
        self._steps, self._finished, self._bar = steps, 0, _on_progress.get()
        self._pages = _Gauge(name, "pages done", self._bar)
        self._files = _Gauge(f"fetching {name}", "scans fetched or checked", self._bar)
        self._count_files: Callable[[], int] = int
        self._told_of_compiling = False
        self._update_due = self._look_due = self._silent_until = 0.0
        self._started = time.monotonic()
        usual = get_current_settings()  # its `copy_with_update` would take a tenth of a second
        self._impatient = usual.model_copy(update={"client": usual.client.model_copy(update={"max_retries": 0})})

    def start(self, total: int) -> None:
        """The number of pages to work on is known, or better known than before."""
        self._pages.expect(total)

    def follow_fetching(self, total: int, count: Callable[[], int]) -> None:
        """Also show how many of these files have arrived."""
        self._count_files = count
        self._files.expect(total)

    def advance(self) -> None:
        """One more page has its outcome."""
        self._finished += 1
        self._pages.reach(self._finished)

    def tick(self, supervisor: Supervisor) -> None:
        """Follow the workers. Now and then, move the progress artifacts and look for a request to cancel."""
        self._files.reach(self._count_files())
        if self._pages.total:
            # A batch passes through one stage at a time, so a page counts by the stages that lie behind it.
            self._pages.reach(self._finished + int(supervisor.under_way(self._steps)))
        if not self._told_of_compiling and supervisor.compiling():
            self._told_of_compiling = True
            get_run_logger().info(COMPILING)
            if self._bar:
                self._bar.say(COMPILING)
        now = time.monotonic()
        if now >= self._update_due and (self._pages.is_behind or self._files.is_behind):
            self._update_due = now + update_pause(now - self._started)
            self._call(self._show_progress)
        if now >= self._look_due:
            self._look_due = now + _LOOK_S
            self._call(self._check_cancelled)

    def finish(self, summary: Summary, crashed: list[str]) -> None:
        """Attach the summary and the failures to the run."""
        self._attach("Summary", [{"pages": label, "count": count} for label, count in summary.counts().items()])
        rows = [{"scan": p.title, "error": p.error, "advice": p.advice, "page": p.page_id} for p in summary.failures()]
        self._attach("Failed pages", rows, crashed)

    def finish_reading(self, unread: dict[str, str], crashed: list[str]) -> None:
        """Attach the pages that a recogniser failed on."""
        self._attach("Pages that were not read", [{"error": why, "page": own} for own, why in unread.items()], crashed)

    def finish_sweep(self, summary: ArchiveSummary) -> None:
        """Attach a row for each collection, those in trouble first. Its own run has the pages."""
        counts = ("pages", "ready", "review", "failed")
        rows = [{"collection": name, **dict.fromkeys(counts, ""), "error": why} for name, why in summary.errors.items()]
        rows += [
            {"collection": each.name, **{count: getattr(each, count) for count in counts}, "error": ""}
            for each in sorted(summary.collections, key=lambda each: (-each.failed, -each.review))
        ]
        self._attach("Collections", rows)

    def _attach(self, title: str, rows: list[dict[str, Any]], crashed: Sequence[str] = ()) -> None:
        self._call(self._show_progress)
        if rows:
            self._call(lambda: create_table_artifact(rows[:_MOST_ROWS], description=title))
        if crashed:
            self._call(lambda: self._mark_crashed(crashed))

    def _show_progress(self) -> None:
        for gauge in (self._files, self._pages):
            if gauge.is_behind:
                gauge.publish()

    def _check_cancelled(self) -> None:
        """Prefect only stops runs that one of its workers started; others must look for themselves."""
        with SyncClientContext.get_or_create() as context:  # the flow's own client; a new one is costly
            client = context.client
            for run_id in filter(None, (flow_run.id, flow_run.parent_flow_run_id)):
                state = client.read_flow_run(UUID(run_id)).state
                if state and (state.is_cancelling() or state.is_cancelled()):
                    raise Cancelled("the run was cancelled; the next one resumes it")

    def _mark_crashed(self, batches: Sequence[str]) -> None:
        """A dead worker cannot report on its own task runs, which would stay Running for ever."""
        with get_client(sync_client=True) as client:
            for run in client.read_task_runs(
                flow_run_filter=FlowRunFilter.model_validate({"id": {"any_": [flow_run.id]}}),
                task_run_filter=TaskRunFilter.model_validate({"state": {"type": {"any_": ["RUNNING", "PENDING"]}}}),
            ):
                if run.name.partition(": ")[2] in batches:
                    client.set_task_run_state(run.id, Crashed(message="The worker process died"), force=True)

    def _call(self, action: Callable[[], Any]) -> None:
        if time.monotonic() < self._silent_until:
            return
        try:
            with SettingsContext(profile=get_settings_context().profile, settings=self._impatient):
                action()
        except Cancelled:
            raise
        except Exception as error:  # whatever is wrong with the server, the pages come first
            self._silent_until = time.monotonic() + _SILENCE_S
            get_run_logger().warning("The Prefect server does not answer (%s); the work goes on", error)
