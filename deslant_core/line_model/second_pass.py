"""A second pass for what the first cannot read: glosses, large headings, notes across the page and inverted lines."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import cv2
import numpy as np

from ..imaging import Array, Points, apply
from .network_inputs import InputMaker, NetworkInput
from .orientation import SURELY_FAMILIAR, Orientation
from .ridges import INSIDE
from .signals import AXIS, COARSE, DIRECTION, LOG_SIZE, SIZE
from .tracing import FoundLine, lines_in

#: Writing gets a view of its own if it lies steeper than this against the page's lines; if its logit of being upright
#: is under this; or if it is this many times too large.
_STEEP_DEG, _INVERTED, _LARGE = 35.0, -1.0, 1.9
#: In square sizes: the least patch of each kind. A word or two may look the same upside down.
_LEAST_NOTE, _LEAST_INVERTED, _LEAST_HEADING = 1.5, 3.5, 6.0
#: At most this many patches of a kind are looked at.
_MOST_PATCHES = 24
#: Their views together have at most this many times the pixels of the page's, since noise is steep everywhere.
_MOST_WORK = 3
#: Hatching has a direction too, so a patch must look upright in its view (a mean logit), and its lines be this sure.
_UPRIGHT, _SURE = 1.0, 0.6
#: The same logit for a line that was turned over. A short one reaches less than a page does. And what it must gain.
_ONCE_TURNED, _TURN_GAIN = 3.0, 10.0
#: In sizes: the paper that a patch's view shows around it. And the share of a line that must lie in the patch.
_AROUND, _WITHIN = 1.5, 0.6
#: Lines that are upside down get baselines too, only wrong ones. The right ones need just this share of their evidence.
_AGAINST_INVERTED = 0.5
#: A gloss has under this share of the page's size, and another baseline close below this share of it.
_GLOSS_SIZE, _GLOSS_SQUEEZED = 0.75, 0.25
#: A page with this many is read again this many times closer, if that enlarges the scan by no more than the last.
_MANY_GLOSSES, _CLOSER, _MOST_ENLARGED = 6, 1.4, 1.1


@dataclass(frozen=True)
class _Patch:
    """Cells of the page's view, and how to look at them. Of several angles, the one that looks upright wins."""

    inside: Array
    scale: float
    degrees: tuple[float, ...]
    keeps: Callable[[FoundLine], bool]
    yields: Callable[[FoundLine], bool] = lambda line: True
    least_share: float = 1.0  # of the evidence for the lines that would yield

    def holds(self, line: FoundLine, view: NetworkInput) -> bool:
        baseline = apply(view.from_scan, line.baseline)
        x, y = (chord := baseline[-1] - baseline[0]) / max(float(np.hypot(*chord)), 1e-9)
        middle = baseline + INSIDE * line.size * view.scale * np.array([y, -x])
        column, row = np.clip(middle // COARSE, 0, np.array(self.inside.shape[::-1]) - 1).astype(int).T
        return bool(self.inside[row, column].mean() > _WITHIN)


def level_lines(viewer: InputMaker, view: NetworkInput) -> tuple[list[FoundLine], float]:
    """What `lines_in` gives for the page, from a closer view if it is glossed."""
    lines, missed = lines_in(view)
    glosses = sum(line.size < _GLOSS_SIZE * view.size and line.squeezed > _GLOSS_SQUEEZED for line in lines)
    if glosses < _MANY_GLOSSES or _CLOSER * view.scale > _MOST_ENLARGED:
        return lines, missed
    return lines_in(viewer.look(_CLOSER * view.scale, view.degrees))


def with_second_pass(orientation: Orientation, lines: list[FoundLine]) -> list[FoundLine]:
    """Look at each such patch in a view of its own, and take its lines from there if they are better."""
    viewer, view = orientation.viewer, orientation.view
    room, inverted = _MOST_WORK * max(view.image.size, 1e6), () if orientation.is_illegible else _upside_down(view)
    for patch in (*inverted, *_headings(view), *_notes(view)):
        around = _around(patch, view)
        if (work := len(patch.degrees) * np.ptp(around, axis=0).prod() * patch.scale**2) > room:
            continue
        room -= work
        own = max(
            (viewer.look(patch.scale, degrees, around) for degrees in patch.degrees), key=NetworkInput.uprightness
        )
        found = [line for line in lines_in(own)[0] if patch.holds(line, view) and patch.keeps(line)]
        if _evidence(found) <= _LEAST_NOTE * SIZE / patch.scale:
            continue
        replaced = [patch.yields(line) and patch.holds(line, view) for line in lines]
        before = _evidence([line for line, gone in zip(lines, replaced, strict=True) if gone])
        if _evidence(found) > patch.least_share * before:
            lines = [line for line, gone in zip(lines, replaced, strict=True) if not gone] + found
    return lines


def _notes(view: NetworkInput) -> Iterator[_Patch]:
    cos, sin = view.maps.writing[AXIS]
    steep = view.text & (cos < np.cos(np.radians(2 * _STEEP_DEG)) * np.hypot(cos, sin))
    for inside in _patches(steep, _LEAST_NOTE, (3, 3)):
        cells = inside & steep
        degrees = view.degrees + np.degrees(np.arctan2(sin[cells].sum(), cos[cells].sum())) / 2
        yield _Patch(inside, view.scale, (degrees, degrees + 180), _is_sure)


def _upside_down(view: NetworkInput) -> Iterator[_Patch]:
    """Only in a script whose way up the model knows. A short line says little, so all such writing speaks for it."""
    direction = view.maps.writing[DIRECTION][0]
    inverted = view.text & (direction < _INVERTED) & (view.familiarity > SURELY_FAMILIAR)
    for inside in _patches(inverted, _LEAST_INVERTED, (5, 9)):
        before = float(min(direction[inside & inverted].mean(), direction[inverted].mean()))

        def keeps(line: FoundLine, before: float = before) -> bool:
            return line.familiarity > SURELY_FAMILIAR and line.uprightness > max(_ONCE_TURNED, before + _TURN_GAIN)

        yield _Patch(
            inside, view.scale, (view.degrees + 180,), keeps, lambda line: line.uprightness < 0, _AGAINST_INVERTED
        )


def _headings(view: NetworkInput) -> Iterator[_Patch]:
    sizes = view.maps.writing[LOG_SIZE]
    large = view.text & (sizes > np.log(_LARGE))
    for inside in _patches(large, _LEAST_HEADING, (3, 13)):
        scale = view.scale / float(np.exp(np.median(sizes[inside & large])))

        def keeps(line: FoundLine) -> bool:
            return line.uprightness > _UPRIGHT and line.size * view.scale > np.sqrt(_LARGE) * SIZE

        yield _Patch(inside, scale, (view.degrees,), keeps)


def _patches(cells: Array, least: float, reach: tuple[int, int]) -> Iterator[Array]:
    """Groups of at least this many square sizes, largest first, each grown by a box of these rows and columns."""
    if cells.sum() * (COARSE / SIZE) ** 2 < least:
        return
    count, labels = cv2.connectedComponents(cv2.dilate(cells.view(np.uint8), np.ones(reach, np.uint8)))
    areas = np.bincount(labels[cells], minlength=count) * (COARSE / SIZE) ** 2
    yield from (labels == n for n in np.argsort(-areas, kind="stable")[:_MOST_PATCHES] if areas[n] >= least)


def _around(patch: _Patch, view: NetworkInput) -> Points:
    points = apply(
        view.map_to_scan(COARSE), cv2.convexHull(cv2.findNonZero(patch.inside.view(np.uint8))).reshape(-1, 2)
    )
    box = _AROUND * SIZE / patch.scale * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    return (points[:, None] + box).reshape(-1, 2)


def _is_sure(line: FoundLine) -> bool:
    return line.confidence > _SURE and line.uprightness > _UPRIGHT


def _evidence(lines: list[FoundLine]) -> float:
    return sum(line.confidence * float(np.hypot(*(line.baseline[-1] - line.baseline[0]))) for line in lines)
