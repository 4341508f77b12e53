"""Surveying a collection's files. The catalogue spares a sweep from opening unchanged ones."""

from collections.abc import Sequence
from dataclasses import replace

from deslant.tasks import PageJob, ScanFile, sketch_pages, survey_files
from deslant.tasks.catalogue import Catalogue, KnownFile
from deslant_core.formats.scans import READ_VERSION, Frame
from deslant_core.settings import Settings

from .workers import Supervisor

#: A file takes milliseconds to survey, so it takes this many to outweigh the task runs of a batch.
_FILES_IN_BATCH, _SKETCHES_IN_BATCH = 1800, 200


class Index:
    """Of the `listed` files. What a survey has found is kept however it ends, so that it is not done twice."""

    def __init__(self, listed: Sequence[ScanFile], catalogue: Catalogue, supervisor: Supervisor) -> None:
        self._catalogue, self._known, self._supervisor = catalogue, catalogue.files, supervisor
        for source in set(self._known) - {file.source for file in listed}:
            del self._known[source]

    def known(self, files: Sequence[ScanFile]) -> list[ScanFile]:
        """Those that were surveyed before, as they were then."""
        return [ScanFile(file.name, **vars(own)) for file in files if (own := self._known.get(file.source))]

    def surveyed(self, files: Sequence[ScanFile]) -> list[ScanFile]:
        """The files as they are now, each with its hash and pages."""
        new = {file.id: file for file in files if not self._is_current(file)}
        try:
            for outcome in self._supervisor.run(survey_files, list(new.values()), _FILES_IN_BATCH):
                # Without a version it is looked at again next time.
                file = outcome.surveyed or replace(new[outcome.id], frames=(Frame(0, 0, outcome.error),))
                self._known[file.source] = KnownFile(file.stamp, file.sha256, file.frames, file.read_version)
        finally:
            self._catalogue.commit()
        return self.known(files)

    def sketches(self, frames: Sequence[tuple[ScanFile, int]]) -> list[bytes]:
        """Drawn by the workers."""
        jobs = [PageJob(file.page_id(frame), file, frame, Settings()) for file, frame in frames]
        drawn = {own.id: own.sketch for own in self._supervisor.run(sketch_pages, jobs, _SKETCHES_IN_BATCH)}
        return [drawn[job.id] for job in jobs]

    def _is_current(self, file: ScanFile) -> bool:
        old = self._known.get(file.source)
        return old is not None and old.read_version == READ_VERSION and old.stamp == file.stamp
