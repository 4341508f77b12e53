"""Nonuniform slant from generalized projections (Hafiz and Bhat).

Equations 2 to 4 are garbled; as the text describes, the generalized projection is read as one
vertical projection for each angle, here a shear about mid-height, stacked into an image. The
text speaks of plain pixel counts, with which a steep line across several letters is as hot as a
stem. As in the generalized projection that it cites, the n-th pixel of a run counts n here.
"""

import cv2
import numpy as np

from ...imaging import INK_LEVEL, Array, Ink, kernel, resized

_ANGLES = np.arange(-60.0, 61.0)
#: Words are measured at this height, since the damping counts runs of four pixels.
_HEIGHT = 64
#: The range of the indicator m1 in which the paper takes a result to be distorted.
_DISTORTED = (0.0275, 0.0475)
#: Equations 5 and 6: the highest threshold, as a share of the peak, and how fast it is neared as the mean heat rises.
_THRESHOLD, _THRESHOLD_RATE = 0.4, 22
#: Share of a spot's peak. Pixels this hot are averaged, since a stem's peak is a plateau.
_HOTTEST = 0.95
#: Equation 11: distorted angles are divided by this many times m1.
_DAMPING = 47.5
#: Columns and degrees over which a strip's projections are blurred. Else one pixel can decide a stroke's angle.
_BLUR = 1.0, 3.0


def generalized_projections(ink: Ink) -> Array:
    """The shear at each column of a cropped word, where it crosses mid-height."""
    word, angles = _measured(ink)
    return _shears(damp(word, angles) if word.any() else angles, ink.shape[1])


def projections_of_strip(strip: Ink) -> Array:
    """The same without the paper's damping: among a strip's blank rows, its measure of smearing fires by chance."""
    return _shears(_measured(strip, blurred=True)[1], strip.shape[1])


def _measured(ink: Ink, *, blurred: bool = False) -> tuple[Array, Array]:
    """The binary image at the standard height, and the angle at each of its columns."""
    word = resized(ink, _HEIGHT / len(ink)) >= INK_LEVEL
    height, width = word.shape
    if not word.any():
        return word, np.zeros(width)
    margin = int(np.tan(np.radians(_ANGLES[-1])) * height / 2) + 1
    stack = _project(np.pad(word, ((0, 0), (2 * margin, 2 * margin))), np.tan(np.radians(_ANGLES)), margin)
    if blurred:
        stack = cv2.GaussianBlur(stack.astype(np.float32), (0, 0), _BLUR[0], sigmaY=_BLUR[1])
    return word, interpolate(merge_crossing(slant_lines(stack, margin), height), width)


def _shears(angles: Array, width: int) -> Array:
    at = (np.arange(width) + 0.5) * len(angles) / width - 0.5
    return np.tan(np.radians(np.interp(at, np.arange(len(angles)), angles)))


@kernel
def _project(padded: Array, shears: Array, margin: int) -> Array:
    height = len(padded)
    stack = np.zeros((len(shears), padded.shape[1] - 2 * margin), np.int32)
    for i, shear in enumerate(shears):
        run = np.zeros(stack.shape[1], np.int32)
        for y in range(height):
            pixels = padded[y, int(margin + ((height - 1) / 2 - y) * shear + 0.5) :]
            for x in range(len(run)):
                run[x] = (run[x] + 1) * pixels[x]
                stack[i, x] += run[x]
    return stack


def slant_lines(stack: Array, margin: int) -> Array:
    """Rows of (x, degrees, length), one for each hot spot, from left to right.

    Equations 5 and 6 give the threshold. A spot's line is the mean of its hottest part.
    """
    heat = stack / stack.max()
    threshold = _THRESHOLD - np.exp(-(_THRESHOLD_RATE * heat.mean() + 1))
    count, labels, boxes, _ = cv2.connectedComponentsWithStats((heat > threshold).astype(np.uint8))
    lines = []
    for label, (x, y, width, height, _) in enumerate(boxes[1:count], 1):
        box = np.s_[y : y + height, x : x + width]
        spot = stack[box] * (labels[box] == label)
        row, column = np.nonzero(spot >= _HOTTEST * spot.max())
        lines.append((x + column.mean() - margin, _ANGLES[y + row].mean(), np.sqrt(2 * spot.max())))
    return np.array(sorted(lines))


def merge_crossing(lines: Array, height: int) -> Array:
    """Replace neighbours that cross inside the image by their average, until none do."""
    kept: list[Array] = []
    for line in lines:
        while (
            kept
            and abs(np.tan(np.radians(line[1])) - np.tan(np.radians(kept[-1][1]))) * height / 2 >= line[0] - kept[-1][0]
        ):
            line = (line + kept.pop()) / 2
        kept.append(line)
    return np.array(kept)


def interpolate(lines: Array, width: int) -> Array:
    """Equation 7, between the lines and the two upright ones that the paper adds at the ends.

    It gives those two no length. They get one pixel, so that they hold only near the very edge.
    """
    x = np.arange(width)
    at, angle, length = np.vstack([(min(0, lines[0, 0]) - 1, 0, 1), lines, (max(width, lines[-1, 0] + 1), 0, 1)]).T
    k = np.searchsorted(at, x, side="right") - 1
    after, before = (x - at[k]) ** 2 * length[k + 1], (at[k + 1] - x) ** 2 * length[k]
    return (after * angle[k + 1] + before * angle[k]) / (after + before)


def damp(word: Array, angles: Array) -> Array:
    """Equations 10 and 11: correct the word, and reduce all angles if it looks smeared."""
    height = len(word)
    y, x = np.nonzero(word)
    moved = np.round(x + (y - (height - 1) / 2) * np.tan(np.radians(angles[x]))).astype(int)  # equations 8 and 9
    corrected = np.zeros((height, np.ptp(moved) + 4), bool)
    corrected[y, moved - moved.min()] = True
    indicator = (corrected[:, :-3] & corrected[:, 1:-2] & corrected[:, 2:-1] & corrected[:, 3:]).sum() / word.size
    return angles / (_DAMPING * indicator) if _DISTORTED[0] <= indicator <= _DISTORTED[1] else angles
