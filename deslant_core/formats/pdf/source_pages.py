"""A scan that is a page of a PDF, taken over with its images and masks as they are."""

import zlib
from pathlib import Path
from typing import Any

import numpy as np
import pikepdf
from pikepdf import Name

from ...imaging import Array
from .pictures import Picture
from .streaming import ObjectWriter

_SHOWING = ("Tj", "TJ", "'", '"')
_INVISIBLE = 3
#: Forms within forms are followed this deep, as when the page is read.
_DEEPEST = 15


def page_picture(writer: ObjectWriter, path: Path, frame: int, *, keep_text: bool) -> Picture:
    """An earlier recogniser's invisible text would be found beside the new, so it stays only if asked."""
    with path.open("rb") as file, pikepdf.open(file) as source:
        page = source.pages[frame]
        media, crop = (
            np.sort(np.array(list(map(float, box))).reshape(2, 2), axis=0) for box in (page.mediabox, page.cropbox)
        )
        low, high = np.maximum(media[0], crop[0]), np.minimum(media[1], crop[1])
        low, high = (low, high) if (low < high).all() else media
        resources = page.obj.get("/Resources", pikepdf.Dictionary())
        steps = pikepdf.parse_content_stream(page)
        content = pikepdf.unparse_content_stream(steps if keep_text else _visible(steps, resources, _DEEPEST))
        form = {
            "/Type": Name.XObject, "/Subtype": Name.Form, "/BBox": [*low.tolist(), *high.tolist()],
            "/Resources": resources, "/Group": page.obj.get("/Group"), "/Filter": Name.FlateDecode,
        }  # fmt: skip
        writer.change_source()
        number = writer.add(form, zlib.compress(content))
        turns, unit = int(page.obj.get("/Rotate", 0)) // 90 % 4, float(page.obj.get("/UserUnit", 1))
    width, height = ((high - low) * unit)[:: -1 if turns % 2 else 1]
    return Picture(number, _to_scan(low, high, turns), (width, height))


def _to_scan(low: Array, high: Array, turns: int) -> Array:
    one = np.array([0, 0, 1])
    x, up = np.c_[np.eye(2), -low] / (high - low)[:, None]
    y = one - up
    for _ in range(turns):
        x, y = one - y, x
    return np.array([x, y])


def _visible(steps: list[Any], resources: Any, depth: int) -> list[Any]:
    """The steps without those that show invisible text. The forms that they draw are changed likewise, in memory."""
    kept, modes = [], [0]
    for step in steps:
        operator = str(step.operator)
        if operator == "q":
            modes.append(modes[-1])
        elif operator == "Q" and len(modes) > 1:
            modes.pop()
        elif operator == "Tr" and len(step.operands):
            modes[-1] = step.operands[0]
        elif operator == "Do" and len(step.operands) and depth:
            form = resources.get("/XObject", {}).get(str(step.operands[0]))
            if isinstance(form, pikepdf.Stream) and form.get("/Subtype") == Name.Form:
                inner = _visible(pikepdf.parse_content_stream(form), form.get("/Resources", resources), depth - 1)
                form.write(zlib.compress(pikepdf.unparse_content_stream(inner)), filter=Name.FlateDecode)
        if operator not in _SHOWING or modes[-1] != _INVISIBLE:
            kept.append(step)
    return kept
