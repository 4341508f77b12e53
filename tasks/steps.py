"""What a worker does for one page, step by step: read it, measure it through the cache, write it.

A step finds the earlier steps' results in a dictionary, under their names. None of this needs Prefect.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from deslant_core.formats import read_layout
from deslant_core.formats.scans import read_frame, squared
from deslant_core.imaging import Grey
from deslant_core.layout import Layout
from deslant_core.results import Notice, warned
from deslant_core.settings import Settings
from deslant_core.stages import MEASURING, WRITE, Stage

from . import cache
from .jobs import PageJob, stamp_of
from .output import in_own_pixels, publish
from .returned_layouts import laid_on_scan
from .workspace import Workspace

Results = dict[str, Any]


def _read(root: Path, workspace: Workspace, job: PageJob, results: Results) -> Any:
    path = job.file.path(root)
    page = job.frame if job.layout_page is None else job.layout_page
    layout = read_layout(job.layout, page) if job.layout else None
    try:
        stored = read_frame(path, job.frame)
    finally:
        if stamp_of(path) != job.file.stamp:  # else new pixels would be cached under the old hash
            raise OSError("the file changed during the run")
    scan = squared(stored, job.file.frames[job.frame].aspect)
    layout, used = laid_on_scan(workspace, job, layout, _size(stored), scan) if layout else (None, job)
    layout = layout and layout.fitted(_size(stored), _size(scan))
    turned = replace(used, settings=_as_the_layout_lies(job.settings, layout))
    # The record keeps the key that the plan knows, which covers the layout and so its turn.
    keys = cache.stage_keys(turned) | {WRITE.name: cache.stage_keys(job)[WRITE.name]}
    results.update(stored=stored, layout=layout, settings=turned.settings, keys=keys, computed=set())
    return scan


def _size(image: Grey) -> tuple[int, int]:
    return image.shape[1], image.shape[0]


def _as_the_layout_lies(settings: Settings, layout: Layout | None) -> Settings:
    """Lines that a person drew know better than the model which way is up."""
    turns = layout.quarter_turns() if layout and settings.orient and not settings.quarter_turns else None
    return settings if turns is None else settings.model_copy(update={"quarter_turns": turns, "orient": False})


def _measure(stage: Stage, root: Path, workspace: Workspace, job: PageJob, results: Results) -> Any:
    key = results["keys"][stage.name]
    result = cache.load(workspace, stage, key)
    if result is None:
        result = stage.run(results.__getitem__, results["settings"])
        cache.store(workspace, stage, key, result)
        results["computed"].add(stage.name)
    return result


def _write(root: Path, workspace: Workspace, job: PageJob, results: Results) -> str:
    """Lets go of the page's pixels, and returns a sentence about it for the log."""
    page = WRITE.run(results.__getitem__, results["settings"])
    layout = results["layout"]
    page = in_own_pixels(
        warned(page, *_about(layout), first=True) if layout or job.wants_layout else page, *_size(results["stored"])
    )
    publish(workspace, job, results["keys"], results["stored"], page, results["page_slant"], layout)
    results.clear()
    found = "blank" if page.status == "blank" else f"slant {page.slant_deg:.1f}°, {len(page.lines)} lines"
    return "; ".join([found, *page.warnings])


def _about(layout: Layout | None) -> list[Notice]:
    if layout is None:
        return [Notice("no_layout", "no layout file for this page; its lines were extracted")]
    faults = [Notice("layout_file", text) for text in layout.warnings]
    if layout.lines:
        return faults
    if layout.regions:
        return [*faults, Notice("layout_regions", "no lines were given; they were extracted inside the given regions")]
    empty = "the layout file has neither lines nor text regions; the lines were extracted"
    return [*faults, Notice("layout_file", empty)]


#: In order. Each takes the scans' folder, the output folder, the page and its results so far.
STEPS: dict[str, Callable[[Path, Workspace, PageJob, Results], Any]] = {
    "scan": _read,
    **{stage.name: partial(_measure, stage) for stage in MEASURING},
    WRITE.name: _write,
}
