"""Corrected page images as views of their scans: how to get from one to the other, kept for as long as it is needed.

People correct lines on an exported image for weeks. By then its page may have been redone, with another map.
"""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ...errors import OutputError
from ...results import PageResult
from ..atomic import write_bytes
from . import parquet
from .rows import LineRow, PageRow

#: In the output folder. It is no cache, since a page that is redone does not give its earlier views again.
FOLDER = "views"
_OF_THE_PAGE = (
    *("width", "height", "image_width", "image_height", "image_kind", "to_image", "quarter_turns", "skew_deg"),
    *("leaves", "leaf_to_image"),
)


@dataclass(frozen=True)
class ImageGeometry:
    """The geometry of a page's rows, and nothing else of them."""

    page: PageRow
    lines: tuple[LineRow, ...]

    @property
    def size(self) -> tuple[int, int]:
        """Of the corrected image."""
        return self.page.image_width or 0, self.page.image_height or 0

    @property
    def scan_size(self) -> tuple[int, int]:
        """Of the scan as it was measured."""
        return self.page.width or 0, self.page.height or 0


def geometry_of_rows(page: PageRow, lines: Sequence[LineRow]) -> ImageGeometry:
    """Of a stored page that has an image."""
    bare = PageRow("", "", 0, None, "", **{name: getattr(page, name) for name in _OF_THE_PAGE})
    return ImageGeometry(bare, tuple(replace(line, text=None, confidence=None) for line in lines))


def geometry_of_result(result: PageResult) -> ImageGeometry:
    """Of a page that was corrected in memory."""
    page = PageRow(
        "", "", 0, None, "", width=result.width, height=result.height, skew_deg=result.skew_deg,
        quarter_turns=result.quarter_turns, image_kind=result._image_kind, image_width=result.image.shape[1],
        image_height=result.image.shape[0], to_image=result.to_page, leaves=result.leaves,
        leaf_to_image=result.leaf_to_page,
    )  # fmt: skip
    lines = (
        LineRow(
            "", "", line.baseline, line.polygon, line.slant_deg, "", line.id, line.region_id, None, line.main_body_px,
            line._map.width, line._map.height, line._map.columns, line._map.top, line._map.bottom, leaf=line.leaf,
        )
        for line in result.lines
    )  # fmt: skip
    return ImageGeometry(page, tuple(lines))


def remember(out: Path, page_id: str, view: ImageGeometry) -> None:
    """A view is kept once. Results that cannot be written to can still be exported."""
    data = parquet.rows_to_bytes(ImageGeometry, [view])
    path = out / FOLDER / page_id / f"{hashlib.sha256(data).hexdigest()[:16]}.parquet"
    with suppress(OutputError):
        if not (path.exists() and path.stat().st_size == len(data)):
            write_bytes(path, data)


def recall(out: Path, page_id: str) -> Iterator[ImageGeometry]:
    """All of a page's that can be read."""
    for path in sorted((out / FOLDER / page_id).glob("*.parquet")):
        with suppress(*parquet.DAMAGED):
            yield from parquet.read_rows(ImageGeometry, path)
