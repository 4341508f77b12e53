"""What a worker does for one page, step by step: read it, measure it through the cache, write it.

A step finds the earlier steps' results in a dictionary, under their names. None of this needs Prefect.
"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from deslant_core.formats import read_layout
from deslant_core.formats.scans import read_frame, squared
from deslant_core.stages import MEASURING, WRITE, Stage

from . import cache
from .jobs import PageJob, stamp_of
from .output import in_own_pixels, publish
from .workspace import Workspace

Results = dict[str, Any]


def _read(root: Path, workspace: Workspace, job: PageJob, results: Results) -> Any:
    path = job.file.path(root)
    results["keys"], results["computed"] = cache.stage_keys(job), set()
    results["layout"] = job.layout and read_layout(job.layout, job.frame)
    try:
        results["stored"] = read_frame(path, job.frame)
    finally:
        if stamp_of(path) != job.file.stamp:  # else new pixels would be cached under the old hash
            raise OSError("the file changed during the run")
    return squared(results["stored"], job.file.frames[job.frame].aspect)


def _measure(stage: Stage, root: Path, workspace: Workspace, job: PageJob, results: Results) -> Any:
    key = results["keys"][stage.name]
    result = cache.load(workspace, stage, key)
    if result is None:
        result = stage.run(results.__getitem__, job.settings)
        cache.store(workspace, stage, key, result)
        results["computed"].add(stage.name)
    return result


def _write(root: Path, workspace: Workspace, job: PageJob, results: Results) -> str:
    """Lets go of the page's pixels, and returns a sentence about it for the log."""
    page = WRITE.run(results.__getitem__, job.settings)
    lacks_layout = job.wants_layout and not results["layout"]
    notes = ("no layout file for this page; its lines were extracted",) if lacks_layout else ()
    page = in_own_pixels(page, *results["stored"].shape[::-1])
    publish(workspace, job, results["keys"], results["stored"], page, results["page_slant"], notes)
    results.clear()
    found = "blank" if page.status == "blank" else f"slant {page.slant_deg:.1f}°, {len(page.lines)} lines"
    return "; ".join([found, *notes, *page.warnings])


#: In order. Each takes the scans' folder, the output folder, the page and its results so far.
STEPS: dict[str, Callable[[Path, Workspace, PageJob, Results], Any]] = {
    "scan": _read,
    **{stage.name: partial(_measure, stage) for stage in MEASURING},
    WRITE.name: _write,
}
