"""What is on a page for its writing to stand on or in: ruling, dotted guides, frames, column rules and edges.

A rule is a path that stays dark for longer than any word, and hardly slopes. Its darkness is the least along that path,
so a stroke that crosses it or stands on it adds nothing, and is what remains when the rule is taken away.
"""

from collections.abc import Sequence

import cv2
import numpy as np

from ...imaging import Affine, Array, Grey, apply, framed, invert, kernel, levelling, warp
from .writing import ABOVE, BELOW, Writing, Written, inside_rim

#: The least length of a rule across the page and of one down it, in main bodies or, if that is less, in line pitches.
_ACROSS, _DOWN = (13.0, 4.0), (9.0, 3.0)
#: In main bodies: the steps in which it is followed. It may move a pixel sideways with each, which is about 4 degrees.
_STEP = 1.1
#: Between close letters the paper is never quite bare. So a rule across is thinner than this, or darker than this.
_THIN, _BOLD = 0.55, 90
#: Darkness, of 255. Paler ruling is never taken for ink, and turns white with the paper.
_FAINTEST = 12
#: A rule's darkness is the least over this many steps, but at most this many times the least of all.
_NEARBY, _UNEVENNESS = 4, 1.5
#: In main bodies: the widest gap in a dotted guide, and the thickest dot.
_GAP, _DOT = 0.45, 0.3
#: Dots differ, and the darkest are this many times as dark as the palest.
_DARKEST_DOT = 1.3
#: What is up to this many times as dark as a rule, and this much more, is the rule's own grain.
_GRAIN = 1.2, 5
#: The pixels beside a rule may have this share of its darkness.
_RIM = 0.6
#: In main bodies: how far an underline or a stroke through a line may overshoot it, and how high the former may lie.
_OVERSHOOT, _UNDER = 2.5, 0.3
#: If this many lines, and this share of them, stand on a rule for this share of their length, the page is ruled.
_RULED_LINES, _RULED_SHARE, _RULED_LENGTH = 4, 0.4, 0.7
#: Degrees: a page that is less skewed than the first need not be levelled, and no writer climbs more than the second.
_LEVEL_DEG, _CLIMBS_DEG = 2.5, 12.0
#: Rules are followed along the scan's own axes only if this share of what shows so exceeds what shows along the lines.
_AS_SCANNED = 0.8
_NOWHERE = np.zeros((0, 0), np.uint8)


