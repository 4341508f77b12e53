"""Finding how a page lies, how large its writing is, and its baselines."""

from dataclasses import dataclass

import numpy as np

from ..imaging import Affine, Grey, Points, angle, apply, weighted_quantile
from .facing_page import on_facing_page
from .network import LineNetwork
from .orientation import SURELY_FAMILIAR, find_orientation
from .scale_and_angle import between
from .second_pass import level_lines, with_second_pass
from .signals import COARSE, TEXT
from .tracing import FoundLine

#: Lines that are shorter together, in sizes, cannot show the page's skew.
_LEAST_FOR_SKEW = 3.0
#: Lines that are steeper than this, once the page is turned as the user said, run up or down.
_SIDEWAYS_DEG = 60.0
#: A logit of lying inside a line that writing reaches even where it gets none. Pictures, stamps and edges do not.
_MAYBE_WRITING = 2.0


@dataclass(frozen=True)
class Found:
    """A page's lines, in no order.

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

    @property
    def foreign(self) -> bool:
        """Whether most lines are more likely in another script. A modern typeface is neither this nor `familiar`."""
        return 2 * sum(line.familiarity < 0 for line in self.lines) > len(self.lines)


def find_lines(grey: Grey, network: LineNetwork, quarter_turns: int | None = None, mirror: str = "auto") -> Found:
    """Find the baselines of a page that is upright after `quarter_turns`; without those, however it lies."""
    orientation = find_orientation(grey, network, quarter_turns, mirror)
    viewer, view = orientation.viewer, orientation.view
    (lines, missed), size = level_lines(viewer, view), view.size * view.scale
    seen = [apply(view.from_scan, line.baseline) for line in lines]
    own = np.flatnonzero(~on_facing_page(seen, apply(view.from_scan, viewer.outline), size, view.image)).tolist()
    degrees = view.degrees + _tilt([seen[i] for i in own], size)
    turns = round(-degrees / 90) % 4 if quarter_turns is None else quarter_turns
    skew = between(-degrees - 90 * turns, 360)
    sideways = bool(own) and abs(skew) > _SIDEWAYS_DEG
    found = with_second_pass(viewer, view, [lines[i] for i in own])
    chords = np.array([line.baseline[-1] - line.baseline[0] for line in found]).reshape(-1, 2) @ view.from_scan[:, :2].T
    return Found(
        lines=tuple(found),
        size=view.size,
        negative=viewer.negative,
        quarter_turns=turns if own or quarter_turns else 0,
        skew_deg=skew if own and not sideways else 0.0,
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
    )


def _tilt(baselines: list[Points], size: float) -> float:
    """The usual clockwise angle of nearly level lines. Long ones count most."""
    lengths = np.array([line[-1, 0] - line[0, 0] for line in baselines])
    if lengths.sum() < _LEAST_FOR_SKEW * size:
        return 0.0
    centred = [line - line.mean(axis=0) for line in baselines]
    slopes = np.array([line[:, 0] @ line[:, 1] / (line[:, 0] @ line[:, 0]) for line in centred])
    return angle(weighted_quantile(slopes, lengths**2))
