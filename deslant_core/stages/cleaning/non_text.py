"""What is on a page for its writing to stand on or in: ruling, dotted guides, frames, column rules and edges.

A rule is a path that stays dark for longer than any word, and hardly slopes. Its darkness is the least along that path,
so a stroke that crosses it or stands on it adds nothing, and is what remains when the rule is taken away.
"""

from collections.abc import Sequence
from functools import reduce

import cv2
import numpy as np

from ...imaging import (
    Affine,
    Array,
    Grey,
    Runs,
    apply,
    connect,
    framed,
    invert,
    kernel,
    levelling,
    paint,
    paired,
    runs_of,
    warp,
)
from .rule_removal import UNEVENNESS, lift
from .text_area import ABOVE, BELOW, Writing, Written, inside_rim

#: The least length of a rule across the page and of one down it, in main bodies or, if that is less, in line pitches.
_ACROSS, _DOWN = (13.0, 4.0), (9.0, 3.0)
#: In main bodies: the steps in which it is followed. It may move a pixel sideways with each, which is about 4 degrees.
_STEP = 1.1
#: Between close letters the paper is never quite bare. So a rule across is thinner than this, or darker than this.
_THIN, _BOLD = 0.55, 90
#: Darkness, of 255. Paler ruling is never taken for ink, and turns white with the paper.
_FAINTEST = 12
#: A rule's darkness is the least over this many steps, but at most `UNEVENNESS` times the least of all.
_NEARBY = 4
#: In main bodies: the widest gap in a dotted guide, and the thickest dot.
_GAP, _DOT = 0.45, 0.3
#: Dots differ, and the darkest are this many times as dark as the palest.
_DARKEST_DOT = 1.3
#: In main bodies: how far a stroke may run along a rule.
_ALONG = 1.2
#: In main bodies: how far an underline or a stroke through a line may overshoot it, and how high the former may lie.
_OVERSHOOT, _UNDER = 2.5, 0.3
#: If this many lines, and this share of them, stand on a rule for this share of their length, the page is ruled.
_RULED_LINES, _RULED_SHARE, _RULED_LENGTH = 4, 0.4, 0.7
#: Degrees: a page that is less skewed than the first need not be levelled, and no writer climbs more than the second.
_LEVEL_DEG, _CLIMBS_DEG = 2.5, 12.0
#: Rules are followed along the scan's own axes only if this share of what shows so exceeds what shows along the lines.
_AS_SCANNED = 0.8
_NOWHERE = np.zeros((0, 0), np.uint8)


