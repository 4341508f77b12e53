"""What the collection flow asks of its scans."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from deslant_core.settings import Settings
from tasks import PageJob, ScanFile
from tasks.inputs import Listing, Matches
from tasks.output import Caption

from ..index import Index
from ..monitor import Monitor
from ..planning import Planner
from ..workers import Supervisor


@dataclass(frozen=True)
class Run:
    """What an intake works with. `layouts` are those that the user gave."""

    index: Index
    planner: Planner
    monitor: Monitor
    supervisor: Supervisor
    layouts: Matches | None

    def plan(self, files: Sequence[ScanFile]) -> list[PageJob]:
        """The jobs for files that lie on the disk. Those that have changed are surveyed first."""
        return [job for lot in self.index.surveyed(files) for job in self.planner.add(lot, self.layouts)]


class Intake(Protocol):
    """It has listed the scans, and has written nothing yet. `settings` have what the source says of itself."""

    name: str
    listing: Listing
    settings: Settings

    def waves(self, run: Run) -> Generator[list[PageJob], None, None]:
        """Plan every file, and give the jobs as they can be begun. Each wave is done before the next is asked for."""

    def finish(self, planner: Planner) -> tuple[dict[str, Caption], dict[str, Any]]:
        """After the last wave: the captions by page id, and the intake's part of `run.json`."""
