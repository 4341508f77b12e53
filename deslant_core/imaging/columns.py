"""Reading an image along a path for each column of the result, which is what straightens and shears a line.

OpenCV's `remap` does the same in twice the time, and needs the coordinates of every pixel.
"""

import numpy as np

from .arrays import Array, Grey
from .jit import kernel, part

#: In place of a share.
_OUTSIDE = 0xFFFF


def sample_columns(image: Grey, knots: Array, step: float, height: int, fill: int) -> Grey:
    """Bilinearly; `fill` where no four pixels surround the place.

    `knots` has the shape (n, 2, width): the x and the y of each column in every `step`th row, as far as the last row
    or beyond it. The paths are straight in between.
    """
    (rows, columns), width = image.shape, knots.shape[2]
    if min(rows, columns) < 2:
        return np.full((height, width), fill, np.uint8)
    places, result = np.multiply(knots, 256, dtype=np.float32, order="C"), np.empty((height, width), np.uint8)
    room = np.empty(width, np.uint32), np.empty(width, np.uint16), np.empty(width, np.uint16)
    _sample(image.ravel(), rows, columns, places, float(step), np.uint8(fill), *room, result)
    return result


@kernel
def _sample(
    pixels: Array, rows: int, columns: int, knots: Array, step: float, fill: np.uint8, cells: Array, across: Array,
    down: Array, result: Grey,
) -> None:  # fmt: skip
    """Places and shares are in 256ths of a pixel. There are three loops, so that all but the fetching is vectorised.

    `cells` first holds where the four pixels about each place lie, and then those pixels.
    """
    last_x, last_y, one, below = np.uint32(columns - 1), np.uint32(rows - 1), np.uint64(1), np.uint64(columns)
    for row in range(len(result)):
        k = min(int(row / step), len(knots) - 2)
        share = np.float32(row / step - k)
        for n in range(len(cells)):
            x = np.int32(knots[k, 0, n] + share * (knots[k + 1, 0, n] - knots[k, 0, n]))
            y = np.int32(knots[k, 1, n] + share * (knots[k + 1, 1, n] - knots[k, 1, n]))
            j, i = np.uint32(x >> 8), np.uint32(y >> 8)  # unsigned, so one comparison finds both sides
            inside = (j < last_x) & (i < last_y)
            cells[n], across[n], down[n] = (i * below + j) * inside, x & 255 if inside else _OUTSIDE, y & 255
        for n in range(len(cells)):
            at = np.uint64(cells[n])
            upper = np.uint16(pixels[at] | pixels[at + one] << 8)
            lower = np.uint16(pixels[at + below] | pixels[at + below + one] << 8)
            cells[n] = upper | lower << 16
        for n in range(len(cells)):
            top = _between(np.uint8(cells[n]), np.uint8(cells[n] >> 8), across[n])
            bottom = _between(np.uint8(cells[n] >> 16), np.uint8(cells[n] >> 24), across[n])
            value = _between(top, bottom, down[n])
            result[row, n] = fill if across[n] == _OUTSIDE else value


@part
def _between(first: np.uint8, second: np.uint8, share: np.uint16) -> np.uint8:
    """The casts keep the work in 16 bits."""
    total = np.uint16(first * np.uint16(np.uint16(256) - share) + second * share + np.uint16(128))
    return np.uint8(total >> np.uint16(8))
