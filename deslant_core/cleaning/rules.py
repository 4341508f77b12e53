"""Long, nearly straight marks: ruling, frames, folds and the edges of leaves."""

import cv2
import numpy as np

from .._arrays import Array
from .._jit import kernel

#: Least lengths in main bodies. A joined word can be followed for a long way sideways, but it
#: is thick or steep most of the way; no letter is this tall.
_ACROSS, _UPRIGHT = 9.0, 11.0
#: In main bodies: where a horizontal mark is thicker, a letter stands on it or crosses it.
_THICKEST = 0.55
#: Sudden changes of outline to a main body. Letters joined along their feet have many more.
_MOST_BUMPS = 0.5


def find_rules(marks: Array, body: float) -> Array:
    """Mask (0 or 255) of the rules among `marks`, less the strokes that cross them."""
    thickest = max(3, round(_THICKEST * body))
    across = _follow(cv2.transpose(marks), round(_ACROSS * body), thickest, round(0.9 * body), _MOST_BUMPS / body)
    upright = _follow(marks, round(_UPRIGHT * body), round(1.6 * body), round(0.9 * body), np.inf)
    return cv2.bitwise_or(cv2.transpose(across), upright)


@kernel
def _follow(marks: Array, least: int, thickest: int, longest_gap: int, most_bumps: float) -> Array:
    """Track thin runs down the image, and mark the tracks that are long, full, even and straight."""
    height, width = marks.shape
    rules = np.zeros((height, width), np.uint8)
    seen = np.zeros((height, width), np.uint8)
    track = np.empty((height, 3), np.int64)  # row, first column, column after the last
    for first_row in range(height - least // 2):
        for first in range(width):
            if not marks[first_row, first] or seen[first_row, first] or (first and marks[first_row, first - 1]):
                continue
            count, y, x, slope, usual = 0, first_row, float(first), 0.0, 0.0
            last_row = y
            while y < height and y - last_row <= (longest_gap if count > 8 else 1):
                at = int(x + 0.5)
                if at < 0 or at >= width:
                    break
                if not marks[y, at]:
                    at += 1 if at + 1 < width and marks[y, at + 1] else -1
                if at >= 0 and marks[y, at]:
                    left, right = at, at + 1
                    while left > 0 and marks[y, left - 1] and right - left <= thickest:
                        left -= 1
                    while right < width and marks[y, right] and right - left <= thickest:
                        right += 1
                    if right - left <= thickest and (count < 8 or right - left <= 1.5 * usual + 2):
                        middle = (left + right - 1) / 2
                        x += (middle - x) * (1.0 if count < 4 else 0.25)
                        track[count, 0], track[count, 1], track[count, 2] = y, left, right
                        count += 1
                        usual += (right - left - usual) / min(count, 16)
                        seen[y, left] = 1
                        last_row = y
                        if count > 8:
                            back = track[max(0, count - 40)]
                            slope = (middle - (back[1] + back[2] - 1) / 2) / (y - back[0])
                x += slope
                y += 1
            span = last_row - first_row + 1
            if span < least or count < 0.7 * span:
                continue
            if _bumps(track[:count]) <= most_bumps * span and _straight(track[:count], least):
                for row, left, right in track[:count]:
                    rules[row, max(left - 1, 0) : right + 1] = 255
    return rules


@kernel
def _bumps(track: Array) -> int:
    count = 0
    for i in range(1, len(track)):
        rows, left, right = track[i, 0] - track[i - 1, 0], track[i, 1] - track[i - 1, 1], track[i, 2] - track[i - 1, 2]
        count += rows > 1 or abs(left) + abs(right) > 1
    return count


@kernel
def _straight(track: Array, length: int) -> bool:
    """Whether the track hardly leaves its chords, and leans less than slanted writing does."""
    reach = min(length // 4, (len(track) - 1) // 2)
    off = 0.0
    for i in range(reach, len(track) - reach):
        a, b, c = track[i - reach], track[i], track[i + reach]
        share = (b[0] - a[0]) / max(c[0] - a[0], 1)
        off += abs((b[1] + b[2]) - (1 - share) * (a[1] + a[2]) - share * (c[1] + c[2])) / 2
    drift = abs(track[-1, 1] - track[0, 1]) / max(track[-1, 0] - track[0, 0], 1)
    return off <= (0.5 + 0.006 * length) * (len(track) - 2 * reach) and (drift < 0.3 or len(track) > 2 * length)
