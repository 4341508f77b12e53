"""Reading an image along a path for each column of the result, which is what straightens and shears a line.

OpenCV's `remap` does the same in twice the time, and needs the coordinates of every pixel.
"""

import numpy as np

from .arrays import Array, Grey
from .jit import kernel, part
from .runs import Runs

#: In place of a share.
_OUTSIDE = 0xFFFF


def sample_columns(image: Grey, knots: Array, step: float, height: int, fill: int, runs: Runs | None = None) -> Grey:
    """Bilinearly; `fill` outside the `runs`, if they are given, and where no four pixels surround the place.

    `knots` has the shape (n, width, 2): the point of each column in every `step`th row, as far as the last row or
    beyond it. The paths are straight in between.
    """
    (rows, columns), width = image.shape, knots.shape[1]
    result = np.full((height, width), fill, np.uint8)
    if min(rows, columns) >= 2:
        runs = np.arange(height)[:, None] * (1, 0, 0) + (0, 0, width) if runs is None else runs
        room = np.empty((4, width), np.float32), np.empty(width, np.uint32), np.empty((2, width), np.uint16)
        _sample(image.ravel(), rows, columns, knots, float(step), runs, np.uint8(fill), *room, result)
    return result


@kernel
def _sample(
    pixels: Array, rows: int, columns: int, knots: Array, step: float, runs: Runs, fill: np.uint8, paths: Array,
    cells: Array, shares: Array, result: Grey,
) -> None:  # fmt: skip
    """Places and shares are in 256ths of a pixel. There are three loops, so that all but the fetching is vectorised.

    `cells` first holds where the four pixels about each place lie, and then those pixels.
    """
    last_x, last_y, one, below = np.uint32(columns - 1), np.uint32(rows - 1), np.uint64(1), np.uint64(columns)
    ready = -1
    for run in range(len(runs)):
        row, first, count = np.uint64(runs[run, 0]), np.uint64(runs[run, 1]), np.uint64(runs[run, 2] - runs[run, 1])
        k = min(int(row / step), len(knots) - 2)
        for n in range(len(cells) if k != ready else 0):
            for axis in range(2):
                paths[axis, n] = 256 * knots[k, n, axis]
                paths[2 + axis, n] = 256 * (knots[k + 1, n, axis] - knots[k, n, axis])
        ready, share = k, np.float32(row / step - k)
        for n in range(count):
            x = np.int32(paths[0, first + n] + share * paths[2, first + n])
            y = np.int32(paths[1, first + n] + share * paths[3, first + n])
            j, i = np.uint32(x >> 8), np.uint32(y >> 8)  # unsigned, so one comparison finds both sides
            inside = (j < last_x) & (i < last_y)
            cells[n], shares[0, n], shares[1, n] = (i * below + j) * inside, x & 255 if inside else _OUTSIDE, y & 255
        for n in range(count):
            at = np.uint64(cells[n])
            upper = np.uint16(pixels[at] | pixels[at + one] << 8)
            lower = np.uint16(pixels[at + below] | pixels[at + below + one] << 8)
            cells[n] = upper | lower << 16
        for n in range(count):
            top = _between(np.uint8(cells[n]), np.uint8(cells[n] >> 8), shares[0, n])
            bottom = _between(np.uint8(cells[n] >> 16), np.uint8(cells[n] >> 24), shares[0, n])
            value = _between(top, bottom, shares[1, n])
            result[row, first + n] = fill if shares[0, n] == _OUTSIDE else value


@part
def _between(first: np.uint8, second: np.uint8, share: np.uint16) -> np.uint8:
    """The casts keep the work in 16 bits."""
    total = np.uint16(first * np.uint16(np.uint16(256) - share) + second * share + np.uint16(128))
    return np.uint8(total >> np.uint16(8))
