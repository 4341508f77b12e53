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

from .._arrays import Array, Ink
from .._projections import project
from .._statistics import peak, smoothed, spline
from .._word_ink import resized
from ..strip import BODY, core_rows
from .path import best_path

#: Shear between neighbouring states; also the most that it can change from column to column.
_STEP = 0.05
_LIMIT = 1.8  # 61 degrees
#: Weights of the average-direction term and of one change of state, against a typical stroke.
_DIRECTION, _CHANGE = 0.5, 0.09
#: In main bodies: the reach of the average direction along the line, and of strokes up and down.
_WINDOW, _REACH = 0.35, 1.0
#: In main bodies: smoothing that follows the slant word by word, and letter by letter.
_BY_WORD, _BY_LETTER = 0.9, 0.25
#: How many times better than a constant a curve must fit to count fully; it starts halfway there.
_EVIDENCE = 1.4
#: Even handwriting alternates upstrokes and downstrokes, and a letter-by-letter curve gains by
#: chasing them. Along a line, where it can be afforded, it has to show this many times the gain.
_LETTER_DOUBT = 3.5
#: In main bodies: up to the first length writing is a word, from the second on a line.
_WORD_OR_LINE = (9, 16)


def smooth_dp(ink: Ink) -> Array:
    """The shear at each column of a word or line, where it crosses mid-height."""
    top, bottom = core_rows(ink)
    small = resized(ink, BODY / max(bottom - top, 0.2 * len(ink), 4))
    down, across = np.divide(small.shape, ink.shape)
    middle = round(((top + bottom) / 2 + 0.5) * down - 0.5)
    shear = varying_shear(small, middle, _LIMIT)
    crossing = np.maximum.accumulate(np.arange(len(shear)) + shear * (middle - (len(small) - 1) / 2))
    return np.interp((np.arange(ink.shape[1]) + 0.5) * across - 0.5, crossing, shear) * down / across


def varying_shear(
    ink: Ink, middle: int, limit: float, *, evidence: float = _EVIDENCE, even: float | None = None
) -> Array:
    """The shear at each column of writing `BODY` pixels high, about the row `middle`.

    Shears within `limit` of zero are tried. Even writing gets `even`, or else its best constant.
    """
    width = ink.shape[1]
    shears = np.arange(-round(limit / _STEP), round(limit / _STEP) + 1) * _STEP
    image = cv2.copyMakeBorder(ink, 1, 1, 4, 4, cv2.BORDER_CONSTANT, value=(0,))
    across, down = (cv2.Scharr(image, cv2.CV_32F, *axis, scale=1 / 32 / 255) for axis in ((1, 0), (0, 1)))
    reach = round(2 * _REACH * BODY)
    rows = np.exp(-0.5 * (np.arange(-reach, reach + 1) / (_REACH * BODY)) ** 2)

    def along(values: Array, angles: Array) -> Array:
        return cv2.transpose(project(values, np.array([4]), np.array([middle + 1 - reach]), width, rows, angles)[0])

    strokes = np.abs(along(across, shears))
    strokes *= strokes * strokes
    best = smoothed(cv2.reduce(strokes, 1, cv2.REDUCE_MAX)[:, 0], 0.2 * BODY)
    if best.max() <= 0:
        return np.full(width, even or 0.0)
    strokes /= float((best**2).sum() / best.sum())
    totals = strokes.sum(axis=0)
    constant = peak(shears, smoothed(totals, 0.7))

    # The contour's mean direction, as a chain code measures it: sideways steps over upward ones.
    steep = np.abs(down - np.float32(constant) * across) < 1.5 * np.abs(across)
    rise, run = (smoothed(along(v * steep, np.array([constant]))[:, 0], _WINDOW * BODY)
                 for v in (np.abs(across), down * np.sign(across)))  # fmt: skip
    amount = (rise * rise.sum() / max((rise**2).sum(), 1e-9)).astype(np.float32)[:, None]
    distance = np.abs(shears.astype(np.float32) - (run / np.maximum(rise, 1e-6)).astype(np.float32)[:, None])
    change = np.repeat(_CHANGE * (1 + amount) / 2, len(shears), axis=1)
    path = best_path(strokes - _DIRECTION * amount * distance, change)

    columns = np.arange(width)
    weight = smoothed(strokes[columns, path], 1.0)
    result = np.full(width, constant if even is None else even)
    for smoothing, doubt in ((_BY_WORD, 1), (_BY_LETTER, np.interp(width / BODY, _WORD_OR_LINE, (1, _LETTER_DOUBT)))):
        curve = np.clip(
            spline(shears[path], weight, (smoothing * BODY) ** 4, (0.4 * smoothing * BODY) ** 2), -limit, limit
        )
        gain = strokes[columns, np.round((curve - shears[0]) / _STEP).astype(int)].sum() / totals.max() - 1
        result += np.clip(2 * gain / max(doubt * (evidence - 1), 1e-6) - 1, 0, 1) * (curve - result)
    return result
