"""The windows of writing that vote: their size, and a fair choice among too many."""

import numpy as np

from ...imaging import Array, Points

#: Width and height in main bodies. Tall enough for ascenders, which show slant best.
WINDOW = (8.0, 4.0)
_GOLDEN = (5**0.5 - 1) / 2


def spaced(width: int, step: float, most: float = np.inf) -> Array:
    """The x of windows about `step` pixels apart along a word or line: at least one, and all spread evenly."""
    count = int(min(max(1, round(width / step)), most))
    return (np.arange(count) + 0.5) * width / count - 0.5


def spread(centres: Points, most: int) -> Points:
    """At most this many, from all parts. A fixed stride could keep hitting one column of the page."""
    return centres[np.sort(np.argsort(np.arange(len(centres)) * _GOLDEN % 1)[:most])]
