"""The index of a collection's files, which spares a sweep from opening unchanged ones."""

from dataclasses import replace

from deslant_core.formats import columnar, parquet
from deslant_core.formats.scans import READ_VERSION, Frame
from tasks import ScanFile, Workspace, survey_files
from tasks.cache import DAMAGED, read_table
from tasks.inputs import Listing

from .workers import Supervisor

#: A file takes milliseconds to survey, so it takes this many to outweigh the task runs of a batch.
_FILES_IN_BATCH = 1800


def update_index(listing: Listing, workspace: Workspace, supervisor: Supervisor) -> list[ScanFile]:
    """Every file with its hash and pages. One that is still being copied stays as it was known."""
    known = _load(workspace)
    new = {
        file.id: file
        for file in listing.files
        if file.name not in listing.waiting
        and not ((old := known.get(file.name)) and old.read_version == READ_VERSION and old.stamp == file.stamp)
    }
    try:
        for outcome in supervisor.run(survey_files, list(new.values()), _FILES_IN_BATCH):
            file = new[outcome.id]
            # Without a version it is looked at again next time.
            known[file.name] = outcome.surveyed or replace(file, frames=(Frame(0, 0, outcome.error),))
    finally:  # an interrupted survey is not done twice
        files = [known[file.name] for file in listing.files if file.name in known]
        if new or len(files) < len(known):
            workspace.write(workspace.cache / "index.parquet", parquet.to_bytes(columnar.to_table(ScanFile, files)))
    return files


def _load(workspace: Workspace) -> dict[bytes, ScanFile]:
    table = read_table(workspace.cache / "index.parquet")
    try:
        return {} if table is None else {file.name: file for file in columnar.from_table(ScanFile, table)}
    except DAMAGED:
        return {}
