"""How far a page's lines are from a regular block. Irregular pages are where extraction errs."""

from collections.abc import Sequence

import numpy as np

from ...imaging import Points

#: A line shorter than this share of the page's long ones is a scrap or a stub.
_SHORT = 0.25
#: A line is crowded where it comes within this share of the usual distance of the next one.
_CLOSE = 0.65


def ragged_share(baselines: Sequence[Points]) -> float:
    """The share of lines that are much shorter than the page's long ones."""
    lengths = np.array([np.hypot(*(line[-1] - line[0])) for line in baselines])
    return float(np.mean(lengths < _SHORT * np.quantile(lengths, 0.8)))


def crowded_share(baselines: Sequence[Points]) -> float:
    """The share of roughly level lines that run into the line above or below, as insertions do."""
    x = np.linspace(min(line[:, 0].min() for line in baselines), max(line[:, 0].max() for line in baselines), 60)
    y = np.array([np.interp(x, line[:, 0], line[:, 1], left=np.nan, right=np.nan) for line in baselines])
    order = np.argsort(y, axis=0)  # NaN comes last
    gaps = np.diff(np.take_along_axis(y, order, axis=0), axis=0)
    if np.isnan(gaps).all():
        return 0.0
    close = gaps < _CLOSE * np.nanmedian(gaps)
    return len({*order[:-1][close], *order[1:][close]}) / len(baselines)