def remove_non_text(darkness: Array, writing: Writing) -> tuple[Grey, float]:
    """Take the non-text marks from the darkness, in place.

    Returns the non-text marks' own, or an empty image without any; and its skew, which is the writing's or the scan's.
    """
    body, tilted = writing.body, abs(writing.skew_deg) > _LEVEL_DEG
    step = max(4, round(_STEP * body))
    long, tall = (max(_NEARBY, round(min(a * body, b * writing.pitch) / step)) for a, b in (_ACROSS, _DOWN))
    turn, size = framed(levelling(writing.skew_deg), *darkness.shape[::-1])
    level, back = darkness, np.eye(2, 3)
    on_its_side = cv2.transpose(level)
    solid = _lasting(on_its_side, step, long)
    if tilted:  # either the leaf lies askew, or the writer's lines climb across its rules
        turned = warp(darkness, turn, size, 0)
        along_lines = _lasting(turned_on_its_side := cv2.transpose(turned), step, long)
        inner = _AS_SCANNED * cv2.sumElems(solid[inside_rim(solid)])[0]
        if tilted := abs(writing.skew_deg) > _CLIMBS_DEG or inner <= cv2.sumElems(along_lines)[0]:
            level, on_its_side, back, solid = turned, turned_on_its_side, invert(turn), along_lines
    dotted, skew = _lasting(_joined_dots(on_its_side, body), step, long), writing.skew_deg * tilted
    thin = cv2.morphologyEx(solid, cv2.MORPH_TOPHAT, np.ones((max(5, round(_THIN * body) | 1), 1), np.uint8))
    solid[(thin < solid // 2) & (solid < _BOLD)] = 0
    dotted[cv2.dilate(solid, np.ones((3, 1), np.uint8)) > dotted // 2] = 0
    upright = _lasting(level, step, tall)
    for steps in (solid, dotted):
        _spare_writing(steps, back * (step, 1, 1), writing.lines, may_be_ruled=writing.familiar)
    _spare_writing(upright, back[:, [1, 0, 2]] * (step, 1, 1), writing.lines)
    if not (solid.any() or dotted.any() or upright.any()):
        return _NOWHERE, skew
    across, down = np.zeros(level.shape, np.uint8), np.zeros(level.shape, np.uint8)
    _spread(np.maximum(solid, cv2.convertScaleAbs(dotted, alpha=_DARKEST_DOT)), step, across)
    _spread(upright, step, down.T)
    if tilted:
        across, down = (warp(rules, back, (darkness.shape[1], len(darkness)), 0) for rules in (across, down))
    reach, along = max(2, round(_GAP * body / 2)), round(_ALONG * body) | 1
    lift(darkness, across, reach, along, upright=False)
    if upright.any():
        lift(darkness, down, reach, along, upright=True)
        np.maximum(across, down, out=across)
    return across, skew


def _lasting(darkness: Array, step: int, count: int) -> Array:
    """For each column and step down it, the darkness of a rule of `count` steps that passes there: a path opening."""
    width = darkness.shape[1]
    if len(darkness) < count * step:
        return np.zeros((width, 1), np.uint8)
    least = np.zeros((len(darkness) // step, width + 2), np.uint8)  # no path leaves by the sides
    _least_in_steps(np.ascontiguousarray(darkness), step, least)
    ending, beginning = _darkest_paths(least, count), [own[::-1] for own in _darkest_paths(least[::-1], count)]
    whole, nearby = (
        reduce(np.maximum, (np.minimum(ending[k], beginning[length - 1 - k]) for k in range(length)))
        for length in (count, _NEARBY)
    )
    lasting = np.minimum(nearby, cv2.convertScaleAbs(whole, alpha=UNEVENNESS)) * (whole > _FAINTEST)
    return cv2.transpose(lasting)[1 : width + 1]


@kernel
def _least_in_steps(darkness: Array, step: int, result: Array) -> None:
    """Of pairs of pixels, so that one pale grain does not break a rule. `result` has a further column at its left."""
    for n in range(len(result)):
        for x in range(darkness.shape[1]):
            result[n, x + 1] = 255
        for y in range(n * step, (n + 1) * step - 1):
            for x in range(darkness.shape[1]):
                pair = np.uint8(np.uint16(darkness[y, x] + darkness[y + 1, x]) >> np.uint16(1))
                result[n, x + 1] = min(result[n, x + 1], pair)


def _darkest_paths(least: Array, count: int) -> list[Array]:
    """For each length up to `count` steps: the least darkness on the darkest path that ends at each place."""
    paths = [np.ascontiguousarray(least)]
    for _ in range(count - 1):
        before = cv2.dilate(paths[-1], np.ones((1, 3), np.uint8))
        paths.append(np.minimum(least, np.vstack([np.zeros_like(before[:1]), before[:-1]])))
    return paths


def _joined_dots(darkness: Array, body: float) -> Array:
    """The marks that are no wider than a dot, joined down the columns across small gaps."""
    thin = cv2.morphologyEx(darkness, cv2.MORPH_TOPHAT, np.ones((1, max(5, round(_DOT * body) | 1)), np.uint8))
    return cv2.morphologyEx(thin, cv2.MORPH_CLOSE, np.ones((round(_GAP * body) | 1, 1), np.uint8), thin)


def _spare_writing(steps: Array, to_image: Affine, lines: Sequence[Written], *, may_be_ruled: bool = False) -> None:
    """Drop the rules that begin and end within one line: underlines, strokes through it, and parts of its letters."""
    if not steps.any():
        return
    runs = runs_of(steps)
    labels, count = connect(runs)
    tips = np.zeros((count, 2, 2))
    for end, (columns, outwards) in enumerate(((runs[:, 1], -1), (runs[:, 2] - 1, 1))):
        order = np.argsort(outwards * columns, kind="stable")  # of a rule's runs, the last one counts
        tips[labels[order], end] = paired(columns[order] + 0.5, runs[order, 0])
    ends = apply(to_image, tips)
    low, high = ends[1:].min(axis=1), ends[1:].max(axis=1)
    within, ruling, ruled = np.zeros(count, bool), np.zeros(count, bool), 0
    reach = np.hypot(_OVERSHOOT, ABOVE) * np.array([line.body for line in lines]).reshape(-1, 1, 1)
    boxes = np.array([line.box for line in lines]).reshape(-1, 2, 2) + reach * [[-1], [1]]
    close = (low[:, 0] > boxes[:, :1, 0]) & (low[:, 1] > boxes[:, :1, 1])
    close &= (high[:, 0] < boxes[:, 1:, 0]) & (high[:, 1] < boxes[:, 1:, 1])
    for i in np.flatnonzero(close.any(axis=1)).tolist():
        line, near = lines[i], 1 + close[i].nonzero()[0]
        places, length = line.frame.from_image(ends[near].reshape(-1, 2)) / line.body, line.frame.length / line.body
        ruled += _mark_within(places, near, length, within, ruling) > _RULED_LENGTH * length
    if may_be_ruled and ruled >= max(_RULED_LINES, _RULED_SHARE * len(lines)):
        within &= ~ruling
    paint(steps, runs[within[labels]], np.zeros(len(runs), np.uint8))


@kernel
def _mark_within(ends: Array, rules: Array, length: float, within: Array, ruling: Array) -> float:
    """From two ends of each rule in a line's frame, in main bodies. Returns the longest that the line stands on."""
    longest = 0.0
    for i in range(len(rules)):
        left, right = min(ends[2 * i, 0], ends[2 * i + 1, 0]), max(ends[2 * i, 0], ends[2 * i + 1, 0])
        top, bottom = min(ends[2 * i, 1], ends[2 * i + 1, 1]), max(ends[2 * i, 1], ends[2 * i + 1, 1])
        if left > -_OVERSHOOT and right < length + _OVERSHOOT and top > -ABOVE and bottom < BELOW:
            within[rules[i]] = True
            ruling[rules[i]] |= top > -_UNDER or bottom < _UNDER - 1
            longest = max(longest, right - left) if top > -_UNDER else longest
    return longest


def _spread(steps: Array, step: int, result: Array) -> None:
    """For every pixel of an empty image, or of its transpose. A rule may end anywhere in the step after its last."""
    longer = cv2.dilate(cv2.copyMakeBorder(steps, 0, 0, 0, 1, cv2.BORDER_CONSTANT), np.ones((1, 3), np.uint8))
    down, along = result.strides
    _interpolate(longer, runs_of(longer), step, result.shape[1], down, along, result.ravel("K"))


@kernel
def _interpolate(steps: Array, runs: Runs, step: int, width: int, down: int, along: int, result: Array) -> None:
    last = steps.shape[1] - 1
    for i in range(len(runs)):
        row = runs[i, 0]
        for n in range(runs[i, 1] - 1, runs[i, 2]):  # from the middle of each step to that of the next
            first, second, middle = steps[row, max(n, 0)], steps[row, min(n + 1, last)], (n + 0.5) * step - 0.5
            rise = (float(second) - float(first)) / step
            for x in range(max(n * step + step // 2, 0), min((n + 1) * step + step // 2, width)):
                result[np.uint64(row * down + x * along)] = np.int32(first + 0.5 + rise * (x - middle))
