"""The paper under the writing: how bright and how grainy it is, and how dark the ink is on it."""

from dataclasses import dataclass

import cv2
import numpy as np

from ...imaging import Array, Grey, box_of, kernel, scaling, warp, weighted_quantile
from .ground import BLACK, Ground, find_ground
from .text_area import Writing, pixels_at

#: In main bodies. Anything dark and narrower than this is a mark on the paper.
_WIDEST_STROKE = 1.6
#: In main bodies. Blocks this large show bare paper on a third of their area, even in dense text.
_BLOCK = 2.5
#: A mark stands out when it is this many times deeper than the grain, plus `_LEAST_DEPTH`.
_GRAIN_FACTOR = 2.6
_LEAST_DEPTH = 7


@dataclass(frozen=True)
class Paper:
    """Maps of a page. Darkness is the share of the paper's light that is missing, 0 to 255."""

    closed: Grey  # the page with its strokes filled in
    grain: Array  # darkness by which `closed` rides on top of the paper's grain
    darkness: Array
    noise: Array  # darkness that the grain alone can reach
    ground: Ground
    contrast: float  # typical darkness of a stroke; 0 when nothing stands out

    def level(self) -> Grey:
        """The brightness of the bare paper. Broad dark areas keep their own."""
        return cv2.multiply(self.closed, ~self.grain, scale=1 / 255)


def measure_paper(grey: Grey, writing: Writing) -> Paper:
    """Separate marks from paper, in an image whose grain was softened.

    Brightness and contrast are taken along the lines, or over the whole image without any.
    """
    body = writing.body
    closed = _filled(grey, body)
    for line in writing.headings:
        if grey[box := box_of(line.band)].size:
            closed[box] = _filled(grey[box], max(body, line.body / 2))
    middles = (line.frame.to_image(line.steps(body), -line.body / 2) for line in writing.lines)
    points = np.concatenate([np.zeros((0, 2)), *middles])
    ground, depth, (y, x) = (
        find_ground(closed, grey, body, points),
        np.empty_like(closed),
        pixels_at(points, grey.shape),
    )
    _depth(closed, grey, ground.spread(grey.shape), depth)

    block = max(12, round(_BLOCK * body))
    grain, deepest, busyness = _block_statistics(depth, block)
    stands_out = deepest > _GRAIN_FACTOR * grain + _LEAST_DEPTH
    written = np.zeros_like(stands_out)
    written[y // block, x // block] = True
    if written.any():
        stands_out = written & stands_out if (written & stands_out).any() else written
    contrast = 0.0
    if stands_out.any():
        weight = np.sqrt(busyness[stands_out]) * (deepest - grain)[stands_out] + 1e-9
        contrast = weighted_quantile((deepest - grain)[stands_out], weight)

    def spread(blocks: Array) -> Array:
        rimmed = cv2.copyMakeBorder(np.clip(blocks, 0, 255).astype(np.uint8), 1, 1, 1, 1, cv2.BORDER_REPLICATE)
        return warp(rimmed, scaling(block) - (0, 0, block), (grey.shape[1], len(grey)), 0)

    grain = cv2.medianBlur(grain.astype(np.float32), 3)
    offset = spread(grain)
    return Paper(
        closed=closed,
        grain=offset,
        darkness=cv2.subtract(depth, offset),
        noise=spread((_GRAIN_FACTOR - 1) * grain + _LEAST_DEPTH),
        ground=ground,
        contrast=contrast,
    )


def _filled(grey: Grey, body: float) -> Grey:
    """A closing fills strokes but keeps the step at a page's edge, so edges do not become ink."""
    side = max(7, round(_WIDEST_STROKE * body) | 1)
    # Repeating the outermost pixels makes a narrow scanner border as broad as any other.
    padded = cv2.copyMakeBorder(grey, side, side, side, side, cv2.BORDER_REPLICATE)
    return cv2.morphologyEx(padded, cv2.MORPH_CLOSE, np.ones((side, side), np.uint8))[side:-side, side:-side].copy()


@kernel
def _depth(closed: Grey, grey: Grey, ground: Grey, result: Array) -> None:
    """The share of the paper's light that is missing; none where the paper itself is black."""
    for y in range(grey.shape[0]):
        for x in range(grey.shape[1]):
            paper, expected = np.float32(closed[y, x]), np.float32(ground[y, x])
            depth = np.float32(255) * (paper - np.float32(grey[y, x])) / max(paper, np.float32(0.5) * expected)
            result[y, x] = np.int32(np.rint(depth)) * (paper >= np.float32(BLACK) * expected)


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
