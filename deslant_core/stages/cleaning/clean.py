"""From a grey scan to level ink at a size that suits the writing."""

from dataclasses import dataclass

import cv2
import numpy as np

from ...imaging import (
    INK_LEVEL,
    Affine,
    Grey,
    Ink,
    LineFrame,
    Points,
    apply,
    compose,
    framed,
    invert,
    levelling,
    reduce,
    scaling,
    uprighting,
    warp,
)
from ...line_model import Found
from ..main_body import measure_main_body
from .evening import even_out, tone_of, whiten
from .ground import cell_of, paper_map
from .ink import find_ink
from .pale import deepen, pale_gains
from .paper import Paper, measure_paper
from .writing import Writing, Written

#: The scan is reduced by a whole factor that leaves the main body at least this many pixels.
_WORKING_BODY = 11.0
#: Bounds the memory that a huge page with tiny writing takes.
_MOST_WORKING_PIXELS = 60e6
#: Share of its area that an empty page may have inked, in specks and edges.
_SPECKS = 0.004
#: Darkness, of 255, that stains and show-through stay under.
_STAINS = 80
#: A stroke is up to this many times darker in the scan than in its reduced and softened copy.
_SHARPER = 1.6
#: Grey level of the evened scan that pale strokes are deepened to, at most.
_DEEPEST = 40
#: Grey level from which on what is left on a rule is a stroke.
_CROSSING = 160
#: Share of the contrast from which a rule shows on the evened page.
_VISIBLE = 0.2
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
    gains: Grey  # for pale strokes, in the same cells; empty without any
    #: Where there is furniture, how dark its pixels can be with the writing alone, and with the furniture alone; as
    #: grey levels of the evened scan, reduced by `factor`. Both are empty on a page without any.
    only_writing: Grey
    only_furniture: Grey
    factor: int
    rules: Points  # of the scan, about a main body apart on the furniture that shows in it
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
        evened = even_out(grey, self.paper, self.paper_cell, self.contrast, negative=self.negative)
        deepen(evened, self.gains, self.paper_cell, _DEEPEST, white=255)
        return evened

    def clear(self, evened: Grey) -> None:
        """Take the furniture from the evened scan, in place. Strokes that cross it stay whole."""
        whiten(evened, self.only_writing, self.factor)


def clean_page(grey: Grey, found: Found, *, deskew: bool = True) -> CleanPage:
    """Part ink from paper. Both are judged where the lines are, so no ruler or surround misleads."""
    rough = measure_main_body(grey, _AS_IT_IS, found.lines, found.size, is_ink=False).height
    factor = max(int(np.ceil(np.sqrt(grey.size / _MOST_WORKING_PIXELS))), int(rough / _WORKING_BODY))
    small, body = reduce(grey, factor), max(rough / factor, 3.0)
    # Whole cells only, so that maps of cells still begin at the scan's corner once they are turned back.
    small = np.pad(small, [(0, -side % cell_of(body)) for side in small.shape], mode="edge")
    upright, _ = framed(uprighting(found.quarter_turns, found.mirrored), small.shape[1], small.shape[0])
    to_upright = compose(upright, scaling(1 / factor))
    lines = [
        Written(LineFrame(apply(to_upright, line.baseline)), body * line.size / found.size) for line in found.lines
    ]
    flip = np.s_[:, :: -1 if found.mirrored else 1]
    small = np.ascontiguousarray(np.rot90((255 - small if found.negative else small)[flip], -found.quarter_turns))
    writing = Writing(tuple(lines), body, found.size / factor, found.skew_deg, found.familiar)
    paper = measure_paper(small, writing)
    gains, cell = pale_gains(paper, lines), paper.ground.cell
    for darkness in (paper.darkness, paper.noise):
        deepen(darkness, gains, cell, int(paper.contrast))
    only_writing, only_furniture = _layers(paper)
    skew = found.skew_deg if deskew else 0.0
    turn, canvas = framed(levelling(skew), small.shape[1], small.shape[0])

    def as_scanned(image: Grey) -> Grey:
        return np.ascontiguousarray(np.rot90(image, found.quarter_turns)[flip])

    return CleanPage(
        width=grey.shape[1],
        height=grey.shape[0],
        negative=found.negative,
        skew_deg=skew,
        contrast=paper.contrast,
        paper=as_scanned(paper_map(paper.level(), paper.ground, lines)),
        paper_cell=cell * factor,
        gains=as_scanned(gains),
        only_writing=as_scanned(only_writing),
        only_furniture=as_scanned(only_furniture),
        factor=factor,
        rules=apply(invert(to_upright), _on_rules(paper, body)),
        ink=warp(find_ink(paper, writing), turn, canvas, 0),
        to_ink=compose(turn, to_upright),
    )


def _on_rules(paper: Paper, body: float) -> Points:
    if not paper.furniture.size:
        return np.zeros((0, 2))
    step, least = max(1, round(body)), _VISIBLE * max(paper.contrast, _STAINS)
    cells = cv2.dilate(paper.furniture, np.ones((step, step), np.uint8))[::step, ::step]
    return np.argwhere(cells > least)[:, ::-1] * float(step)


def _layers(paper: Paper) -> tuple[Grey, Grey]:
    if not paper.furniture.size:
        return paper.furniture, paper.furniture
    tones, ruled = tone_of(np.arange(256), paper.contrast), paper.furniture > 0
    writing = cv2.LUT(cv2.convertScaleAbs(paper.darkness, alpha=_SHARPER), tones)
    # Under a stroke the rule has just its own darkness. Elsewhere it may have any.
    crossed = cv2.dilate((writing < _CROSSING).view(np.uint8), np.ones((3, 3), np.uint8))
    return writing * ruled, np.where(ruled, cv2.LUT(paper.furniture, tones) * crossed, np.uint8(255))
