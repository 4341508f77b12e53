"""One HTML file for each page that has an image."""

from dataclasses import replace
from pathlib import Path

from deslant_core.formats import StoredPage, stored_pages, writing
from deslant_core.version import __version__

from ..cache import digest
from ..workspace import preview_paths
from . import plots
from .rendering import render
from .summary import PageFacts, Summary


def write_page_views(out: Path, summary: Summary, *, rebuild: bool) -> None:
    """Unless asked to `rebuild`, a view whose page has not changed is left as it is."""
    folder = out / "report" / "pages"
    shown = [page.page_id for page in summary.pages if page.verdict in ("ready", "review", "blank")]
    queue = [page.page_id for page in summary.queue()]
    before, after = dict(zip(shown[1:], shown, strict=False)), dict(zip(shown, shown[1:], strict=False))
    next_in_queue = dict(zip(queue, queue[1:], strict=False))
    for page, facts in zip(stored_pages(out), summary.pages, strict=True):
        if not page.row.image:
            continue
        path, image = folder / f"{facts.page_id}.html", out / page.row.image
        links = [others.get(facts.page_id) for others in (before, after, next_in_queue)]
        # The image is written again whenever anything about the page changes.
        written = image.stat().st_mtime_ns if image.exists() else 0
        stamp = digest(__version__, summary.run.name, repr(replace(facts, number=0)), links, written)
        if rebuild or not _has_stamp(path, stamp):
            _write(path, page, facts, links, stamp, summary.run.name)
    with writing(folder):
        for gone in {path.stem for path in folder.glob("*.html")} - set(shown):
            (folder / f"{gone}.html").unlink()
        for gone in {path.stem for path in folder.glob("*.svg")} - set(queue):
            (folder / f"{gone}.svg").unlink()


def _has_stamp(path: Path, stamp: str) -> bool:
    try:
        with path.open("rb") as file:
            return stamp.encode() in file.read(100)
    except OSError:
        return False


def _write(path: Path, page: StoredPage, facts: PageFacts, links: list[str | None], stamp: str, name: str) -> None:
    row = page.row
    lines = [
        (line, line.polygon.min(axis=0), line.polygon.max(axis=0) - line.polygon.min(axis=0) + 1)
        for line in page.lines()
    ]
    baselines = [line.baseline for line, _, _ in lines]
    if facts.verdict == "review":  # review.html lays this over the scan
        render("baselines.svg", path.with_suffix(".svg"), row=row, baselines=baselines)
    render(
        "page.html",
        path,
        stamp=stamp,
        name=name,
        page=facts,
        row=row,
        lines=lines,
        baselines=baselines,
        outlines=[line.polygon for line, _, _ in lines],
        words=[word.polygon for word in page.words()],
        links=links,
        previews=preview_paths(row.page_id),
        chart=plots.score_curve(row.score_angles.tolist(), row.scores.tolist(), row.slant_deg),
    )
