"""The progress bar of a run."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TaskID, TextColumn, TimeRemainingColumn

from deslant.flows import progress_shown_by

#: Where the bar cannot be redrawn, as in a log file, a line is printed this often.
_LINE_S = 30.0
#: The ETA rests on the pages of this many seconds. Stages differ in speed, so it must span several batches.
_SPEED_S = 600
#: Drawings of the bar in a second: more than the pages that a few workers finish.
_REDRAWS = 8
#: Characters before a bar. A manifest's title can fill a line.
_NAME_LENGTH = 36


@contextmanager
def progress_bar() -> Iterator[None]:
    """A bar for each collection that runs inside the block."""
    console = Console(stderr=True)
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        MofNCompleteColumn(),
        TextColumn("pages, ETA"),
        TimeRemainingColumn(),
    )
    progress = Progress(
        *columns,
        console=console,
        speed_estimate_period=_SPEED_S,
        refresh_per_second=_REDRAWS,
        auto_refresh=console.is_terminal,
    )
    with progress, progress_shown_by(_Bars(progress)):
        yield


class _Bars:
    def __init__(self, progress: Progress) -> None:
        self._progress, self._console, self._printed = progress, progress.console, time.monotonic()
        self._bars: dict[str, TaskID] = {}

    def show(self, name: str, done: int, total: int) -> None:
        if name not in self._bars:
            title = name if len(name) <= _NAME_LENGTH else f"{name[: _NAME_LENGTH - 1]}…"
            self._bars[name] = self._progress.add_task(title, total=total)
        self._progress.update(self._bars[name], completed=done, total=total)
        if not self._console.is_terminal and done < total and time.monotonic() - self._printed > _LINE_S:
            self._printed = time.monotonic()
            unfinished = [task for task in self._progress.tasks[-2:] if not task.finished]  # pages, and their fetching
            self._console.print(self._progress.make_tasks_table(unfinished))

    def say(self, text: str) -> None:
        self._console.print(text, markup=False, highlight=False, soft_wrap=True)
