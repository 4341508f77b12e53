"""The stages of a page, run in memory."""

from ..imaging import Array, as_grey
from ..results import PageResult, PageSlant
from ..settings import Settings
from .table import Results
from .write import fragment_corners


def process_page(image: Array, settings: Settings | None = None) -> PageResult:
    """Correct a page: grey, RGB or binary, with dark ink on light paper.

    >>> import cv2, numpy as np
    >>> image = np.full((600, 900), 255, np.uint8)
    >>> for y in range(100, 550, 80):
    ...     _ = cv2.putText(image, "the children rang the harbour bell", (60, y), 0, 1.2, 0, 2)
    >>> page = process_page(image)
    >>> page.status, len(page.lines), page.lines[0].image.shape[0]
    ('ok', 6, 64)
    """
    result: PageResult = Results(as_grey(image), settings or Settings())("write")
    return result


def estimate_page_slant(image: Array, settings: Settings | None = None) -> PageSlant:
    """Measure a page's slant in degrees, positive when strokes lean right, without finding lines.

    The angle is what was measured, however weak the evidence: check `confidence` (0 to 1).
    `Settings(fragments="paper", slant_method="wvd-paper")` is the recipe of Kavallieratou,
    Likforman-Sulem and Vasilopoulos (2018).
    """
    settings = settings or Settings()
    # Flipping would change the sign, and nothing here could say that it was done.
    result_of = Results(
        as_grey(image), settings.model_copy(update={"mirror": "no"}) if settings.mirror == "auto" else settings
    )
    found = result_of("page_slant")
    return PageSlant(found.degrees, found.confidence, fragment_corners(result_of("fragments"), result_of("clean")))
