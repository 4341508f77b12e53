"""The progress bars of runs and trainings."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TaskID, TextColumn, TimeRemainingColumn

#: Where the bar cannot be redrawn, as in a log file, a line is printed this often.
_LINE_S = 30.0
#: The ETA rests on the work of this many seconds. Stages differ in speed, so it must span several batches.
_SPEED_S = 600
#: Drawings of the bar in a second: more than the pages that a few workers finish.
_REDRAWS = 8
#: Characters before a bar. A manifest's title can fill a line.
_NAME_LENGTH = 36
#: The loss that is shown is a running mean over about this many steps.
_LOSS_STEPS = 100


class Bars(Progress):
    """A bar for each name, on standard error."""

    def __init__(self) -> None:
        name, unit = TextColumn("{task.description}", markup=False), TextColumn("{task.fields[unit]}, ETA")
        console = Console(stderr=True)
        super().__init__(
            name, BarColumn(), MofNCompleteColumn(), unit, TimeRemainingColumn(), console=console,
            speed_estimate_period=_SPEED_S, refresh_per_second=_REDRAWS, auto_refresh=console.is_terminal,
        )  # fmt: skip
        self._bars, self._printed = dict[str, TaskID](), time.monotonic()

    def show(self, name: str, done: int, total: int, unit: str = "pages") -> None:
        """What was done before the first call says nothing of the speed."""
        if name not in self._bars:
            title = name if len(name) <= _NAME_LENGTH else f"{name[: _NAME_LENGTH - 1]}…"
            self._bars[name] = self.add_task(title, total=total, completed=done, unit=unit)
        self.update(self._bars[name], completed=done, total=total, unit=unit)
        if not self.console.is_terminal and done < total and time.monotonic() - self._printed > _LINE_S:
            self._printed = time.monotonic()
            unfinished = [task for task in self.tasks[-2:] if not task.finished]  # pages, and their fetching
            self.console.print(self.make_tasks_table(unfinished))

    def say(self, text: str) -> None:
        """Above the bars."""
        self.console.print(text, markup=False, highlight=False, soft_wrap=True)


@contextmanager
def training_bar() -> Iterator[Callable[[int, int, float], None]]:
    """Gives a function that is told the step, the number of steps and the loss."""
    mean, seen = 0.0, 0

    def advance(step: int, steps: int, loss: float) -> None:
        nonlocal mean, seen
        seen += 1
        mean += (loss - mean) / min(seen, _LOSS_STEPS)
        bars.show("", step, steps, f"steps, loss {mean:.3f}")

    with Bars() as bars:
        yield advance
