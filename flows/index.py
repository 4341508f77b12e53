"""The index of a collection's files, which spares a sweep from opening unchanged ones."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from deslant_core.formats import columnar, parquet
from deslant_core.formats.scans import READ_VERSION, Frame
from tasks import ScanFile, Workspace, survey_files
from tasks.cache import DAMAGED, read_table

from .workers import Supervisor

#: A file takes milliseconds to survey, so it takes this many to outweigh the task runs of a batch.
_FILES_IN_BATCH = 1800


class Index:
    """It keeps the `listed` files, and is saved however its block ends: an interrupted survey is not done twice."""

    def __init__(self, listed: Sequence[ScanFile], workspace: Workspace, supervisor: Supervisor) -> None:
        self._listed, self._workspace, self._supervisor = listed, workspace, supervisor
        self._path, self._has_news = workspace.cache / "index.parquet", False
        table = read_table(self._path)
        try:
            self._known = {} if table is None else {file.name: file for file in columnar.from_table(ScanFile, table)}
        except DAMAGED:
            self._known = {}

    def __enter__(self) -> "Index":
        return self

    def __exit__(self, *_: object) -> None:
        files = self.known(self._listed)
        if self._has_news or len(files) < len(self._known):
            self._workspace.write(self._path, parquet.to_bytes(columnar.to_table(ScanFile, files)))

    def known(self, files: Sequence[ScanFile]) -> list[ScanFile]:
        """Those that were surveyed before, as they were then."""
        return [self._known[file.name] for file in files if file.name in self._known]

    def surveyed(self, files: Sequence[ScanFile]) -> Iterator[list[ScanFile]]:
        """The files as they are now, each with its hash and pages, in two lots.

        The unchanged ones come first, and can be planned while a worker starts and surveys the others.
        """
        unchanged = {file.name for file in files if self._is_current(file)}
        new = {file.id: file for file in files if file.name not in unchanged}
        outcomes = self._supervisor.run(survey_files, list(new.values()), _FILES_IN_BATCH)
        yield self.known([file for file in files if file.name in unchanged])
        for outcome in outcomes:
            file, self._has_news = new[outcome.id], True
            # Without a version it is looked at again next time.
            self._known[file.name] = outcome.surveyed or replace(file, frames=(Frame(0, 0, outcome.error),))
        yield self.known(list(new.values()))

    def _is_current(self, file: ScanFile) -> bool:
        old = self._known.get(file.name)
        return old is not None and old.read_version == READ_VERSION and old.stamp == file.stamp
