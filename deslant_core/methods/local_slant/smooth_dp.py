"""The default nonuniform slant: Taira's dynamic program, in a form that does no harm.

The three terms are the paper's: long strokes on the correction line, closeness to the average
direction of the contour nearby, and a cost for changing slant across ink. As published, the path
jumps between letters and smears the strokes where correction lines meet. Here

- lengths are multiples of the main body, and correction lines turn about its middle;
- a stroke counts by its edges, which fix its angle more sharply than its inside;
- the path is smoothed, weighted by the evidence along it;
- it is used only as far as it explains the strokes better than one constant slant does.
"""

import cv2
import numpy as np

from ...imaging import (
    BODY,
    Array,
    Ink,
    core_height,
    core_rows,
    kernel,
    peak,
    project,
    resized,
    smoothed,
    spline,
)
from .dp_path import best_path

#: Shear between neighbouring states; also the most that it can change from column to column.
_STEP = 0.05
_LIMIT = 1.8  # 61 degrees
#: Shear to each side of a strip's own slant. A line that swings 30 degrees each way may have taken one extreme as that.
_STRIP_LIMIT = 1.3
#: Weights of the average-direction term and of one change of state, against a typical stroke.
_DIRECTION, _CHANGE = 0.5, 0.09
#: In main bodies: the reach of the average direction along the line, and of strokes up and down.
_WINDOW, _REACH = 0.35, 1.0
_ROWS = np.exp(-0.5 * np.linspace(-2, 2, 2 * round(2 * _REACH * BODY) + 1) ** 2, dtype=np.float32)
#: In main bodies: smoothing that follows the slant word by word, and letter by letter.
_BY_WORD, _BY_LETTER = 0.9, 0.25
#: How many times better than a constant a curve must fit to count fully; it starts halfway there.
_EVIDENCE = 1.4
#: Even handwriting alternates upstrokes and downstrokes, and a letter-by-letter curve gains by
#: chasing them. Along a line, where it can be afforded, it has to show this many times the gain.
_LETTER_DOUBT = 3.5
#: In main bodies: up to the first length writing is a word, from the second on a line.
_WORD_OR_LINE = (9, 16)
#: In main bodies: about a stroke's width, over which the best scores are smoothed to find a typical stroke's.
_STROKE = 0.2
#: In states: smoothing of the total scores, so that their peak can be placed between two states.
_PEAK_BLUR = 0.7
#: Shear to each side of the constant slant. Flatter edges are joins between letters and do not show slant.
_STEEP = 1.5
#: Less upward contour than this, in units of the gradient, is paper, which has no direction.
_LEAST_RISE = 0.01
#: Share of the smoothing length over which the curve's slope is held back too, so that it levels off across blanks.
_TENSION = 0.4
#: Columns that are projected at a time, so that a window stays in the processor's cache.
_SPAN = 120


def smooth_dp(ink: Ink) -> Array:
    """The shear at each column of a word or line, where it crosses mid-height."""
    top, bottom = core_rows(ink)
    small = resized(ink, BODY / core_height(ink, top, bottom))
    down, across = np.divide(small.shape, ink.shape)
    middle = round(((top + bottom) / 2 + 0.5) * down - 0.5)
    shear = varying_shear(small, middle, _LIMIT)
    crossing = np.maximum.accumulate(np.arange(len(shear)) + shear * (middle - (len(small) - 1) / 2))
    return np.interp((np.arange(ink.shape[1]) + 0.5) * across - 0.5, crossing, shear) * down / across


