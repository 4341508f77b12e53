"""The intake for what the user named."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from deslant_core.settings import Settings
from deslant.tasks import Workspace
from deslant.tasks.sources import link_to, open_source

from ..parameters import Location
from .fetched import SourceIntake
from .folder import FolderIntake
from .interface import Intake


@contextmanager
def intake_of(scans: Location, workspace: Workspace, settings: Settings) -> Iterator[Intake]:
    """Scans that cannot be listed are an error, and earlier results stay as they are."""
    with open_source(scans, settings) as source:
        if source:
            yield SourceIntake(source, workspace, settings)
        else:
            yield FolderIntake(Path(link_to(scans).address), workspace, settings)
