"""From a grey scan to level ink at a size that suits the writing."""

from dataclasses import dataclass

import numpy as np

from ...imaging import (
    INK_LEVEL,
    Affine,
    Grey,
    Ink,
    LineFrame,
    apply,
    compose,
    framed,
    levelling,
    reduce,
    scaling,
    uprighting,
    warp,
)
from ...line_model import Found
from ..main_body import measure_main_body
from .evening import even_out, paper_map
from .ink import find_ink
from .pale import deepen_pale_lines
from .paper import measure_paper

#: The scan is reduced by a whole factor that leaves the main body at least this many pixels.
_WORKING_BODY = 11.0
#: Bounds the memory that a huge page with tiny writing takes.
_MOST_WORKING_PIXELS = 60e6
#: Share of its area that an empty page may have inked, in specks and edges.
_SPECKS = 0.004
#: Darkness, of 255, that stains and show-through stay under.
_STAINS = 80
_AS_IT_IS = np.eye(2, 3)


@dataclass(frozen=True)
class CleanPage:
    """What later stages need of a scan. All of them measure on `ink`."""

    width: int
    height: int
    negative: bool
    skew_deg: float
    contrast: float
    paper: Grey
    paper_cell: int
    ink: Ink
    to_ink: Affine  # from the scan to `ink`

    @property
    def scale(self) -> float:
        """Pixels of `ink` to a pixel of the scan."""
        return float(np.hypot(*self.to_ink[0, :2]))

    @property
    def has_marks(self) -> bool:
        """Whether there is more than specks and edges."""
        return bool(np.mean(self.ink >= INK_LEVEL) >= _SPECKS)

    @property
    def has_ink(self) -> bool:
        """Whether those marks are too dark for stains, fibres or show-through."""
        return self.contrast >= _STAINS and self.has_marks

    def evened(self, grey: Grey) -> Grey:
        """The scan at full size, with dark ink on white paper."""
        return even_out(grey, self.paper, self.paper_cell, self.contrast, negative=self.negative)


def clean_page(grey: Grey, found: Found, *, deskew: bool = True) -> CleanPage:
    """Part ink from paper. Both are judged where the lines are, so no ruler or surround misleads."""
    rough = measure_main_body(grey, _AS_IT_IS, found.lines, found.size, is_ink=False).height
    factor = max(int(np.ceil(np.sqrt(grey.size / _MOST_WORKING_PIXELS))), int(rough / _WORKING_BODY))
    small, body = reduce(grey, factor), max(rough / factor, 3.0)
    upright, _ = framed(uprighting(found.quarter_turns, found.mirrored), small.shape[1], small.shape[0])
    to_upright = compose(upright, scaling(1 / factor))
    lines = [(LineFrame(apply(to_upright, line.baseline)), body * line.size / found.size) for line in found.lines]
    flip = np.s_[:, :: -1 if found.mirrored else 1]
    small = np.ascontiguousarray(np.rot90((255 - small if found.negative else small)[flip], -found.quarter_turns))
    writing = [frame.to_image(np.arange(0, frame.length + 1, body), -own / 2) for frame, own in lines]
    paper = measure_paper(small, body, np.concatenate([np.zeros((0, 2)), *writing]))
    deepen_pale_lines(paper, lines)
    skew = found.skew_deg if deskew else 0.0
    turn, canvas = framed(levelling(skew), small.shape[1], small.shape[0])
    level, cell = paper_map(
        np.ascontiguousarray(np.rot90(paper.level(), found.quarter_turns)[flip]), paper.brightness, body
    )
    return CleanPage(
        width=grey.shape[1],
        height=grey.shape[0],
        negative=found.negative,
        skew_deg=skew,
        contrast=paper.contrast,
        paper=level,
        paper_cell=cell * factor,
        ink=warp(find_ink(paper, body), turn, canvas, 0),
        to_ink=compose(turn, to_upright),
    )
