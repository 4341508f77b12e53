"""From a grey scan to level ink at a size that suits the writing."""

import math
from dataclasses import dataclass, field

import cv2
import numpy as np

from ...imaging import INK_LEVEL, Affine, Grey, Ink, compose, framed, levelling, warp
from ...line_model import Found
from .background import even_out, keep_tones, tone_of, whiten
from .ground import paper_map
from .ink import find_ink
from .layers import crosses_lines, is_ruled, layers_of
from .pale import deepen, pale_gains
from .ruling import Ruling, find_ruling, light_of, skew_of_rules, without_ruling
from .working_copy import working_copy

#: Share of its area that an empty page may have inked, in specks and edges.
_SPECKS = 0.004
#: Darkness, of 255, that stains and show-through stay under.
_STAINS = 80
#: Grey level of the normalised scan that pale strokes are deepened to, at most.
_DEEPEST = 40


def _none() -> Grey:
    return np.zeros((0, 0), np.uint8)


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
    # Each image below is empty on a page that has no such thing.
    pictures: Grey = field(default_factory=_none)  # the paper's brightness in those of its cells that are painted
    gains: Grey = field(default_factory=_none)  # for pale strokes, in the same cells
    #: Where there are non-text marks, how dark its pixels can be with the writing alone, and with the non-text marks
    #: alone; as
    #: grey levels of the normalised scan, reduced by `factor`.
    only_writing: Grey = field(default_factory=_none)
    only_non_text: Grey = field(default_factory=_none)
    factor: float = 1.0
    rulings: tuple[Ruling, ...] = ()  # printed ones, which are no part of those non-text marks
    ruled: bool = False  # whether rules or a frame show among the lines, or close about them
    rules_tilt_deg: float = 0.0  # their skew beyond `skew_deg`. They are the better guide to how the leaf lies.

    @property
    def scale(self) -> float:
        """Pixels of `ink` to a pixel of the scan."""
        return math.hypot(self.to_ink[0, 0], self.to_ink[0, 1])

    @property
    def has_marks(self) -> bool:
        """Whether there is more than specks and edges."""
        return bool(np.mean(self.ink >= INK_LEVEL) >= _SPECKS)

    @property
    def has_ink(self) -> bool:
        """Whether those marks are too dark for stains, fibres or show-through."""
        return self.contrast >= _STAINS and self.has_marks

    def normalised(self, grey: Grey, *, with_ruling: bool = True) -> Grey:
        """The scan at full size, with dark ink on white paper."""
        grey = ~grey if self.negative else grey
        normalised = even_out(
            grey if with_ruling else without_ruling(grey, self.rulings), self.paper, self.paper_cell, self.contrast
        )
        deepen(normalised, self.gains, self.paper_cell, _DEEPEST, white=255)
        keep_tones(normalised, grey, self.pictures, self.paper_cell)
        return normalised

    def rule(self, image: Grey, from_scan: Affine) -> None:
        """Draw the printed ruling on an image of the page, in place."""
        if self.rulings:
            light = light_of(self.rulings, from_scan, (image.shape[1], len(image)))
            cv2.multiply(image, cv2.LUT(light, tone_of(255 - np.arange(256), self.contrast)), image, scale=1 / 255)

    def clear(self, normalised: Grey) -> None:
        """Take the other non-text marks from a scan without ruling, in place. Strokes across them stay whole."""
        whiten(normalised, self.only_writing, self.factor)


def clean_page(grey: Grey, found: Found, *, deskew: bool = True) -> CleanPage:
    """Part ink from paper. Both are judged where the lines are, so no ruler or surround misleads."""
    positive = ~grey if found.negative else grey
    copy = working_copy(positive, found)
    paper, writing = copy.paper, copy.writing
    ruled = is_ruled(paper, writing)
    of_rules = skew_of_rules(paper.non_text, paper.ruling_deg) if ruled and deskew else None
    rulings: tuple[Ruling, ...] = ()
    if ruled and crosses_lines(paper, writing):
        rulings = find_ruling(positive, copy.as_scanned(paper.non_text), copy.factor, writing.body * copy.factor)
    if rulings:  # all is measured anew, as on plain paper
        copy = working_copy(without_ruling(positive, rulings), found)
    paper, writing, factor, as_scanned = copy.paper, copy.writing, copy.factor, copy.as_scanned
    lines = writing.lines
    gains, cell = pale_gains(paper, lines), paper.ground.cell
    for darkness in (paper.darkness, paper.noise):
        deepen(darkness, gains, cell, int(paper.contrast))
    only_writing, only_non_text = layers_of(paper)
    skew = found.skew_deg if deskew else 0.0
    turn, canvas = framed(levelling(skew), *paper.darkness.shape[::-1])
    level, pictures = map(as_scanned, paper_map(paper.level(), paper.ground, lines))
    return CleanPage(
        width=grey.shape[1],
        height=grey.shape[0],
        negative=found.negative,
        skew_deg=skew,
        rules_tilt_deg=0.0 if of_rules is None else of_rules - skew,
        contrast=paper.contrast,
        paper=level,
        paper_cell=round(cell * factor),
        pictures=pictures,
        gains=as_scanned(gains),
        only_writing=as_scanned(only_writing),
        only_non_text=as_scanned(only_non_text),
        factor=factor,
        rulings=rulings,
        ruled=ruled,
        ink=warp(find_ink(paper, writing), turn, canvas, 0),
        to_ink=compose(turn, copy.from_scan),
    )
