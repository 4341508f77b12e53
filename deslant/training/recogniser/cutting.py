"""The line images of a transcribed page, as a run would write them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from deslant_core import LineResult, Settings
from deslant_core.imaging import Grey
from deslant_core.layout import Layout, LayoutLine
from deslant_core.recognisers.builtin import network_line
from deslant_core.stages import STAGES

from .batches import Sample
from .transcriptions import as_on_the_page, normalised

SETTINGS = Settings(orient=False, mirror="no")
#: In main bodies, along and across: a found line is the labelled one if both its ends lie this near.
_NEAR = (1.5, 1.0)
#: Columns to a character, and columns to spare: outside these, the text is not that of the image.
_NARROWEST, _WIDEST, _SPARE = 3.5, 45, 60


def cut_lines(book: str, scan: Grey, lines: Sequence[LayoutLine]) -> list[Sample]:
    """Each as it was labelled and, where the line model finds the same line, as that finds it."""
    size = scan.shape[1], len(scan)
    known: dict[str, Any] = {"scan": scan}
    found = _lines(known, None)
    ends, samples = np.array([line.baseline[[0, -1]] for line in found]).reshape(-1, 2, 2), []
    for line in _lines(known, Layout(book, *size, tuple(lines)).fitted(size, size)):
        text, image = as_on_the_page(normalised(line.text or "")), network_line(line.image)
        if text and _NARROWEST * len(text) < image.shape[1] < _WIDEST * len(text) + _SPARE:
            is_same = (abs(ends - line.baseline[[0, -1]]) / line.main_body_px < _NEAR).all(axis=(1, 2))
            same = [network_line(found[at].image) for at in np.flatnonzero(is_same)[:1]]
            samples.append(Sample(book, text, (image, *same)))
    return samples


def _lines(known: dict[str, Any], layout: Layout | None) -> Sequence[LineResult]:
    """The results that do not depend on the layout are kept in `known`, for the next one."""
    for name in ("lines", "words", "local_slant", "write"):
        known.pop(name, None)
    known["layout"] = layout

    def result(name: str) -> Any:
        if name not in known:
            known[name] = STAGES[name].run(result, SETTINGS)
        return known[name]

    return result("write").lines
