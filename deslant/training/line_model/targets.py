"""The maps that the network should give for a patch, and how much each pixel counts."""

from typing import NamedTuple

import cv2
import numpy as np

from deslant_core.imaging import Array, Points
from deslant_core.line_model import COARSE, FINE, OVERVIEW, SIZE, layout_cells, network_input, overview_input

from .pages import LabelledLine
from .patches import HEIGHT, WIDTH, Patch
from .scene_labels import GREY, NO, ON_FOLD, ON_LEAF, UNKNOWN, YES, Scene

#: Baselines are taught for writing of these sizes in pixels, in views that are tilted by no more than this.
_READABLE, _LEVEL_DEG = (0.5 * SIZE, 2.6 * SIZE), 20.0
#: Writing that is turned further than this has no baseline: it is found in a turned view.
_STEEP_DEG = 50.0
#: A line with less than this share of its page's size is a gloss, and counts as a short one does.
_SMALL = 0.73
#: A line shorter than this many sizes has few pixels, so they count this many times.
_SHORT, _SHORT_WEIGHT = 3.5, 2.0
#: Degrees: in a view that is tilted further, the rules of a real page cannot be told from its writing.
_SQUARE_DEG = 4.0
#: In sizes: the heights above a baseline between which ruling seldom runs.
_IN_BODY = (0.1, 0.26)
#: Of a line of main text, and of one in another zone.
_ZONE_WEIGHTS = (0.4, 1.0)
_SHIFT = 4  # bits of a drawn point that are its fraction


class Example(NamedTuple):
    """Arrays with channels first."""

    image: Array
    lines: Array  # baseline, line end
    lines_weight: Array
    writing: Array  # inside a line, log size, cosine and sine of the direction, has a way up, familiar, mirrored
    writing_weight: Array
    ruling: Array  # rules across the view, and down it
    ruling_weight: Array


