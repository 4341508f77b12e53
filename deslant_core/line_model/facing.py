"""The strip of the facing page that a scan of a bound book often shows."""

from collections.abc import Sequence

import numpy as np

from ..imaging import Array, Points, weighted_quantile

#: In sizes of the writing: a line that ends this close to the scan's edge was cut off by it.
_AT_EDGE = 0.45
#: A strip's lines are shorter than this share of the page's own long lines.
_NARROW = 0.45
#: At least this many lines of a strip, and this share of them, are cut off.
_LEAST_CUT, _LEAST_SHARE = 3, 0.35
#: Quantiles, high but short of strays: the length of the page's long lines, and the width of a strip.
_LONG, _WIDE = 0.7, 0.8


def on_facing_page(baselines: Sequence[Points], outline: Points, size: float) -> Array:
    """Which lines belong to a narrow column that runs out of the scan's left or right edge.

    The baselines are about level; `outline` holds the scan's corners in the same frame.
    """
    result = np.zeros(len(baselines), bool)
    if len(baselines) <= _LEAST_CUT:
        return result
    ends = np.array([line[[0, -1]] for line in baselines])
    lengths = ends[:, 1, 0] - ends[:, 0, 0]
    full = weighted_quantile(lengths, lengths, _LONG)
    sides = np.stack([outline, np.roll(outline, -1, axis=0)], axis=1)
    for a, b in sides[np.abs(np.diff(sides[..., 1])[:, 0]) > np.abs(np.diff(sides[..., 0])[:, 0])]:
        inward = np.abs((ends - a) @ np.array([b[1] - a[1], a[0] - b[0]])) / np.hypot(*(b - a))
        near, far = inward.min(axis=1), inward.max(axis=1)
        cut = (near < _AT_EDGE * size) & (far < _NARROW * full)
        if cut.sum() < _LEAST_CUT:
            continue
        width = np.quantile(far[cut], _WIDE) + size
        # The page's own lines, if they come as near to the edge, show that it is the page's own margin.
        touched = near < np.median(far[cut])
        if cut.sum() >= _LEAST_SHARE * (far < width).sum() and (touched & (far > _NARROW * full)).sum() < _LEAST_CUT:
            result |= touched & (far < width) | cut
    return result
