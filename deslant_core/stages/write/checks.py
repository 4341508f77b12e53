"""The delivered line images, held against the scan: is the writing there, and does it stand upright?"""

from bisect import bisect
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from ...imaging import Array, Grey, angle, evenly, paired, sample, tangent
from ...methods.wvd import majority_vote, spread
from ...results import LineResult, Notice
from .framing import ROOM

#: The middle of the main body lies at about this share of a line image's height.
_MIDDLE = 0.53
#: Shares of the image's height: rows that cross every letter.
_CORE = np.array([0.45, 0.53, 0.61], np.float32)
#: Samples of each row in a window, which is as wide as the image is high.
_SAMPLES = 32
#: The scan shows strokes in a window where its rows vary by this many grey levels, and this share of their light.
_LEAST_LEVELS, _LEAST_SHARE = 10, 0.12
#: It must also vary by this share of what the page's windows usually do, since show-through is rightly left out.
_AGAINST_USUAL = 0.3
#: Grey levels: an image shows no stroke where all is lighter than the first, and black is darker than the second.
_NO_STROKE, _BLACK = 200, 128
#: No writing makes this share of a window's rows black.
_ALL_BLACK = 0.93
#: A line is spoilt if this many of its windows are, and this share of them.
_LEAST_WINDOWS, _SPOILT = 2, 0.25
#: Windows in which the slant is measured again, and their distance in heights. It only has to show some degrees.
_CHECKED_WINDOWS, _SPACING = 128, 1.2
#: In heights: how far a window reaches to each side.
_REACH = 2
_FAULTS = {
    "empty_lines": "came out empty, though the scan shows writing there",
    "black_lines": "came out black",
    "half_lost_lines": "lost part of the writing that the scan shows",
}


def lost_writing(scan: Grey, lines: Sequence[LineResult], *, negative: bool) -> list[Notice]:
    """A warning for each kind of spoilt line image, with the lines' ids."""
    if not lines:
        return []
    counts = np.array([max(1, round(line.image.shape[1] / len(line.image))) for line in lines])
    shown, (empty, black) = _in_scan(scan, lines, counts, negative), _in_images(lines, counts)
    written = shown > max(_LEAST_SHARE, _AGAINST_USUAL * float(np.median(shown)))
    sums = np.add.reduceat(np.c_[black, written & empty, written, empty], counts.cumsum() - counts, dtype=int)
    faults: dict[str, list[str]] = {}
    for line, count, (blacks, lost, with_writing, empties) in zip(lines, counts, sums.tolist(), strict=True):
        if blacks >= max(_LEAST_WINDOWS, _SPOILT * count):
            faults.setdefault("black_lines", []).append(line.id)
        elif lost >= max(_LEAST_WINDOWS, _SPOILT * with_writing):
            faults.setdefault("empty_lines" if empties == count else "half_lost_lines", []).append(line.id)
    return [
        Notice(code, f"{len(ids)} of the line images {_FAULTS[code]} ({', '.join(ids[:3])}{', ...' * (len(ids) > 3)})")
        for code, ids in faults.items()
    ]


def _in_scan(scan: Grey, lines: Sequence[LineResult], counts: Array, negative: bool) -> Array:
    """The contrast of the strokes in each window, of which the lines have so many."""
    ends = [
        line._map.ends(evenly(line.image.shape[1] - 1, count))
        for line, count in zip(lines, (counts * _SAMPLES).tolist(), strict=True)
    ]
    top, bottom = np.concatenate(ends, axis=1).astype(np.float32)
    x, y = ((top[:, i] + _CORE[:, None] * (bottom - top)[:, i]).clip(0, scan.shape[1 - i] - 1) for i in (0, 1))
    seen = sample(scan, x, y, 0) ^ np.uint8(255 * negative)
    rows = np.sort(seen.reshape(len(_CORE), -1, _SAMPLES).astype(np.float32), axis=2)
    # Each row by itself, since a rule along the line is no writing.
    depth = np.sort(rows[..., -_SAMPLES // 4] - rows[..., 2], axis=0)[len(_CORE) // 2]
    return depth / np.maximum(rows[..., -_SAMPLES // 4].max(axis=0), 1) * (depth >= _LEAST_LEVELS)


def _in_images(lines: Sequence[LineResult], counts: Array) -> tuple[Array, Array]:
    """Whether each window is empty, and whether it is black. The images have one height."""
    height, widths = len(lines[0].image), np.array([line.image.shape[1] for line in lines])
    lefts = widths.cumsum() - widths
    starts = np.concatenate(
        [left + np.arange(n) * width // n for left, width, n in zip(lefts, widths, counts, strict=True)]
    )
    core = np.hstack([line.image[int(_CORE[0] * height) : int(_CORE[-1] * height) + 1] for line in lines])
    black = np.add.reduceat((core < _BLACK).view(np.uint8).sum(axis=0, dtype=np.uint16), starts, dtype=int)
    darkest = np.concatenate([line.image.min(axis=0) for line in lines])
    most = _ALL_BLACK * len(core) * np.diff(starts, append=len(darkest))
    return np.minimum.reduceat(darkest, starts) > _NO_STROKE, black > most


def residual_slant(images: Sequence[Grey], widening: float) -> float | None:
    """The slant of line images of one height, as it would be had they not been made this many times wider."""
    if not images:
        return None
    height = len(images[0])
    reach, pitch = round(_REACH * height), height + height // 4
    edges = [0, *accumulate(image.shape[1] for image in images)]  # of the images, side by side
    lefts = spread(np.arange(0, edges[-1], _SPACING * height), _CHECKED_WINDOWS).astype(int) + height // 2 - reach
    # The windows stand one above the other, each with room for its strokes to be sheared.
    windows = np.full((len(lefts), pitch, 2 * reach), 255, np.uint8)
    for window, left in zip(windows, lefts.tolist(), strict=True):
        for n in range(max(bisect(edges, left) - 1, 0), min(bisect(edges, left + 2 * reach), len(images))):
            part = images[n][:, max(left - edges[n], 0) : left + 2 * reach - edges[n]]
            window[:height, max(edges[n] - left, 0) :][:, : part.shape[1]] = part
    ink = np.invert(windows, out=windows).reshape(-1, 2 * reach)
    centres = paired(reach, np.arange(len(lefts)) * pitch + _MIDDLE * height)
    return angle(tangent(majority_vote(ink, height / ROOM, centres).degrees) / widening)