def example(patch: Patch) -> Example:
    """Draw a patch's lines as the network's targets."""
    fine, coarse = (HEIGHT // FINE, WIDTH // FINE), (HEIGHT // COARSE, WIDTH // COARSE)
    baselines, ends, short, untaught = (np.zeros(fine, np.uint8) for _ in range(4))
    writing, script = np.zeros((*coarse, 4), np.float32), np.zeros((*coarse, 3), np.float32)
    for line in sorted(patch.lines, key=lambda line: -line.size):
        chord = line.baseline[-1] - line.baseline[0]
        length = max(float(np.hypot(*chord)), 1e-6)
        cos, sin = chord / length
        outline = [_fixed(line.polygon, COARSE)]
        cv2.fillPoly(writing, outline, (1, np.log(line.size / SIZE), cos, sin), shift=_SHIFT)
        kind = (line.familiar is not None, bool(line.familiar), patch.mirrored)
        cv2.fillPoly(script, outline, [float(fact) for fact in kind], shift=_SHIFT)
        # Upside down, or at the wrong size, writing teaches nothing; on its side, that there is no baseline.
        readable = max(line.size, patch.size) > _READABLE[0] and line.size < _READABLE[1]
        if not readable or cos < -np.cos(np.radians(_STEEP_DEG)):
            cv2.fillPoly(untaught, [_fixed(line.polygon, FINE)], (1,), shift=_SHIFT)
        if not readable or cos < np.cos(np.radians(_STEEP_DEG)):
            continue
        points = _fixed(line.baseline, FINE)
        cv2.polylines(baselines, [points], False, (255,), 1, cv2.LINE_AA, _SHIFT)
        ticks = [
            _fixed(end + way * 1.5 * chord / length + np.outer([-3.5, 2.5], (-sin, cos)), FINE)
            for end, way in ((line.baseline[0], -1), (line.baseline[-1], 1))
        ]
        cv2.polylines(ends, ticks, False, (255,), 1, cv2.LINE_AA, _SHIFT)
        if length < _SHORT * patch.size or line.size < _SMALL * patch.size:
            cv2.polylines(short, [points], False, (1,), 9, shift=_SHIFT)
    maps = np.stack([_soft(baselines, 0.9, 0.9, 2.1), _soft(ends, 1.4, 0.9, 3.0)])

    near_end = cv2.dilate(ends, np.ones((5, 11), np.uint8)) > 0
    weight = np.where(short | near_end, _SHORT_WEIGHT, 1.0).astype(np.float32)
    tilt = abs((patch.degrees + 180) % 360 - 180)
    weight *= (tilt < _LEVEL_DEG or abs(tilt - 90) < _LEVEL_DEG) and (patch.size > _READABLE[0] or baselines.any())
    weight[(cv2.dilate(untaught, np.ones((5, 9), np.uint8)) > 0) & (maps[0] < 0.1)] = 0
    known: Array = np.ones(coarse, np.float32)
    if not patch.complete:
        known = cv2.dilate(writing[..., 0], np.ones((1, 5), np.uint8))
        weight *= cv2.resize(known, fine[::-1], interpolation=cv2.INTER_NEAREST)
    coarse_maps = np.dstack([writing, script]).transpose(2, 0, 1)
    return Example(network_input(patch.image), maps, weight[None], coarse_maps, known[None], *_ruling(patch))


def _ruling(patch: Patch) -> tuple[Array, Array]:
    """Nobody has labelled the rules of real pages, so whatever might be one there teaches nothing.

    Along the main body of a line it is far more often a row of heavy letters, which must not be lifted.
    """
    drawn = np.zeros((2, HEIGHT // FINE, WIDTH // FINE), np.uint8)
    for rule in patch.rules:
        across, down = np.abs(rule[-1] - rule[0])
        cv2.polylines(drawn[int(down > across)], [_fixed(rule, FINE)], False, (255,), 1, cv2.LINE_AA, _SHIFT)
    maps = np.stack([_soft(each, 0.55, 0.55, 1.5) for each in drawn])
    weight = np.full_like(maps, _READABLE[0] < patch.size < _READABLE[1])
    if patch.may_be_ruled:
        square = abs((patch.degrees + 45) % 90 - 45) < _SQUARE_DEG
        unknown = np.stack([_maybe_rules(patch.image), _maybe_rules(patch.image.T).T]) | (not square)
        unknown[0] &= ~_main_bodies(patch.lines)
        near = np.stack([cv2.dilate(each, np.ones((5, 5), np.uint8)) > 0 for each in drawn])
        weight *= ~unknown | near
    return maps, weight


def _main_bodies(lines: list[LabelledLine]) -> Array:
    """Their cells in the fine map, for the lines that are level."""
    bodies = np.zeros((HEIGHT // FINE, WIDTH // FINE), np.uint8)
    for line in lines:
        if line.baseline[-1, 0] - line.baseline[0, 0] > np.ptp(line.baseline[:, 1]):
            low, high = (line.baseline - (0, share * line.size) for share in _IN_BODY)
            cv2.fillPoly(bodies, [_fixed(np.vstack([low, high[::-1]]), FINE)], (1,), shift=_SHIFT)
    return bodies > 0


def _maybe_rules(image: Array) -> Array:
    """The cells of the fine map in which something thin and dark runs on for longer than most strokes do."""
    thin = np.ones((9, 1), np.uint8)
    dark = cv2.morphologyEx(cv2.blur(image, (5, 1)), cv2.MORPH_BLACKHAT, thin)
    lasting = cv2.morphologyEx(cv2.dilate(dark, thin[:3]), cv2.MORPH_OPEN, np.ones((1, round(2 * SIZE) | 1), np.uint8))
    ridge = cv2.morphologyEx(lasting, cv2.MORPH_TOPHAT, np.ones((11, 1), np.uint8))
    return cv2.dilate(ridge, np.ones((3, 9), np.uint8))[::FINE, ::FINE] > np.maximum(3, lasting[::FINE, ::FINE] // 3)


def layout_example(scene: Scene) -> tuple[Array, ...]:
    """The overview; the maps of leaf, fold and table, and their weights; each cell's zone, and its weight."""
    side, grey = OVERVIEW // 2, np.ascontiguousarray(scene.layers[..., GREY])
    labels = cv2.resize(scene.layers, (side, side), interpolation=cv2.INTER_NEAREST_EXACT).transpose(2, 0, 1)
    wanted, weight = np.zeros((2, 3, side, side), np.float32)
    wanted[:2] = labels[[ON_LEAF, ON_FOLD]] > UNKNOWN
    weight[:2] = np.isin(labels[[ON_LEAF, ON_FOLD]], (NO, YES))
    zone, zone_weight, at = (
        np.zeros((side, side), int),
        np.zeros_like(wanted[0]),
        layout_cells(scene.middles, grey.shape),
    )
    wanted[2][at], zone[at] = scene.in_table[:, None], scene.zones.clip(0)[:, None]
    np.add.at(weight[2], at, side**2 / max(at[0].size, 1))
    # Main text is so common that it counts for less, and no page outweighs the others with its many lines.
    counts = np.array([0, *_ZONE_WEIGHTS])[scene.zones.clip(-1, 1) + 1] / np.sqrt(len(scene.zones) + 20)
    np.add.at(zone_weight, at, counts[:, None] / at[0].shape[1])
    return overview_input(grey, scene.middles, scene.sizes), wanted, weight, zone, zone_weight


def _fixed(points: Points, stride: int) -> Array:
    return np.rint(((points + 0.5) / stride - 0.5) * (1 << _SHIFT)).astype(np.int32)


def _soft(drawn: Array, across: float, down: float, gain: float) -> Array:
    """A ridge with a flat top, since people place a baseline only to a pixel or two."""
    return np.minimum(cv2.GaussianBlur(drawn.astype(np.float32), (0, 0), across, sigmaY=down) * (gain / 255), 1)
