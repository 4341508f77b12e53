"""Finding how a page lies, how large its writing is, and its leaves, baselines and rules."""

from dataclasses import dataclass, replace

import cv2
import numpy as np

from ..imaging import Affine, Grey, Points, angle, apply, invert, levelling, ring_within, weighted_quantile
from .facing_page import on_facing_page
from .leaves import Overview, leaf_of, survey
from .network import LineNetwork
from .network_inputs import InputMaker, NetworkInput
from .orientation import SURELY_FAMILIAR, IsLegible, find_orientation
from .ridges import find_rules
from .scale_and_angle import HALF_WAY_DEG, LEAST_TO_TURN, between
from .second_pass import level_lines, with_second_pass
from .signals import COARSE, TEXT
from .tracing import FoundLine, lines_in

#: Lines that are shorter together, in sizes, cannot show the page's skew, or that a leaf has its own.
_LEAST_FOR_SKEW, _LEAST_FOR_LEAF = 3.0, 8.0
#: Lines that are steeper than this, once the page is turned as the user said, run up or down.
_SIDEWAYS_DEG = 60.0
#: A logit of lying inside a line that writing reaches even where it gets none. Pictures, stamps and edges do not.
_MAYBE_WRITING = 2.0
#: Degrees: a leaf that lies this far askew of the others gets a view of its own.
_OWN_VIEW_DEG = 8.0
#: In sizes: a line that reaches less far across a fold stays whole.
_OVER_THE_FOLD = 1.5


@dataclass(frozen=True)
class Leaf:
    """One side of a leaf, or a slip. Its outline is in pixels of the scan, and its skew is counted as the page's is."""

    outline: Points
    skew_deg: float


@dataclass(frozen=True)
class Found:
    """A page's lines and leaves, in no order.

    It is upright after a flip if it is `mirrored`, and `quarter_turns` clockwise; and level after `skew_deg` more.
    """

    lines: tuple[FoundLine, ...]
    size: float  # of the writing, in pixels of the scan
    negative: bool
    quarter_turns: int
    skew_deg: float
    sideways: bool  # most lines still run up or down, since the turn was not the model's to choose
    missed: float  # how many of the ridges that were not kept are expected to be writing after all
    facing: int  # lines of the facing page, which were left out
    mirrored: bool
    found_flip: bool  # whether that was the model's choice
    seems_upside_down: bool  # even so
    seems_mirrored: bool
    familiar: bool  # whether the model knows its script from ground-truth pages
    inverted: int  # lines that lie upside down against the page
    #: 1 in the cells of a coarse map that may be writing, with or without a line; and the way from those to the scan.
    maybe_writing: Grey
    from_cells: Affine
    leaves: tuple[Leaf, ...]  # one or more
    rules: tuple[Points, ...]  # the courses of ruling, frames, edges and other long, thin marks

    @property
    def foreign(self) -> bool:
        """Whether most lines are more likely in another script. A modern typeface is neither this nor `familiar`."""
        return 2 * sum(line.familiarity < 0 for line in self.lines) > len(self.lines)


