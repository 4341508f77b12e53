"""Long, nearly straight marks that would spoil measures of the ink: underlines, folds and rules drawn by hand."""

from dataclasses import dataclass

import cv2
import numpy as np

from ...imaging import Array, Runs, kernel, paint, part, runs_of

#: Least lengths in main bodies. A joined word can be followed for a long way sideways, but it
#: is thick or steep most of the way; no letter is this tall.
_ACROSS, _UPRIGHT = 9.0, 11.0
#: In main bodies: where a horizontal mark is thicker, a letter stands on it or crosses it.
_THICKEST = 0.55
#: Sudden changes of outline to a main body. Letters joined along their feet have many more.
_MOST_BUMPS = 0.5


@dataclass(frozen=True)
class Rules:
    """Cross-sections of the rules, less the strokes that cross them."""

    across: Runs  # of the transposed image
    upright: Runs

    def erase(self, image: Array) -> None:
        """Set the pixels under the rules to 0."""
        for runs, view in ((self.across, image.T), (self.upright, image)):
            paint(view, runs, np.zeros(len(runs), np.uint8))


def find_rules(marks: Array, body: float) -> Rules:
    """The rules among the pixels of `marks` that are not 0."""
    turned, thickest, gap = cv2.transpose(marks), max(3, round(_THICKEST * body)), round(0.9 * body)
    return Rules(
        _follow(turned, round(_ACROSS * body), thickest, gap, _MOST_BUMPS / body),
        _follow(marks, round(_UPRIGHT * body), round(1.6 * body), gap, np.inf),
    )


def _follow(marks: Array, least: int, thickest: int, longest_gap: int, most_bumps: float) -> Runs:
    """Track thin runs down the image, and keep the tracks that are long, full, even and straight."""
    runs, seen, track = runs_of(marks), np.zeros(marks.shape, np.uint8), np.empty((len(marks), 3), np.int64)
    runs = runs[: runs[:, 0].searchsorted(len(marks) - least // 2)]
    rules = [track[:0]]
    while len(runs):
        tried, count = _next_rule(marks, runs, least, thickest, longest_gap, most_bumps, seen, track)
        runs = runs[tried:]
        rules.append(track[:count] + (0, -1, 1))
    return np.concatenate(rules).clip(0, (len(marks), marks.shape[1], marks.shape[1]))


@kernel
def _next_rule(
    marks: Array, runs: Runs, least: int, thickest: int, longest_gap: int, most_bumps: float, seen: Array, track: Runs
) -> tuple[int, int]:
    """How many of the runs were tried, and how many rows of `track` hold the rule that the last one starts."""
    for i in range(len(runs)):
        first_row, first = runs[i, 0], runs[i, 1]
        if not seen[first_row, first] and runs[i, 2] - first <= thickest:
            count = _track(marks, first_row, first, thickest, longest_gap, seen, track)
            span = track[count - 1, 0] - first_row + 1
            full = span >= least and count >= 0.7 * span
            if full and _bumps(track, count) <= most_bumps * span and _straight(track, count, least):
                return i + 1, count
    return len(runs), 0


@part
def _track(marks: Array, y: int, first: int, thickest: int, longest_gap: int, seen: Array, track: Runs) -> int:
    """Fill `track` with the runs that continue the one at (first, y), and return their number."""
    height, width = marks.shape
    count, last_row, x, slope, usual = 0, y, float(first), 0.0, 0.0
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
                seen[y, left], last_row = 1, y
                if count > 8:
                    back = max(0, count - 40)
                    slope = (middle - (track[back, 1] + track[back, 2] - 1) / 2) / (y - track[back, 0])
        x += slope
        y += 1
    return count


@part
def _bumps(track: Runs, length: int) -> int:
    count = 0
    for i in range(1, length):
        rows, left, right = track[i, 0] - track[i - 1, 0], track[i, 1] - track[i - 1, 1], track[i, 2] - track[i - 1, 2]
        count += rows > 1 or abs(left) + abs(right) > 1
    return count


@part
def _straight(track: Runs, count: int, length: int) -> bool:
    """Whether the track hardly leaves its chords, and leans less than slanted writing does."""
    reach = min(length // 4, (count - 1) // 2)
    off = 0.0
    for b in range(reach, count - reach):
        a, c = b - reach, b + reach
        share = (track[b, 0] - track[a, 0]) / max(track[c, 0] - track[a, 0], 1)
        chord = (1 - share) * (track[a, 1] + track[a, 2]) + share * (track[c, 1] + track[c, 2])
        off += abs(track[b, 1] + track[b, 2] - chord) / 2
    drift = abs(track[count - 1, 1] - track[0, 1]) / max(track[count - 1, 0] - track[0, 0], 1)
    return off <= (0.5 + 0.006 * length) * (count - 2 * reach) and (drift < 0.3 or count > 2 * length)
