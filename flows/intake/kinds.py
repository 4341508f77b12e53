"""The intake for what the user named; that of a folder or a single file is here too."""

from collections.abc import Generator, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from deslant.tasks import PageJob, Workspace
from deslant.tasks.inputs import Matches, list_scans, without_exports
from deslant.tasks.output import Caption, readable
from deslant.tasks.sources import link_to, open_source
from deslant_core.settings import Settings

from ..parameters import Location
from .fetched import SourceIntake
from .interface import Intake, Run


@contextmanager
def intake_of(scans: Location, workspace: Workspace, settings: Settings) -> Iterator[Intake]:
    """Scans that cannot be listed are an error, and earlier results stay as they are."""
    with open_source(scans, settings) as source:
        if source:
            yield SourceIntake(source, workspace, settings)
        else:
            yield FolderIntake(Path(link_to(scans).address), workspace, settings)


class FolderIntake:
    """They are read where they lie, in one wave."""

    def __init__(self, scans: Path, workspace: Workspace, settings: Settings) -> None:
        self.name, self.settings = readable(scans.name), settings
        self.layouts: Matches = {}
        self.listing = without_exports(list_scans(scans, workspace.out, settings.settle_s))
        self._waiting = [file for file in self.listing.files if file.name in self.listing.waiting]

    def waves(self, run: Run) -> Generator[list[PageJob], None, None]:
        for file in self._waiting:
            run.planner.keep(file)
        jobs = run.plan([file for file in self.listing.files if file.name not in self.listing.waiting])
        run.monitor.start(len(jobs))
        yield jobs

    def finish(self) -> tuple[dict[bytes, Caption], dict[str, Any]]:
        notes = [f"Files that `deslant export` wrote, not read as scans: {self.listing.exported}"]
        return {}, {"waiting": [file.source for file in self._waiting], "notes": notes * bool(self.listing.exported)}