def find_lines(
    grey: Grey,
    network: LineNetwork,
    quarter_turns: int | None = None,
    mirror: str = "auto",
    is_legible: IsLegible | None = None,
) -> Found:
    """Find the baselines of a page that is upright after `quarter_turns`; without those, however it lies."""
    orientation = find_orientation(grey, network, quarter_turns, mirror, is_legible)
    viewer, view = orientation.viewer, orientation.view
    (lines, missed), size = level_lines(viewer, view), view.size * view.scale
    seen = [apply(view.from_scan, line.baseline) for line in lines]
    own = np.flatnonzero(~on_facing_page(seen, apply(view.from_scan, viewer.outline), size, view.image)).tolist()
    degrees = view.degrees + _tilt([seen[i] for i in own], size)
    turns = round(-degrees / 90) % 4 if quarter_turns is None else quarter_turns
    skew = between(-degrees - 90 * turns, 360)
    sideways = bool(own) and abs(skew) > _SIDEWAYS_DEG
    skew = skew if own and not sideways else 0.0
    overview = _with_leaves(network, viewer, view, with_second_pass(orientation, [lines[i] for i in own]))
    found, outlines = overview.lines, [ring_within(leaf, *np.subtract(grey.shape[::-1], 1)) for leaf in overview.leaves]
    outlines = [outline for outline in outlines if len(outline)] or [viewer.outline]
    baselines = [apply(view.from_scan, line.baseline) for line in found]
    owners, skews = leaf_of(outlines, [line.baseline for line in found]), [skew] * len(outlines)
    for number in range(len(outlines)) if len(outlines) > 1 and not sideways else ():
        if (tilt := _lie([baselines[i] for i in np.flatnonzero(owners == number)], size)) is not None:
            skews[number] = between(-view.degrees - tilt - 90 * turns, 360)
    chords = np.array([line.baseline[-1] - line.baseline[0] for line in found]).reshape(-1, 2) @ view.from_scan[:, :2].T
    return Found(
        lines=tuple(replace(line, leaf=leaf) for line, leaf in zip(found, owners.tolist(), strict=True)),
        size=view.size,
        negative=viewer.negative,
        quarter_turns=turns if own or quarter_turns else 0,
        skew_deg=skew,
        sideways=sideways,
        mirrored=viewer.mirrored,
        found_flip=viewer.mirrored and mirror == "auto",
        seems_upside_down=orientation.seems_upside_down,
        seems_mirrored=orientation.seems_mirrored,
        familiar=view.familiarity > SURELY_FAMILIAR,
        inverted=int(np.sum(-chords[:, 0] > np.abs(chords[:, 1]))),
        missed=missed,
        facing=len(lines) - len(own),
        maybe_writing=(view.maps.writing[TEXT] > _MAYBE_WRITING).view(np.uint8),
        from_cells=view.map_to_scan(COARSE),
        leaves=tuple(map(Leaf, outlines, skews)),
        rules=tuple(find_rules(view)),
    )


def _with_leaves(network: LineNetwork, viewer: InputMaker, view: NetworkInput, lines: list[FoundLine]) -> Overview:
    """A slip that lies askew is read anew at its own angle, and no line runs across a fold."""
    overview, changed = survey(network, view, lines), False
    for number, leaf in enumerate(overview.leaves) if len(overview.leaves) > 1 else ():
        cells = apply(invert(view.map_to_scan(COARSE)), leaf).astype(np.int32)
        own = view.within(cv2.fillPoly(np.zeros(view.text.shape, np.uint8), [cells], (1,)) > 0)
        if own.amount >= LEAST_TO_TURN and _OWN_VIEW_DEG < abs(axis := own.axis()) < HALF_WAY_DEG:
            close = lines_in(viewer.look(view.scale * view.size / own.size, view.degrees + axis, leaf))[0]
            here, there = (leaf_of(overview.leaves, [line.baseline for line in some]) for some in (lines, close))
            lines = [lines[i] for i in np.flatnonzero(here != number)] + [
                close[i] for i in np.flatnonzero(there == number)
            ]
            changed = True
    overview = survey(network, view, lines) if changed else overview
    for fold in overview.folds:
        overview = replace(overview, lines=[part for line in overview.lines for part in _parted(line, fold)])
    return overview


def _parted(line: FoundLine, fold: Points) -> list[FoundLine]:
    across = (fold[1] - fold[0])[::-1] * (1, -1)
    offsets = (line.baseline - fold[0]) @ across / np.hypot(*across)
    if offsets[0] * offsets[-1] > 0 or np.abs(offsets[[0, -1]]).min() < _OVER_THE_FOLD * line.size:
        return [line]
    sides = (line.baseline[offsets * end > 0] for end in offsets[[0, -1]])
    return [replace(line, baseline=side) for side in sides if len(side) > 1]


def _lie(baselines: list[Points], size: float) -> float | None:
    """The clockwise angle at which most of these lines lie, whatever it is. None if they are too short to tell."""
    chords = np.array([line[-1] - line[0] for line in baselines]).reshape(-1, 2)
    x, y = chords.sum(axis=0)
    if np.hypot(x, y) < _LEAST_FOR_LEAF * size:
        return None
    rough = float(np.degrees(np.arctan2(y, x)))
    level = [apply(levelling(-rough), line) for line in baselines]
    return rough + _tilt([line for line in level if line[-1, 0] - line[0, 0] > np.ptp(line[:, 1])], size)


def _tilt(baselines: list[Points], size: float) -> float:
    """The usual clockwise angle of nearly level lines. Long ones count most."""
    lengths = np.array([line[-1, 0] - line[0, 0] for line in baselines])
    if lengths.sum() < _LEAST_FOR_SKEW * size:
        return 0.0
    centred = [line - line.mean(axis=0) for line in baselines]
    slopes = np.array([line[:, 0] @ line[:, 1] / (line[:, 0] @ line[:, 0]) for line in centred])
    return angle(weighted_quantile(slopes, lengths**2))
