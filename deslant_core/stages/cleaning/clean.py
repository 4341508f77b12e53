"""The first stage: from a grey scan to level ink at a size that suits the writing."""

from dataclasses import dataclass

import cv2
import numpy as np

from ...imaging import INK_LEVEL, Affine, Grey, Ink, compose, framed, levelling, reduce, scaling, warp
from ..main_body import MainBody, measure_main_body
from .evening import even_out, paper_map
from .ink import find_ink
from .page_skew import measure_page_skew, runs_upright
from .paper import is_negative, measure_paper

#: The first look at a page has about this many pixels, and assumes this main body.
_PROBE_PIXELS, _PROBE_BODY = 1e6, 9.0
#: The scan is reduced by a whole factor that leaves the main body at least this many pixels.
_WORKING_BODY = 11.0
#: Bounds the memory that a huge page with tiny writing takes.
_MOST_WORKING_PIXELS = 60e6
#: A page is blank with less ink than this, in square main bodies: about two letters.
_LEAST_INK = 0.6
#: With less skew than this, the main body can be measured as the page lies.
_LEVEL_DEG = 2.0


@dataclass(frozen=True)
class CleanPage:
    """What later stages need of a scan. All of them measure on `ink`."""

    width: int
    height: int
    negative: bool
    blank: bool
    sideways: bool  # the lines seem to run up or down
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

    def evened(self, grey: Grey) -> Grey:
        """The scan at full size, with dark ink on white paper."""
        return even_out(grey, self.paper, self.paper_cell, self.contrast, negative=self.negative)


def clean_page(grey: Grey, *, deskew: bool = True, quarter_turns: int = 0) -> CleanPage:
    """Find the writing. Its size is not known at first, so a rough look sets the scale."""
    finest = int(np.ceil(np.sqrt(grey.size / _MOST_WORKING_PIXELS)))
    factor, body = max(1, round(np.sqrt(grey.size / _PROBE_PIXELS))), _PROBE_BODY
    small = reduce(grey, factor)
    negative = is_negative(small)
    for rounds_left in (2, 1, 0):
        paper = measure_paper(np.ascontiguousarray(np.rot90(255 - small if negative else small, -quarter_turns)), body)
        ink = find_ink(paper, body)
        found, skew, sideways = _measure(ink, body)
        if found is None:
            # Hairlines may vanish in the first look, so a blank verdict needs a closer one.
            wanted, size = max(finest, (factor + 1) // 2 if rounds_left == 2 else factor), body * factor
        else:
            size = found.height * factor
            wanted = max(finest, int(size / _WORKING_BODY))
        fits = 0.7 < size / (body * factor) < 1.4 and (wanted == factor or rounds_left < 2)
        if fits or not rounds_left:
            break
        if wanted != factor:
            small = reduce(grey, wanted)
        factor, body = wanted, size / wanted

    body = size / factor
    blank = found is None or np.count_nonzero(ink >= INK_LEVEL) < _LEAST_INK * body**2
    skew = skew if deskew and not (blank or sideways) else 0.0
    turn, canvas = framed(levelling(skew), ink.shape[1], ink.shape[0])
    upright, _ = framed(np.round(levelling(90 * quarter_turns)), small.shape[1], small.shape[0])
    level, cell = paper_map(np.ascontiguousarray(np.rot90(paper.level(), quarter_turns)), paper.brightness, body)
    return CleanPage(
        width=grey.shape[1],
        height=grey.shape[0],
        negative=negative,
        blank=bool(blank),
        sideways=sideways,
        skew_deg=skew,
        contrast=paper.contrast,
        paper=level,
        paper_cell=cell * factor,
        ink=warp(ink, turn, canvas, 0),
        to_ink=compose(turn, compose(upright, scaling(1 / factor))),
    )


def _measure(ink: Ink, guess: float) -> tuple[MainBody | None, float, bool]:
    """The size of the writing, its skew, and whether it lies on its side."""
    # Large upright letters pass the first test too, but not at the size that they measure.
    if runs_upright(ink, guess):
        turned = measure_main_body(cv2.transpose(ink), guess)
        if turned and runs_upright(ink, 1.3 * turned.height):
            return turned, 0.0, True
    skew = measure_page_skew(ink, guess)
    level = warp(ink, *framed(levelling(skew), ink.shape[1], ink.shape[0]), 0) if abs(skew) > _LEVEL_DEG else ink
    return measure_main_body(level, guess), skew, False
