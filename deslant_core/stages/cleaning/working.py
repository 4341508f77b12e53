"""The reduced, upright copy of a scan on which paper and ink are told apart."""

from dataclasses import dataclass

import numpy as np

from ...imaging import Affine, Grey, LineFrame, apply, compose, framed, reduce, scaling, uprighting
from ...line_model import Found
from ..main_body import measure_main_body
from .ground import cell_of
from .paper import Paper, measure_paper
from .writing import Writing, Written

#: The scan is reduced by a whole factor that leaves the main body at least this many pixels.
_WORKING_BODY = 11.0
#: Bounds the memory that a huge page with tiny writing takes.
_MOST_WORKING_PIXELS = 60e6


@dataclass(frozen=True)
class Working:
    """`paper` and `writing` are in the copy's pixels."""

    paper: Paper
    writing: Writing
    factor: int
    from_scan: Affine
    found: Found

    def as_scanned(self, image: Grey) -> Grey:
        """A map of the copy, turned and flipped back."""
        return np.ascontiguousarray(np.rot90(image, self.found.quarter_turns)[:, :: -1 if self.found.mirrored else 1])


def working_copy(positive: Grey, found: Found) -> Working:
    """Of a scan with dark ink."""
    rough = measure_main_body(positive, np.eye(2, 3), found.lines, found.size, is_ink=False).height
    factor = max(int(np.ceil(np.sqrt(positive.size / _MOST_WORKING_PIXELS))), int(rough / _WORKING_BODY))
    body, small = max(rough / factor, 3.0), reduce(positive, factor)
    # Whole cells only, so that maps of cells still begin at the scan's corner once they are turned back.
    small = np.pad(small, [(0, -side % cell_of(body)) for side in small.shape], "edge")
    upright, _ = framed(uprighting(found.quarter_turns, found.mirrored), small.shape[1], len(small))
    from_scan = compose(upright, scaling(1 / factor))
    lines = (Written(LineFrame(apply(from_scan, line.baseline)), body * line.size / found.size) for line in found.lines)
    writing = Writing(tuple(lines), body, found.size / factor, found.skew_deg, found.familiar)
    small = np.ascontiguousarray(np.rot90(small[:, :: -1 if found.mirrored else 1], -found.quarter_turns))
    return Working(measure_paper(small, writing), writing, factor, from_scan, found)