def lift_furniture(darkness: Array, writing: Writing) -> tuple[Grey, float]:
    """Take the furniture from the darkness, in place.

    Returns the furniture's own, or an empty image without any; and its skew, which is the writing's or the scan's.
    """
    body, tilted = writing.body, abs(writing.skew_deg) > _LEVEL_DEG
    step = max(4, round(_STEP * body))
    long, tall = (max(_NEARBY, round(min(a * body, b * writing.pitch) / step)) for a, b in (_ACROSS, _DOWN))
    turn, size = framed(levelling(writing.skew_deg), *darkness.shape[::-1])
    level, back = darkness, np.eye(2, 3)
    solid = _lasting(level, step, long)
    if tilted:  # either the leaf lies askew, or the writer's lines climb across its rules
        turned = warp(darkness, turn, size, 0)
        along_lines = _lasting(turned, step, long)
        inner = _AS_SCANNED * cv2.sumElems(solid[inside_rim(solid)])[0]
        if tilted := abs(writing.skew_deg) > _CLIMBS_DEG or inner <= cv2.sumElems(along_lines)[0]:
            level, back, solid = turned, invert(turn), along_lines
    dotted, skew = _lasting(_joined_dots(level, body), step, long), writing.skew_deg * tilted
    thin = cv2.morphologyEx(solid, cv2.MORPH_TOPHAT, np.ones((max(5, round(_THIN * body) | 1), 1), np.uint8))
    solid[(thin < solid // 2) & (solid < _BOLD)] = 0
    dotted[cv2.dilate(solid, np.ones((3, 1), np.uint8)) > dotted // 2] = 0
    upright = _lasting(cv2.transpose(level), step, tall)
    for steps in (solid, dotted):
        _spare_writing(steps, back * (step, 1, 1), writing.lines, may_be_ruled=writing.familiar)
    _spare_writing(upright, back[:, [1, 0, 2]] * (step, 1, 1), writing.lines)
    if not (solid.any() or dotted.any() or upright.any()):
        return _NOWHERE, skew
    across = _spread(np.maximum(solid, cv2.convertScaleAbs(dotted, alpha=_DARKEST_DOT)), step, level.shape[1])
    down = cv2.transpose(_spread(upright, step, len(level)))
    if tilted:
        across, down = (warp(own, back, (darkness.shape[1], len(darkness)), 0) for own in (across, down))
    _lift(darkness, across, body)
    _lift(darkness.T, down.T, body)
    return np.maximum(across, down), skew


def _lasting(darkness: Array, step: int, count: int) -> Array:
    """For each row and step along it, the darkness of a rule of `count` steps that passes there: a path opening."""
    if darkness.shape[1] < count * step:
        return np.zeros((len(darkness), 1), np.uint8)
    least = np.empty((darkness.shape[1] // step, len(darkness)), np.uint8)
    _least_in_steps(np.ascontiguousarray(darkness), step, least)
    onwards, backwards = (_paths(least[::way], count) for way in (1, -1))
    whole, nearby = (
        np.max([np.minimum(onwards[k], backwards[steps - 1 - k][::-1]) for k in range(steps)], axis=0)
        for steps in (count, _NEARBY)
    )
    return cv2.transpose(np.minimum(nearby, cv2.convertScaleAbs(whole, alpha=_UNEVENNESS)) * (whole > _FAINTEST))


@kernel
def _least_in_steps(darkness: Array, step: int, result: Array) -> None:
    """Of pairs of pixels, so that one pale grain does not break a rule."""
    for y in range(len(darkness)):
        for n in range(len(result)):
            least = np.int64(510)
            for x in range(np.uint64(n * step), np.uint64((n + 1) * step - 1)):
                pair = np.int64(darkness[y, x]) + np.int64(darkness[y, x + np.uint64(1)])
                least = pair if pair < least else least
            result[n, y] = least >> 1


def _paths(least: Array, count: int) -> list[Array]:
    """For 1 to `count` steps: the least darkness on the darkest path of that length which ends at each place."""
    paths = [np.ascontiguousarray(least)]
    while len(paths) < count:
        longer = np.zeros_like(paths[0])
        np.minimum(cv2.dilate(paths[-1], np.ones((1, 3), np.uint8))[:-1], paths[0][1:], out=longer[1:])
        paths.append(longer)
    return paths


def _joined_dots(darkness: Array, body: float) -> Array:
    """The marks that are no higher than a dot, joined across small gaps."""
    thin = cv2.morphologyEx(darkness, cv2.MORPH_TOPHAT, np.ones((max(5, round(_DOT * body) | 1), 1), np.uint8))
    return cv2.morphologyEx(thin, cv2.MORPH_CLOSE, np.ones((1, round(_GAP * body) | 1), np.uint8))


def _spare_writing(steps: Array, to_image: Affine, lines: Sequence[Written], *, may_be_ruled: bool = False) -> None:
    """Drop the rules that begin and end within one line: underlines, strokes through it, and parts of its letters."""
    if not steps.any():
        return
    count, labels, stats, _ = cv2.connectedComponentsWithStats(steps)
    rows, columns = steps.nonzero()
    tips, own = np.zeros((count, 2, 2)), labels[rows, columns].astype(np.intp)
    for end, at in enumerate((stats[:, 0], stats[:, 0] + stats[:, 2] - 1)):
        there = columns == at[own]
        tips[own[there], end] = np.c_[columns[there] + 0.5, rows[there]]
    ends = apply(to_image, tips)
    low, high = ends.min(axis=1), ends.max(axis=1)
    within, ruling, ruled = np.zeros(count, bool), np.zeros(count, bool), 0
    for line in lines:
        reach = np.hypot(_OVERSHOOT, ABOVE) * line.body
        near = 1 + np.flatnonzero(((low > line.box[0] - reach) & (high < line.box[1] + reach)).all(axis=1)[1:])
        if not len(near):
            continue
        u, v = line.frame.from_image(ends[near].reshape(-1, 2)).T.reshape(2, -1, 2) / line.body
        length = line.frame.length / line.body
        inside = ((u > -_OVERSHOOT) & (u < length + _OVERSHOOT) & (v > -ABOVE) & (v < BELOW)).all(axis=1)
        under, over = inside & (v > -_UNDER).all(axis=1), inside & (v < _UNDER - 1).all(axis=1)
        within[near] |= inside
        ruling[near] |= under | over
        ruled += np.ptp(u, axis=1)[under].max(initial=0) > _RULED_LENGTH * length
    if may_be_ruled and ruled >= max(_RULED_LINES, _RULED_SHARE * len(lines)):
        within &= ~ruling
    steps[rows, columns] *= ~within[own]


def _spread(steps: Array, step: int, width: int) -> Array:
    """For every pixel. A rule may end anywhere within the step after its last whole one."""
    result, rows = np.zeros((len(steps), width), np.uint8), np.flatnonzero(steps.max(axis=1))
    if len(rows):
        longer = cv2.dilate(np.pad(steps[rows], ((0, 0), (0, 1))), np.ones((1, 3), np.uint8))
        wide = cv2.resize(longer, (longer.shape[1] * step, len(rows)))[:, :width]
        result[rows, : wide.shape[1]] = wide
    return result


def _lift(darkness: Array, rules: Array, body: float) -> None:
    """For rules along the rows. Their darkness grows by their soft rims, in place."""
    reach = max(2, round(_GAP * body / 2))
    rows = np.flatnonzero(cv2.dilate(rules.max(axis=1)[:, None], np.ones((2 * reach + 3, 1), np.uint8)))
    if not len(rows):
        return
    dark, own = np.ascontiguousarray(darkness[rows]), np.ascontiguousarray(rules[rows])
    own = np.maximum(own, cv2.convertScaleAbs(cv2.dilate(own, np.ones((3, 1), np.uint8)), alpha=_RIM))
    light = 255 - cv2.convertScaleAbs(own, alpha=_GRAIN[0], beta=_GRAIN[1]) * (own > 0)
    left = 255 - cv2.divide(255 - dark, np.maximum(light, 1), scale=255)
    left[light == 0] = 0
    # A stroke that is no darker than the rule shows on both sides of it, upright or leaning either way.
    diagonal = np.eye(2 * reach + 1, dtype=np.uint8)
    for shape in (np.ones((2 * reach + 1, 1), np.uint8), diagonal, diagonal[::-1].copy()):
        np.maximum(left, np.minimum(cv2.morphologyEx(left, cv2.MORPH_CLOSE, shape), dark), out=left)
    darkness[rows], rules[rows] = left, own
