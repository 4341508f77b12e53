"""From a grey scan to level ink at a size that suits the writing."""

import math
from dataclasses import dataclass, field

import cv2
import numpy as np

from ...imaging import INK_LEVEL, Affine, Grey, Ink, compose, framed, levelling, warp
from ...line_model import Found
from .background import even_out, keep_tones, tone_of
from .ground import paper_map
from .ink import find_ink
from .pale import deepen, pale_gains
from .ruling import Rule, measure_rules, tilt_of, without_rules
from .text_area import RIM
from .working_copy import working_copy

#: Share of its area that an empty page may have inked, in specks and edges.
_SPECKS = 0.004
#: Darkness, of 255, that stains and show-through stay under.
_STAINS = 80
#: Grey level of the normalised scan that pale strokes are deepened to, at most.
_DEEPEST = 40
#: A page is ruled if a rule of this darkness, of 255, runs among its lines for this many sizes. Flourishes are shorter.
_VISIBLE, _LEAST_RULING = 20, 10.0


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
    rules: tuple[Rule, ...] = ()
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

    def without_ruling(self, grey: Grey) -> tuple[Grey, Grey]:
        """The scan with dark ink and no rules among its lines; and those alone, as normalised, or an empty image."""
        grey, rules = ~grey if self.negative else grey, [rule for rule in self.rules if not rule.stays]
        if not rules:
            return grey, _none()
        light = np.full(grey.shape, 255, np.uint8)
        plain = without_rules(grey, rules, light)
        return plain, cv2.LUT(light, tone_of(255 - np.arange(256), self.contrast), light)

    def normalised(self, grey: Grey) -> Grey:
        """A scan with dark ink, at full size, on white paper."""
        normalised = even_out(grey, self.paper, self.paper_cell, self.contrast)
        deepen(normalised, self.gains, self.paper_cell, _DEEPEST, white=255)
        keep_tones(normalised, grey, self.pictures, self.paper_cell)
        return normalised


def clean_page(grey: Grey, found: Found, *, deskew: bool = True) -> CleanPage:
    """Part ink from paper. Both are judged where the lines are, so no ruler or surround misleads."""
    positive = ~grey if found.negative else grey
    rules = measure_rules(positive, found)
    copy = working_copy(without_rules(positive, rules), found)
    paper, writing, factor, as_scanned = copy.paper, copy.writing, copy.factor, copy.as_scanned
    lines = writing.lines
    gains, cell = pale_gains(paper, lines), paper.ground.cell
    for darkness in (paper.darkness, paper.noise):
        deepen(darkness, gains, cell, int(paper.contrast))
    skew = found.skew_deg if deskew else 0.0
    turn, canvas = framed(levelling(skew), *paper.darkness.shape[::-1])
    level, pictures = map(as_scanned, paper_map(paper.level(), paper.ground, lines))
    to_ink = compose(turn, copy.from_scan)
    among = [rule for rule in rules if not (rule.stays or rule.is_edge) and rule.darkest.max() > _VISIBLE]
    ruled = any(rule.length > _LEAST_RULING * found.size and _is_within(rule, grey.shape) for rule in among)
    return CleanPage(
        width=grey.shape[1],
        height=grey.shape[0],
        negative=found.negative,
        skew_deg=skew,
        rules_tilt_deg=tilt_of(among, to_ink) if ruled and deskew else 0.0,
        contrast=paper.contrast,
        paper=level,
        paper_cell=round(cell * factor),
        pictures=pictures,
        gains=as_scanned(gains),
        rules=rules,
        ruled=ruled,
        ink=warp(find_ink(paper, writing), turn, canvas, 0),
        to_ink=to_ink,
    )


def _is_within(rule: Rule, shape: tuple[int, ...]) -> bool:
    """Whether it is clear of the scan's rim, where a leaf's edges and its fold lie."""
    return bool(np.abs(rule.course.mean(axis=0) / shape[::-1] - 0.5).max() < 0.5 - RIM)
