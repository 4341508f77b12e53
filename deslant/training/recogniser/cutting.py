"""The line images of a transcribed page, as a run would write them."""

from collections.abc import Sequence

import numpy as np

from deslant_core import Settings
from deslant_core.imaging import Grey
from deslant_core.layout import Layout, LayoutLine
from deslant_core.recognisers.builtin import network_line
from deslant_core.stages import Results

from .batches import Sample
from .transcriptions import as_on_the_page, normalised

SETTINGS = Settings(orient=False, mirror="no")
_BEFORE_THE_LAYOUT = ("detect", "clean", "main_body", "fragments", "page_slant")
#: In main bodies, along and across: a found line is the labelled one if both its ends lie this near.
_NEAR = (1.5, 1.0)
#: Columns to a character, and columns to spare: outside these, the text is not that of the image.
_NARROWEST, _WIDEST, _SPARE = 3.5, 45, 60


def cut_lines(book: str, scan: Grey, lines: Sequence[LayoutLine]) -> list[Sample]:
    """Each as it was labelled and, where the line model finds the same line, as that finds it."""
    size = scan.shape[1], len(scan)
    as_found = Results(scan, SETTINGS)
    found, shared = as_found("write").lines, {name: as_found(name) for name in _BEFORE_THE_LAYOUT}
    as_labelled = Results(scan, SETTINGS, layout=Layout(book, *size, tuple(lines)).fitted(size, size), **shared)
    ends, samples = np.array([line.baseline[[0, -1]] for line in found]).reshape(-1, 2, 2), []
    for line in as_labelled("write").lines:
        text, image = as_on_the_page(normalised(line.text or "")), network_line(line.image)
        if text and _NARROWEST * len(text) < image.shape[1] < _WIDEST * len(text) + _SPARE:
            is_same = (abs(ends - line.baseline[[0, -1]]) / line.main_body_px < _NEAR).all(axis=(1, 2))
            same = [network_line(found[at].image) for at in np.flatnonzero(is_same)[:1]]
            samples.append(Sample(book, text, (image, *same)))
    return samples
