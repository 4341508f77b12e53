"""Layouts that come back from an editor, and describe a page's corrected image in place of its scan."""

from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import replace
from hashlib import sha256

from deslant_core import PageResult, process_page
from deslant_core.errors import DeslantError
from deslant_core.formats import (
    ImageGeometry,
    StoredTables,
    geometry_of_rows,
    matching_image,
    on_scan,
    recall,
    remember,
)
from deslant_core.imaging import Grey
from deslant_core.layout import Layout

from .jobs import PageJob
from .workspace import Workspace


def laid_on_scan(
    workspace: Workspace, job: PageJob, layout: Layout, size: tuple[int, int], scan: Grey
) -> tuple[Layout, PageJob]:
    """The layout on the scan as it is stored, with this size; and the job, with the hash of what is then used."""

    def redo(kind: str | None) -> PageResult:
        return process_page(scan, job.settings.model_copy(update={"page_image": kind or job.settings.page_image}))

    sizes = size, scan.shape[::-1]
    known = (recall(workspace.out, job.id), _present_geometry(workspace, job.id))
    match = matching_image(layout, size, ((view for view in own if view.scan_size in sizes) for own in known), redo)
    if match is None:
        return layout, job
    workspace.check_claim()
    remember(workspace.out, job.id, match.view)  # the page is about to be redone
    layout = on_scan(layout, match, size)
    return layout, replace(job, layout_sha256=sha256(layout.source).hexdigest())


def _present_geometry(workspace: Workspace, page_id: str) -> Iterator[ImageGeometry]:
    """That of `pages/`, which can be edited too; and of an export by a release that kept no views."""
    with suppress(DeslantError), closing(StoredTables(workspace.out)) as tables:
        yield from (geometry_of_rows(page.row, page.lines()) for page in tables.pages([page_id]) if page.row.image)
