"""Which of a page's lines is the one that stood in a place before."""

from collections.abc import Sequence

import cv2
import numpy as np
import shapely

from ..imaging import Grey, Points

#: In main bodies. Baselines of one line differ by less, whoever drew them; the next line is over twice as far.
_NEAR = 0.8
#: Share of each baseline that must run along the other. A line that has gained or lost more has other words.
_SAME_LINE = 0.85
#: Share of their joint height that two boxes of one line have in common. Those of neighbours have less.
_SAME_HEIGHT = 0.45
#: Stretches of a line whose darkness is compared, and the correlation from which it is the same writing.
_STRETCHES, _ALIKE = 64, 0.85


def follow(old: Points, now: Sequence[Points], bodies: Sequence[float], likely: int | None = None) -> int | None:
    """The index of the baseline in `now` that is the `old` one. Their main `bodies` are in pixels.

    None for a line that was split, joined or lost, and for one that could be either of two, unless one is `likely`.
    """
    low, high = old.min(axis=0), old.max(axis=0)

    def is_same(at: int) -> bool:
        new, reach = now[at], _NEAR * bodies[at]
        if np.any((new.min(axis=0) - reach > high) | (new.max(axis=0) + reach < low)):
            return False
        return np.array_equal(old, new) or min(_along(old, new, reach), _along(new, old, reach)) >= _SAME_LINE

    if likely is not None and is_same(likely):
        return likely
    found = list(filter(is_same, range(len(now))))
    return found[0] if len(found) == 1 else None


def boxed(outline: Points, outlines: Sequence[Points]) -> int | None:
    """The index of the line whose box is most like that of an outline without a baseline, if it is like it at all."""
    low, high = np.array([[own.min(axis=0), own.max(axis=0)] for own in outlines]).reshape(-1, 2, 2).swapaxes(0, 1)
    shared = (np.minimum(high, outline.max(axis=0)) - np.maximum(low, outline.min(axis=0))).clip(0)
    shares = shared / (np.maximum(high, outline.max(axis=0)) - np.minimum(low, outline.min(axis=0))).clip(1)
    along = np.ptp(outline, axis=0).argmax()
    fits = (shares[:, along] >= _SAME_LINE) * (shares[:, 1 - along] >= _SAME_HEIGHT) * shares.prod(axis=1)
    return int(fits.argmax()) if fits.any() else None


def look_of(image: Grey, first: float, last: float) -> bytes:
    """How dark a line's image is from one column to another, by which its writing is known on another scan."""
    left = int(np.clip(min(first, last), 0, image.shape[1] - 1))
    part = image[:, left : max(int(max(first, last)), left) + 1]
    return cv2.resize(part, (_STRETCHES, 1), interpolation=cv2.INTER_AREA).tobytes()


def look_alike(one: bytes, other: bytes) -> bool:
    """Whether two results of `look_of` show the same writing."""
    rows = [np.frombuffer(look, np.uint8) for look in (one, other)]
    return all(len(row) and np.ptp(row) for row in rows) and bool(np.corrcoef(rows).min() >= _ALIKE)


def _along(one: Points, other: Points, reach: float) -> float:
    """The share of a baseline that runs along another."""
    line, zone = shapely.LineString(one), shapely.LineString(other).buffer(reach)
    return float(line.intersection(zone).length / line.length if line.length else line.intersects(zone))
