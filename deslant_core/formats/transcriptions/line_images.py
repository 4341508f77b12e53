"""Stored line images, and the rows that tie a text to one."""

from collections.abc import Sequence
from pathlib import Path

import cv2
import numpy as np

from ...errors import DeslantError
from ...imaging import Array, Grey, Points, paired
from ...text import look_of
from ..stores.geometry import line_map
from ..stores.rows import LineRow, PageRow
from .store import TextRow


def line_image(out: Path, line: LineRow) -> Grey:
    """The image that the row describes."""
    path = out / line.image
    try:
        data = np.fromfile(path, np.uint8)
    except FileNotFoundError:
        raise DeslantError(f"{path} is missing; `deslant run` writes it again") from None
    image = cv2.imdecode(data, cv2.IMREAD_GRAYSCALE) if len(data) else None
    if image is None:
        raise DeslantError(f"{path} is damaged; delete it and run again")
    if image.shape != (line.image_height, line.image_width):
        raise DeslantError(f"{path} does not match lines.parquet; `deslant run` writes both again")
    return image.astype(np.uint8, copy=False)


def look_along(baseline: Points, line: LineRow, image: Grey, moves: Sequence[float] = (0, 0)) -> bytes:
    """The look of the line's image between the ends of a baseline, each moved by this share of its height."""
    first, last = line_map(line).from_scan(baseline[[0, -1]])[:, 0] + np.multiply(moves, len(image))
    return look_of(image, first, last)


def text_row(
    page: PageRow,
    line: LineRow,
    image: Grey,
    text: str,
    origin: str,
    *,
    by_person: bool = False,
    columns: Array | None = None,
    key: str = "",
) -> TextRow:
    """`columns` are the left and right end of each word in the image, where a recogniser gave them."""
    places = np.zeros((0, 2))
    if columns is not None:
        places = line_map(line).to_scan(paired(columns.ravel(), line.image_height / 2)).round(1)
    look = look_along(line.baseline, line, image)
    return TextRow(
        line.line_id,
        text,
        origin,
        by_person,
        None,
        page.sha256,
        line.baseline,
        look,
        places,
        bool(line.text),
        key,
    )
