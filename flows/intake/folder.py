"""The scans of a folder, or a single file."""

from collections.abc import Generator
from pathlib import Path
from typing import Any

from deslant_core.settings import Settings
from deslant.tasks import PageJob, Workspace
from deslant.tasks.inputs import Matches, list_scans, without_exports
from deslant.tasks.output import Caption, readable

from .interface import Run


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
