"""The strip of the facing page that a scan of a bound book often shows."""

from collections.abc import Sequence

import cv2
import numpy as np

from ..imaging import Array, Grey, Points, weighted_quantile

#: In sizes of the writing: a line that ends this close to the scan's edge was cut off by it.
_AT_EDGE = 0.45
#: A strip's lines are shorter than this share of the page's own long lines.
_NARROW = 0.45
#: At least this many lines of a strip, and this share of them, are cut off.
_LEAST_CUT, _LEAST_SHARE = 3, 0.35
#: Quantiles, high but short of strays: the length of the page's long lines, and the width of a strip.
_LONG, _WIDE = 0.7, 0.8
#: In sizes: the paper that is left beside the text; the width in which a fold shows; and the height that is looked at.
_CLEAR, _FOLD, _HEIGHT = 0.1, 0.8, 4.0
#: A fold changes the paper's light by this share. Four true folds in five do, and one bare margin in ten.
_LEAST_FOLD = 0.075


def on_facing_page(baselines: Sequence[Points], outline: Points, size: float, image: Grey) -> Array:
    """Which lines belong to a narrow column that runs out of the scan's left or right edge, beyond a fold.

    The baselines are about level; `outline` holds the scan's corners. Both are in pixels of the image.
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
            strip = touched & (far < width) | cut
            inner = ends[np.arange(len(ends)), inward.argmax(axis=1)][strip]
            way = np.sign(outline[:, 0].mean() - (a[0] + b[0]) / 2)
            result |= strip & (fold_beside(inner, ends[~strip], way, size, image) > _LEAST_FOLD)
    return result


def fold_beside(inner: Points, others: Array, way: float, size: float, image: Grey) -> float:
    """How much the paper's shade changes between these ends of lines and the other lines, which lie that `way`.

    Notes that the binder trimmed are cut off too, but only bare paper parts them from their text.
    """
    starts = (way * others[..., 0]).min(axis=1)
    starts = starts[starts > np.median(way * inner[:, 0])]
    text = np.quantile(starts, 1 - _WIDE) - _CLEAR * size if len(starts) else -np.inf
    steps = []
    for x, y in inner:
        left, right = np.sort([x, way * max(text, way * x + _CLEAR * size)]).clip(0).astype(int)
        top, bottom = np.clip(y + _HEIGHT * size * np.array([-0.5, 0.5]), 0, None).astype(int)
        if image[top:bottom, left:right].size:
            # Between the lines most rows are paper, so a high quantile of each column leaves the writing out.
            shade = np.log(np.quantile(image[top:bottom, left:right], _LONG, axis=0)[None] + 8).astype(np.float32)
            steps.append(cv2.morphologyEx(shade, cv2.MORPH_GRADIENT, np.ones((1, round(_FOLD * size) | 1))).max())
    return float(np.median(steps)) if steps else 0.0
