"""One HTML file for each page that has an image."""

import os
from pathlib import Path
from typing import NamedTuple

import numpy as np

from deslant_core.formats import LineRow, StoredPage, page_columns, stored_pages, writing
from deslant_core.formats.transcriptions import page_text, store
from deslant_core.imaging import Array
from deslant_core.version import __version__
from deslant_core.zones import MAIN

from ..cache import digest
from ..workspace import preview_paths
from . import plots
from .rendering import render
from .summary import PageFacts, Summary

#: The verdicts of pages that have an image.
_SHOWN = ("ready", "review", "blank")


class _View(NamedTuple):
    number: int  # of its page in the tables
    facts: PageFacts
    links: list[str | None]
    stamp: str


def write_page_views(out: Path, summary: Summary, *, rebuild: bool) -> None:
    """Unless asked to `rebuild`, a view whose page has not changed is left as it is."""
    folder = out / "report" / "pages"
    shown = [page.page_id for page in summary.pages if page.verdict in _SHOWN]
    queue = [page.page_id for page in summary.queue()]
    before, after = dict(zip(shown[1:], shown, strict=False)), dict(zip(shown, shown[1:], strict=False))
    next_in_queue = dict(zip(queue, queue[1:], strict=False))
    earlier = {row["page_id"]: row.get("predecessors", ()) for row in page_columns(out, "page_id", "predecessors")}
    stale = []
    for number, facts in enumerate(summary.pages):
        if facts.verdict not in _SHOWN:
            continue
        links = [others.get(facts.page_id) for others in (before, after, next_in_queue)]
        # The image is written again whenever anything about the page changes.
        written = _time_of(f"{out}/pages/{facts.page_id}.png")
        # A page's number, its first value, is not in its view.
        stamp = digest(
            __version__,
            summary.run.name,
            facts.values()[1:],
            links,
            written,
            *store.stamp(out, facts.page_id, *earlier.get(facts.page_id, ())),
        )
        if rebuild or not _has_stamp(f"{folder}/{facts.page_id}.html", stamp):
            stale.append(_View(number, facts, links, stamp))
    for page, view in zip(stored_pages(out, [view.number for view in stale]), stale, strict=True):
        _write(out, page, view.facts, view.links, view.stamp, summary.run.name)
    wanted = {f"{page_id}.html" for page_id in shown} | {f"{page_id}.svg" for page_id in queue}
    with writing(folder):
        for gone in set(os.listdir(folder) if folder.exists() else ()) - wanted:
            if gone.endswith((".html", ".svg")):
                (folder / gone).unlink()


def _time_of(path: str) -> int:
    try:
        return os.stat(path).st_mtime_ns
    except OSError:
        return 0


def _has_stamp(path: str, stamp: str) -> bool:
    try:
        with open(path, "rb", buffering=0) as file:
            return stamp.encode() in file.read(100)
    except OSError:
        return False


def _write(out: Path, page: StoredPage, facts: PageFacts, links: list[str | None], stamp: str, name: str) -> None:
    row, path = page.row, out / "report" / "pages" / f"{page.row.page_id}.html"
    lines = page.lines()
    baselines = [line.baseline for line in lines]
    if facts.verdict == "review":  # review.html lays this over the scan
        render("baselines.svg", path.with_suffix(".svg"), row=row, baselines=baselines)
    render(
        "page.html",
        path,
        stamp=stamp,
        name=name,
        page=facts,
        row=row,
        lines=[(line, *_crop(line)) for line in lines],
        text=page_text(out, row, lines),
        baselines=baselines,
        zones={zone: [line.polygon for line in lines if line.zone == zone] for zone in _zones_besides_main(lines)},
        outlines=[line.polygon for line in lines],
        words=[word.polygon for word in page.words()],
        links=links,
        previews=preview_paths(row.page_id),
        chart=plots.score_curve(row.score_angles.tolist(), row.scores.tolist(), row.slant_deg),
    )


def _zones_besides_main(lines: list[LineRow]) -> list[str]:
    return sorted({line.zone for line in lines if line.zone} - {MAIN})


def _crop(line: LineRow) -> tuple[int, Array]:
    """The degrees, in whole quarters, that turn the scan so that the line runs to the right; and its box after that."""
    x, y = line.baseline[-1] - line.baseline[0]
    quarters = round(np.degrees(np.arctan2(y, x)) / 90)
    turned = (line.polygon @ (1, 1j)) * (-1j) ** quarters
    low, high = (np.array([end(turned.real), end(turned.imag)]) for end in (np.min, np.max))
    return -90 * quarters, np.r_[low, high - low + 1].round().astype(int)