def smooth_dp_of_strip(strip: Ink, evidence: float) -> Array:
    """The same for a line that is upright on the whole. Zero throughout on even writing."""
    return varying_shear(strip, len(strip) // 2, _STRIP_LIMIT, evidence=evidence, even=0.0)


def varying_shear(
    ink: Ink, middle: int, limit: float, *, evidence: float = _EVIDENCE, even: float | None = None
) -> Array:
    """The shear at each column of writing `BODY` pixels high, about the row `middle`.

    Shears within `limit` of zero are tried. Even writing gets `even`, or else its best constant.
    """
    width = ink.shape[1]
    shears = np.arange(-round(limit / _STEP), round(limit / _STEP) + 1) * _STEP
    image = cv2.copyMakeBorder(ink, 1, 1, 4, 4, cv2.BORDER_CONSTANT, value=(0,))
    across, down = (cv2.Scharr(image, cv2.CV_16S, *axis) for axis in ((1, 0), (0, 1)))
    corners = np.array([(left + 4, middle + 1 - len(_ROWS) // 2) for left in range(0, width, _SPAN)])

    strokes, best = np.empty((len(shears), width), np.float32), np.zeros(width, np.float32)
    totals = np.zeros(len(shears))
    _cubes(project(across, corners, _SPAN, _ROWS, shears), strokes, best, totals)
    best = smoothed(best, _STROKE * BODY).astype(np.float64)
    if not best.any():
        return np.full(width, even or 0.0)
    typical = float((best**2).sum() / best.sum())
    constant = peak(shears, smoothed(totals, _PEAK_BLUR))

    # The contour's mean direction, as a chain code measures it: sideways steps over upward ones.
    steps = np.empty((2, *across.shape), np.int16)
    _steep_steps(across, down, constant, steps)
    sums = np.array([project(part, corners, _SPAN, _ROWS, np.array([constant])).ravel()[:width] for part in steps])
    rise, run = smoothed(sums, _WINDOW * BODY)
    amount = rise * rise.sum() / max((rise**2).sum(), 1e-9)
    gains = cv2.transpose(strokes)
    _terms(
        gains,
        typical,
        shears.astype(np.float32),
        run / np.maximum(rise, _LEAST_RISE),
        amount,
        costs := np.empty_like(gains),
    )
    path = best_path(gains, costs)

    weight, values = smoothed(strokes.take(path * width + np.arange(width)) / typical, 1.0), shears.take(path)
    result = np.full(width, constant if even is None else even)
    for smoothing, doubt in ((_BY_WORD, 1), (_BY_LETTER, np.interp(width / BODY, _WORD_OR_LINE, (1, _LETTER_DOUBT)))):
        curve = spline(values, weight, (smoothing * BODY) ** 4, (_TENSION * smoothing * BODY) ** 2)
        gain = _along(strokes, curve, limit) / totals.max() - 1
        if share := min(max(2 * gain / max(doubt * (evidence - 1), 1e-6) - 1, 0), 1):
            result += share * (curve - result)
    return result


@kernel
def _cubes(windows: Array, strokes: Array, best: Array, totals: Array) -> None:
    """The cubed edges of the windows side by side, with each column's greatest and each shear's sum."""
    for n in range(len(windows)):
        for state in range(len(totals)):
            left, total = np.uint64(n * _SPAN), np.float32(0)
            for x in range(np.uint64(min(_SPAN, len(best) - n * _SPAN))):
                edge = abs(windows[n, state, x])
                strokes[state, left + x] = cube = edge * edge * edge
                best[left + x], total = cube if cube > best[left + x] else best[left + x], total + cube
            totals[state] += total


@kernel
def _steep_steps(across: Array, down: Array, shear: float, steps: Array) -> None:
    """From the two gradients: the upward and the sideways steps of edges that run roughly along the shear."""
    for y in range(across.shape[0]):
        for x in range(across.shape[1]):
            dx, dy = np.float32(across[y, x]), np.float32(down[y, x])
            steep = abs(dy - np.float32(shear) * dx) < np.float32(_STEEP) * abs(dx)
            steps[0, y, x] = np.int32(abs(dx)) * steep
            steps[1, y, x] = np.int32(dy if dx > 0 else -dy) * steep


@kernel
def _terms(strokes: Array, typical: float, shears: Array, direction: Array, amount: Array, change: Array) -> None:
    """Turn the strokes of each column and state into its gain, and give the cost of changing to it."""
    for column in range(len(strokes)):
        pull, cost = np.float32(_DIRECTION * amount[column]), np.float32(_CHANGE * (1 + amount[column]) / 2)
        own, scale = direction[column], np.float32(1 / typical)
        for state in range(len(shears)):
            strokes[column, state] = strokes[column, state] * scale - pull * abs(shears[state] - own)
            change[column, state] = cost


@kernel
def _along(strokes: Array, curve: Array, limit: float) -> float:
    """Keep a curve within the limit, in place, and sum the strokes on it."""
    total = 0.0
    for column in range(len(curve)):
        curve[column] = min(curve[column], limit) if curve[column] > -limit else -limit
        total += strokes[np.uint64(int(curve[column] / _STEP + len(strokes) / 2)), column]
    return total
