"""Taking rules of known darkness from under the strokes that cross them or stand on them."""

import cv2
import numpy as np

from ...imaging import Array, kernel

#: A rule is up to this many times darker in places.
UNEVENNESS = 1.5
#: What is up to this many times as dark as a rule, and this much more, is the rule's own grain.
_GRAIN = 1.2, 5
#: A stroke may run along a rule for any length if it is this many times darker.
_MOST_UNEVEN = 3
#: Tenths of a rule's darkness that the pixels beside it may have.
_RIM = 6


def lift(darkness: Array, rules: Array, reach: int, along: int, *, upright: bool) -> None:
    """In place, on contiguous images; the rules' darkness grows by their soft rims.

    A stroke on a rule shows within `reach` pixels beside it, or in a stretch of `along` pixels there.
    """
    way, width = -1 if upright else 1, darkness.shape[1]
    dark, own = darkness.reshape(-1), rules.reshape(-1)
    free = cv2.dilate(rules, np.ones((3, 1)[::way], np.uint8))
    _add_rims(dark, own, free.reshape(-1))
    beside = cv2.dilate(free, np.ones((2 * reach + 1, along)[::way], np.uint8), free).reshape(-1)
    ruled = np.flatnonzero(rules > 0)
    _divide_out(dark, own, beside, ruled)
    # A stroke that is no darker than the rule shows on both sides of it, upright or leaning either way.
    for stride in (1 if upright else width, width + 1, width - 1):
        _bridge(dark, beside, ruled, stride, reach)


@kernel
def _add_rims(darkness: Array, rules: Array, nearby: Array) -> None:
    """And replace the darkest rule nearby by the darkness, where there is no rule."""
    for n in range(len(rules)):
        dark, rule = darkness[n], max(rules[n], np.uint8(np.uint16(nearby[n] * _RIM + 5) // np.uint16(10)))
        rules[n], nearby[n] = rule, dark * (rule == 0)  # with a branch, only AVX-512 would vectorise this


@kernel
def _divide_out(darkness: Array, rules: Array, beside: Array, ruled: Array) -> None:
    """Give each `ruled` pixel the darkness that it would have without its rule, and keep what it had in `beside`.

    A rule is darker in places. So only what has ink beside the rule, or is much darker, is a stroke on it.
    """
    white = np.float32(255)
    for n in ruled:
        dark, own = np.float32(darkness[n]), np.float32(rules[n])
        light = white - np.rint(np.float32(_GRAIN[0]) * own + np.float32(_GRAIN[1]))
        left = white - np.rint(white * (white - dark) / light) if light > 0 else np.float32(0)
        most = np.rint(np.float32(UNEVENNESS) * np.float32(beside[n]))
        left = most if (most < left) & (dark < np.float32(_MOST_UNEVEN) * (own + np.float32(1))) else left
        darkness[n], beside[n] = np.int32(left if left > 0 else np.float32(0)), darkness[n]


@kernel
def _bridge(darkness: Array, before: Array, ruled: Array, stride: int, reach: int) -> None:
    """At the `ruled` pixels, close gaps along pixels that lie `stride` apart, up to the darkness they had before."""
    for n in ruled:
        closed = before[n]
        if darkness[n] < closed and 2 * reach * stride <= n < len(darkness) - 2 * reach * stride:
            for first in range(-2 * reach, 1):
                darkest = darkness[n]
                for step in range(first, first + 2 * reach + 1):
                    darkest = max(darkest, darkness[np.uint64(n + step * stride)])
                closed = min(closed, darkest)
                if closed == darkness[n]:
                    break
            darkness[n] = closed
