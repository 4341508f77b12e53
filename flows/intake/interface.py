"""What the collection flow asks of its scans."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from deslant.tasks import PageJob, Planner, ScanFile
from deslant.tasks.catalogue import Catalogue
from deslant.tasks.inputs import Listing, Matches
from deslant.tasks.output import Caption
from deslant_core.settings import Settings

from ..index import Index
from ..monitor import Monitor
from ..workers import Supervisor


@dataclass(frozen=True)
class Run:
    """What an intake works with."""

    catalogue: Catalogue
    index: Index
    planner: Planner
    monitor: Monitor
    supervisor: Supervisor

    def plan(self, files: Sequence[ScanFile]) -> list[PageJob]:
        """The jobs for files that lie on the disk. Those that have changed are surveyed first."""
        return self.planner.add(self.index.surveyed(files))


class Intake(Protocol):
    """It has listed the scans, and has written nothing yet. `settings` have what the source says of itself."""

    name: str
    listing: Listing
    settings: Settings
    layouts: Matches  # those that the source links

    def waves(self, run: Run) -> Generator[list[PageJob], None, None]:
        """Plan every file, and give the jobs as they can be begun. Each wave is done before the next is asked for."""

    def finish(self) -> tuple[dict[bytes, Caption], dict[str, Any]]:
        """After the last wave: the captions by file, and the intake's part of `run.json`."""
