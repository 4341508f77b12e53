"""Reading an image through a mesh of its points, which is what straightens and shears a line.

Neighbours in a row of the result mostly come from one or two short pieces of the image's rows. So they are fetched
sixteen at a time, where OpenCV's `remap` fetches each by itself, and needs the coordinates of every pixel.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from .arrays import Affine, Array, Grey
from .geometry import apply
from .jit import kernel, part
from .lanes import between, cast, every, gather, load, pick, pixels_of, prefetch, store, where
from .runs import Runs

#: Pixels that are fetched together; and located together, which are as many floats as a vector of AVX2 holds.
_BLOCK, _HALF = 16, 8
_PLACES = np.arange(_BLOCK, dtype=np.float32)
#: Rows of the image that are asked for before they are needed.
_AHEAD = 3
#: In place of a share.
_OUTSIDE = 256


class Keep(IntEnum):
    """Which of two pixels stays where one is drawn on another."""

    NEW, DARKER, LIGHTER = range(3)


@dataclass(frozen=True)
class Mesh:
    """`knots[k, n]` is the point that belongs to row `k * down` and column `n * across`; in between all is straight.

    There are at least two rows of knots. They reach the last row and column that is asked for, or beyond.
    """

    knots: Array
    across: int
    down: int

    @classmethod
    def of(cls, back: Affine, height: int, width: int) -> "Mesh":
        """That of an affine map from a result of this size to the image."""
        return cls(apply(back, np.array([[[0, 0], [width, 0]], [[0, height], [width, height]]])), width, height)

    def cut(self, image: Grey, height: int, width: int, fill: int, runs: Runs | None = None) -> Grey:
        """Bilinearly. `fill` outside the `runs`, if they are given, and where no four pixels surround the place."""
        result = np.empty((height, width), np.uint8) if runs is None else np.full((height, width), fill, np.uint8)
        if runs is None:
            runs = np.zeros((height, 3), np.int64)
            runs[:, 0], runs[:, 2] = np.arange(height), width
        self.draw(image, fill, runs, result, (0, 0), Keep.NEW)
        return result

    def draw(self, image: Grey, fill: int, runs: Runs, target: Grey, corner: tuple[int, int], keep: Keep) -> None:
        """The same on a target, in place, with the first row and column at its `[x, y]` `corner`."""
        image = image if min(image.shape) > 1 else np.full((2, 2), fill, np.uint8)
        (rows, columns), (left, top) = image.shape, corner
        room = (self.knots.shape[1] - 1) * self.across + 3 * _BLOCK
        _draw(
            pixels_of(image), rows, columns, np.uint8(fill), self.knots, self.across, self.down, runs,
            np.empty((len(self.knots), 2, room), np.float32), np.empty(room, np.uint32), np.empty((2, room), np.uint16),
            np.empty((4, room), np.uint8), target, left, top, int(keep),
        )  # fmt: skip


@kernel
def _draw(
    pixels: Array, rows: int, columns: int, fill: np.uint8, knots: Array, across: int, down: int, runs: Runs,
    places: Array, cells: Array, shares: Array, around: Array, target: Grey, left: int, top: int, keep: int,
) -> None:  # fmt: skip
    """All from `places` to `around` is room to work in. One loop for all steps would wait for each, and be slower."""
    _lay_out(knots, across, places)
    least, most = np.uint8(255 * (keep == Keep.LIGHTER)), np.uint8(255 * (keep != Keep.DARKER))
    for run in range(len(runs)):
        row, first, count = runs[run, 0], runs[run, 1], runs[run, 2] - runs[run, 1]
        k = min(int((row + 0.5) / down), len(knots) - 2)
        _locate(places, 2 * k * len(cells) + first, np.float32(row / down - k), count, rows, columns, cells, shares)
        _fetch(pixels, columns, cells, count, around)
        _blend(around, shares, count, fill)
        y, x = np.uint64(top + row), np.uint64(left + first)
        for n in range(np.uint64(count)):
            old = target[y, x + n]
            target[y, x + n] = min(max(around[0, n], np.uint8(old & least)), np.uint8(old | most))


@part
def _lay_out(knots: Array, across: int, places: Array) -> None:
    """For each row of knots, x and y of every column in 256ths of a pixel; and of the last one again, for a block."""
    last = knots.shape[1] - 1
    for k in range(len(knots)):
        for axis in range(2):
            first = (2 * k + axis) * places.shape[2]
            for n in range(last if across == 1 else 0):
                places[k, axis, n] = 256 * knots[k, n, axis]
            for n in range(last if across == 1 else 0, last + 1):
                place = 256 * knots[k, n, axis]
                step = (256 * knots[k, min(n + 1, last), axis] - place) / across
                for m in range(0, across if n < last else 1, _BLOCK):
                    store(places, first + n * across + m, load(_PLACES, 0, _BLOCK) * step + (place + m * step))


@part
def _locate(
    places: Array, at: int, share: np.float32, count: int, rows: int, columns: int, cells: Array, shares: Array
) -> None:
    """The pixel above and to the left of each place, and how far across and down from that it lies."""
    room = len(cells)
    for n in range(0, -(-count // _BLOCK) * _BLOCK, _HALF):  # `_fetch` follows every cell of a block
        x, y = load(places, at + n, _HALF), load(places, at + room + n, _HALF)
        x = (load(places, at + 2 * room + n, _HALF) - x) * share + x
        y = (load(places, at + 3 * room + n, _HALF) - y) * share + y
        inside = (x >= 0) & (y >= 0) & (x < 256 * (columns - 1)) & (y < 256 * (rows - 1))
        x, y = cast(where(inside, x, 0), np.uint32), cast(where(inside, y, 0), np.uint32)
        store(cells, n, (y >> 8) * columns + (x >> 8))
        store(shares, n, cast(where(inside, x & 255, _OUTSIDE), np.uint16))
        store(shares, room + n, cast(y, np.uint16) & 255)


@part
def _fetch(pixels: Array, columns: int, cells: Array, count: int, around: Array) -> None:
    """The four pixels of each cell. Most blocks have theirs in the sixteen after their first, or before their last."""
    room, limit = len(cells), len(pixels) - columns - _BLOCK
    for n in range(0, count, _BLOCK):
        own, first, last = load(cells, n, _BLOCK), cells[np.uint64(n)], cells[np.uint64(n + _BLOCK - 1)] - (_BLOCK - 1)
        prefetch(pixels, first + _AHEAD * columns)
        after, before = own - first, own - last
        early = after < _BLOCK
        if every(early | (before < _BLOCK)) & (first < limit) & (0 <= last < limit):
            index = cast(where(early, after, before), np.uint8)
            for corner in range(4):
                at = (corner >> 1) * columns + (corner & 1)
                one, other = pick(load(pixels, first + at, _BLOCK), index), pick(load(pixels, last + at, _BLOCK), index)
                store(around, corner * room + n, where(early, one, other))
        else:
            for corner in range(4):
                store(around, corner * room + n, gather(pixels, (corner >> 1) * columns + (corner & 1), own))


@part
def _blend(around: Array, shares: Array, count: int, fill: np.uint8) -> None:
    """Into the first row of `around`."""
    room = around.shape[1]
    for n in range(0, count, 32):
        across = load(shares, n, 32)
        above = between(load(around, n, 32), load(around, room + n, 32), across)
        below = between(load(around, 2 * room + n, 32), load(around, 3 * room + n, 32), across)
        value = cast(between(above, below, load(shares, room + n, 32)), np.uint8)
        store(around, n, where(across < _OUTSIDE, value, fill))
