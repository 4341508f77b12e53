"""The paper under the writing: how bright and how grainy it is, and how dark the ink is on it."""

from dataclasses import dataclass

import cv2
import numpy as np

from ...imaging import Array, Grey, Points, kernel, weighted_quantile
from .rules import lift_ruling

#: In main bodies. Anything dark and narrower than this is a mark on the paper.
_WIDEST_STROKE = 1.6
#: In main bodies. Blocks this large show bare paper on a third of their area, even in dense text.
_BLOCK = 2.5
#: A mark stands out when it is this many times deeper than the grain, plus `_LEAST_DEPTH`.
_GRAIN_FACTOR = 2.6
_LEAST_DEPTH = 7
#: Share of the page's brightness below which a broad area is scanner bed or binding.
_BLACK = 0.3


@dataclass(frozen=True)
class Paper:
    """Maps of a page. Darkness is the share of the paper's light that is missing, 0 to 255."""

    closed: Grey  # the page with its strokes filled in
    grain: Array  # darkness by which `closed` rides on top of the paper's grain
    darkness: Array
    noise: Array  # darkness that the grain alone can reach
    brightness: float  # typical `closed` under the writing
    contrast: float  # typical darkness of a stroke; 0 when nothing stands out

    def level(self) -> Grey:
        """The brightness of the bare paper. Broad dark areas keep their own."""
        return cv2.multiply(self.closed, ~self.grain, scale=1 / 255)


def measure_paper(grey: Grey, body: float, writing: Points) -> Paper:
    """Separate marks from paper, for writing with a main body of about `body` pixels.

    Brightness and contrast are taken at the points `writing`, or over the whole image without any.
    """
    side = max(7, round(_WIDEST_STROKE * body) | 1)
    soft = cv2.GaussianBlur(grey, (3, 3), 0.6)
    # A closing fills strokes but keeps the step at a page's edge, so edges do not become ink.
    # Repeating the outermost pixels makes a narrow scanner border as broad as any other.
    padded = cv2.copyMakeBorder(soft, side, side, side, side, cv2.BORDER_REPLICATE)
    closed = cv2.morphologyEx(padded, cv2.MORPH_CLOSE, np.ones((side, side), np.uint8))[side:-side, side:-side].copy()
    x, y = np.clip(writing, 0, np.array(grey.shape[::-1]) - 1).astype(int).T
    bright = max(1.0, float(np.quantile(closed[y, x] if len(x) else closed[::8, ::8], 0.9)))
    depth = np.empty_like(closed)
    _depth(closed, soft, max(1, int(0.5 * bright)), _BLACK * bright, depth)
    lift_ruling(depth, body)

    block = max(12, round(_BLOCK * body))
    grain, deepest, busyness = _block_statistics(depth, block)
    stands_out = deepest > _GRAIN_FACTOR * grain + _LEAST_DEPTH
    written = np.zeros_like(stands_out)
    written[y // block, x // block] = True
    if written.any():
        stands_out = written & stands_out if (written & stands_out).any() else written
    contrast, brightness = 0.0, bright
    if stands_out.any():
        weight = np.sqrt(busyness[stands_out]) * (deepest - grain)[stands_out] + 1e-9
        contrast = weighted_quantile((deepest - grain)[stands_out], weight)
        brightness = weighted_quantile(closed[::block, ::block][stands_out], weight)

    def spread(blocks: Array) -> Array:
        size = (blocks.shape[1] * block, blocks.shape[0] * block)
        return cv2.resize(np.clip(blocks, 0, 255).astype(np.uint8), size)[: grey.shape[0], : grey.shape[1]].copy()

    grain = cv2.medianBlur(grain.astype(np.float32), 3)
    offset = spread(grain)
    return Paper(
        closed=closed,
        grain=offset,
        darkness=cv2.subtract(depth, offset),
        noise=spread((_GRAIN_FACTOR - 1) * grain + _LEAST_DEPTH),
        brightness=brightness,
        contrast=contrast,
    )


@kernel
def _depth(closed: Grey, grey: Grey, least: int, black: float, result: Array) -> None:
    """The share of the paper's light that is missing; none where the paper itself is black."""
    for y in range(grey.shape[0]):
        for x in range(grey.shape[1]):
            paper = np.float32(closed[y, x])
            depth = np.float32(255) * (paper - np.float32(grey[y, x])) / np.float32(max(closed[y, x], np.uint8(least)))
            result[y, x] = np.int32(np.rint(depth)) * (paper >= np.float32(black))


def _block_statistics(depth: Array, block: int) -> Array:
    """Per block: the depth of bare paper, that of the deepest marks, and how busy it is.

    Busyness is the smaller eigenvalue of the structure tensor: near zero for a rule or an edge,
    large for writing, whose strokes run in many directions.
    """
    result = np.zeros((3, *(-(-side // block) for side in depth.shape)))
    _measure_blocks(depth, block, np.empty(256, np.int32), result)
    return result


@kernel
def _measure_blocks(depth: Array, block: int, histogram: Array, result: Array) -> None:
    (height, width), one, two = depth.shape, np.uint64(1), np.uint64(2)
    for row in range(result.shape[1]):
        for column in range(result.shape[2]):
            for value in range(256):
                histogram[value] = 0
            xx = xy = yy = np.int64(0)
            count = 0
            for y in range(np.uint64(row * block), np.uint64(min((row + 1) * block, height)), two):
                below = min(y + one, np.uint64(height - 1))
                for x in range(np.uint64(column * block), np.uint64(min((column + 1) * block, width)), two):
                    right = min(x + one, np.uint64(width - 1))
                    falling = np.int64(depth[below, right]) - np.int64(depth[y, x])
                    rising = np.int64(depth[y, right]) - np.int64(depth[below, x])
                    xx, xy, yy = xx + falling * falling, xy + falling * rising, yy + rising * rising
                    histogram[depth[y, x]] += 1
                    count += 1
            seen = 0
            for value in range(256):
                if seen <= 0.35 * count:
                    result[0, row, column] = value
                if seen > 0.975 * count:
                    break
                result[1, row, column] = value
                seen += histogram[value]
            spread = np.sqrt(float(xx - yy) ** 2 + 4.0 * float(xy) ** 2)
            result[2, row, column] = max(0.0, xx + yy - spread) / block**2
