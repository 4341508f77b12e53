"""The progress bar of a run."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TaskID, TextColumn, TimeRemainingColumn

from flows import progress_shown_by

#: Where the bar cannot be redrawn, as in a log file, a line is printed this often.
_LINE_S = 30.0
#: The ETA rests on the pages of this many seconds. Stages differ in speed, so it must span several batches.
_SPEED_S = 600
#: Drawings of the bar in a second: more than the pages that a few workers finish.
_REDRAWS = 8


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
    bars: dict[str, TaskID] = {}
    printed = time.monotonic()
    with Progress(*columns, console=console, speed_estimate_period=_SPEED_S, refresh_per_second=_REDRAWS) as progress:

        def show(name: str, done: int, total: int) -> None:
            nonlocal printed
            if name not in bars:
                bars[name] = progress.add_task(name, total=total)
            progress.update(bars[name], completed=done)
            if not console.is_terminal and done < total and time.monotonic() - printed > _LINE_S:
                printed = time.monotonic()
                console.print(progress.make_tasks_table(progress.tasks[-1:]))

        with progress_shown_by(show):
            yield
