"""Which pages a recogniser has yet to read, and reading them. None of this needs Prefect."""

import os
import tempfile
from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import islice
from pathlib import Path

from deslant_core.formats import (
    LineRow,
    PageRow,
    StoredPage,
    StoredTables,
    line_map,
    page_rows,
    scan_path,
    stored_pages,
    unchanged_scan,
    writing,
)
from deslant_core.formats.scans import read_frame
from deslant_core.formats.transcriptions import TextRow, fingerprints, line_image, page_text, store, text_row
from deslant_core.recognisers import Line, Read, Recogniser, why_junk

from .cache import digest
from .catalogue import Catalogue
from .readers import Checked
from .workspace import Workspace

#: Bytes that a worker holds for each pixel of a scan while it decodes it, and for the recogniser itself.
_BYTES_PER_PIXEL, _RECOGNISER_BYTES = 4, 100_000_000


@dataclass(frozen=True)
class ReadJob:
    """One page to read. `number` is its place in the tables, and `key` names the reading."""

    id: str
    source: str
    number: int
    recogniser: str
    key: str
    with_scan: bool
    memory: int


def plan_reading(catalogue: Catalogue, scans: Path, reader: Checked, pages: Set[str], *, swept: bool) -> list[ReadJob]:
    """Those of the `pages` whose newest reading is not by this recogniser as it is, or not of the lines as they are.

    If the collection has just been `swept`, the catalogue tells which pages are as the last such plan found them.
    """
    out, recogniser, version, jobs = catalogue.workspace.out, reader.recogniser, reader.version, []
    tables = cache(partial(StoredTables, out))
    for number, row in enumerate(page_rows(out)):
        if row.page_id not in pages:
            continue
        page = catalogue.pages[row.page_id]
        stamp = digest(version, page.key, page.footprint, store.stamp(out, row.page_id))
        if not row.line_count or (swept and stamp == page.read):
            continue
        (without, with_it), newest = (
            _keys_of(out, row, tables().page(number).lines(), version),
            store.newest_key(out, row.page_id),
        )
        with_scan = recogniser.wants_scan and scan_path(scans, row).is_file()
        if newest not in (with_it, with_it if with_scan else without):  # a reading of the scan stands without it
            source = row.name
            memory = _RECOGNISER_BYTES + with_scan * _BYTES_PER_PIXEL * (row.width or 0) * (row.height or 0)
            key = with_it if with_scan else without
            jobs.append(ReadJob(row.page_id, source, number, recogniser.name, key, with_scan, memory))
        elif swept and (newest == with_it or not recogniser.wants_scan):
            catalogue.pages[row.page_id] = replace(page, read=stamp)
    catalogue.commit()
    return jobs


def _keys_of(out: Path, row: PageRow, lines: list[LineRow], version: str) -> list[str]:
    """Of a reading without the scan, and with it."""
    facts = [(n.line_id, n.baseline.tolist(), n.map_top[0].tolist(), _size(out / n.image), bool(n.text)) for n in lines]
    return [digest(version, row.sha256, facts, with_scan) for with_scan in (False, True)]


def read_pages(
    scans: Path, workspace: Workspace, recogniser: Recogniser, jobs: Sequence[ReadJob], seconds: float
) -> None:
    """Read and store these pages in one go, but for those that were read like this before."""
    workspace.check_claim()
    jobs = [job for job in jobs if not _revived(workspace.out, job)]
    if not jobs:
        return
    pages = list(stored_pages(workspace.out, [job.number for job in jobs]))
    lines = [line for job, page in zip(jobs, pages, strict=True) for line in _lines(scans, workspace.out, job, page)]
    with writing(workspace.scratch), tempfile.TemporaryDirectory(dir=workspace.scratch) as folder:
        results = zip(lines, recogniser.read(lines, Path(folder), seconds), strict=True)
    for job, page in zip(jobs, pages, strict=True):
        new = _rows(workspace.out, page, recogniser, list(islice(results, page.row.line_count)), job.key)
        workspace.check_claim()
        store.save(workspace.out, "read", job.id, [*store.load(workspace.out, "read", job.id), *new])


def _rows(
    out: Path, page: StoredPage, recogniser: Recogniser, results: list[tuple[Line, Read]], key: str
) -> list[TextRow]:
    lines, power, learnt = page.lines(), recogniser.power, recogniser.learnt()
    junk = why_junk([line for line, _ in results], [read for _, read in results], recogniser)
    shown = page_text(out, page.row, lines).shown if learnt else {}
    peoples = {line_id: row.text for line_id, row in shown.items() if row.by_person}
    return [
        replace(
            text_row(page.row, row, line.image, read.text, recogniser.origin, columns=read.columns, key=key),
            confidence=read.confidence,
            found=round(read.found(power), 3) if power else None,
            junk=junk,
            learnt=not learnt.isdisjoint(fingerprints(page.row, peoples.get(row.line_id, ""))),
        )
        for row, (line, read) in zip(lines, results, strict=True)
    ]


def _size(path: Path) -> int:
    try:
        return os.path.getsize(path)
    except OSError:
        return 0


def _revived(out: Path, job: ReadJob) -> bool:
    """Make an earlier reading with this key the newest."""
    rows = store.load(out, "read", job.id)
    is_known = any(row.key == job.key for row in rows)
    if is_known and rows[-1].key != job.key:
        store.save(out, "read", job.id, sorted(rows, key=lambda row: row.key == job.key))
    return is_known


def _lines(scans: Path, out: Path, job: ReadJob, page: StoredPage) -> Iterator[Line]:
    scan = read_frame(unchanged_scan(scans, page.row), page.row.frame) if job.with_scan else None
    words = page.words()
    for row in page.lines():
        outlines = [word.polygon for word in words if word.line_id == row.line_id]
        yield Line.of(line_image(out, row), line_map(row), row.slant_deg, outlines, scan, page.row.familiarity)
