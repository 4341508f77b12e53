"""The reduced, upright copy of a scan on which paper and ink are told apart."""

from dataclasses import dataclass

import cv2
import numpy as np

from ...imaging import Affine, Grey, LineFrame, apply, compose, framed, reduce, scaling, uprighting
from ...line_model import Found
from ..main_body import measure_main_body
from .ground import THIRDS, cell_of
from .paper import Paper, measure_paper
from .text_area import Writing, Written

#: The scan is reduced by a factor that leaves the main body at least this many pixels.
_WORKING_BODY = 11.0
#: Below this the factor goes in `THIRDS`, since the next whole one is far off. A cell then has three pixels, and so a
#: whole number of the scan's.
_WHOLE_FROM = 3
#: Bounds the memory that a huge page with tiny writing takes.
_MOST_WORKING_PIXELS = 60e6


@dataclass(frozen=True)
class Working:
    """`paper` and `writing` are in the copy's pixels."""

    paper: Paper
    writing: Writing
    factor: float
    from_scan: Affine
    found: Found

    def as_scanned(self, image: Grey) -> Grey:
        """A map of the copy, turned and flipped back."""
        return np.ascontiguousarray(np.rot90(image, self.found.quarter_turns)[:, :: -1 if self.found.mirrored else 1])


def working_copy(positive: Grey, found: Found) -> Working:
    """Of a scan with dark ink."""
    rough = measure_main_body(positive, np.eye(2, 3), found.lines, found.size, is_ink=False).height
    steps = THIRDS if rough < _WHOLE_FROM * _WORKING_BODY else 1
    least = float(np.ceil(np.sqrt(positive.size / _MOST_WORKING_PIXELS)))
    factor = max(least, int(steps * rough / _WORKING_BODY) / steps)
    body, small = max(rough / factor, 3.0), _softened(reduce(positive, int(factor)), int(factor) / factor)
    # Whole cells only, so that maps of cells still begin at the scan's corner once they are turned back.
    small = np.pad(small, [(0, -side % cell_of(body)) for side in small.shape], "edge")
    upright, _ = framed(uprighting(found.quarter_turns, found.mirrored), small.shape[1], len(small))
    from_scan = compose(upright, scaling(1 / factor))
    lines = (Written(LineFrame(apply(from_scan, line.baseline)), body * line.size / found.size) for line in found.lines)
    writing = Writing(tuple(lines), body)
    small = np.ascontiguousarray(np.rot90(small[:, :: -1 if found.mirrored else 1], -found.quarter_turns))
    return Working(measure_paper(small, writing), writing, factor, from_scan, found)


def _softened(grey: Grey, scale: float) -> Grey:
    """With less grain, at this scale. Interpolating does a part of that."""
    if scale == 1:
        return cv2.GaussianBlur(grey, (3, 3), 0.6)
    return cv2.resize(cv2.GaussianBlur(grey, (3, 3), 0.5), None, fx=scale, fy=scale)
