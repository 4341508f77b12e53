"""Reading an image through a mesh of its points, which is what straightens and shears a line."""

from dataclasses import dataclass

import numpy as np

from .arrays import Array, Grey
from .jit import kernel
from .resample import sample
from .runs import Runs

#: Pixels that are read at a time, the length of their rows, and a place whose neighbours all lie outside an image.
_AT_ONCE, _ROW, _OUTSIDE = 1 << 18, 512, np.float32(-2)


@dataclass(frozen=True)
class Mesh:
    """`knots[k, n]` is the point that belongs to row `k * down` and column `n * across`; in between all is straight.

    There are at least two rows of knots. They reach the last row and column that is asked for, or beyond.
    """

    knots: Array
    across: int
    down: int

    def cut(self, image: Grey, height: int, width: int, fill: int, runs: Runs | None = None) -> Grey:
        """Bilinearly. `fill` outside the `runs`, if they are given, and where no four pixels surround the place."""
        result = np.empty((height, width), np.uint8) if runs is None else np.full((height, width), fill, np.uint8)
        if runs is None:
            runs = np.zeros((height, 3), np.int64)
            runs[:, 0], runs[:, 2] = np.arange(height), width
        self.draw(image, fill, runs, result, (0, 0), darken=False)
        return result

    def draw(self, image: Grey, fill: int, runs: Runs, target: Grey, corner: tuple[int, int], *, darken: bool) -> None:
        """The same on a target, in place, with the first row and column at its `[x, y]` `corner`."""
        places: Array = np.ascontiguousarray(self.knots.transpose(0, 2, 1), np.float32)
        if self.across > 1:
            steps = np.arange(self.across, dtype=np.float32) / self.across
            with np.errstate(invalid="ignore", over="ignore"):  # a place that is no number lies in no image
                places = places[..., None] + np.diff(places, append=places[..., -1:])[..., None] * steps
            places = np.ascontiguousarray(places.reshape(len(places), 2, -1))
        ends = np.cumsum(runs[:, 2] - runs[:, 1])
        for part in np.split(runs, ends.searchsorted(np.arange(_AT_ONCE, ends[-1], _AT_ONCE))) if len(runs) else ():
            # The runs' pixels lie end to end, in rows of any length that OpenCV takes.
            x, y = np.full((2, int((part[:, 2] - part[:, 1]).sum()) // _ROW + 1, _ROW), _OUTSIDE)
            _locate(places, self.down, part, len(image), image.shape[1], x.ravel(), y.ravel())
            _put(sample(image, x, y, fill).ravel(), part, target, *corner, darken)


@kernel
def _locate(places: Array, down: int, runs: Runs, rows: int, columns: int, xs: Array, ys: Array) -> None:
    """`places` has, for each row of knots, the x and the y of every column."""
    at, right, bottom = np.uint64(0), np.float32(columns - 1), np.float32(rows - 1)
    for run in range(len(runs)):
        first, count = np.uint64(runs[run, 1]), np.uint64(runs[run, 2] - runs[run, 1])
        k = min(runs[run, 0] // down, len(places) - 2)
        share = np.float32(runs[run, 0] / down - k)
        for n in range(count):
            x = places[k, 0, first + n] + (places[k + 1, 0, first + n] - places[k, 0, first + n]) * share
            y = places[k, 1, first + n] + (places[k + 1, 1, first + n] - places[k, 1, first + n]) * share
            is_inside = (x >= 0) & (x < right) & (y >= 0) & (y < bottom)
            xs[at + n], ys[at + n] = (x, y) if is_inside else (_OUTSIDE, _OUTSIDE)
        at += count


@kernel
def _put(values: Array, runs: Runs, target: Grey, left: int, top: int, darken: bool) -> None:
    at, lightest = np.uint64(0), np.uint8(0 if darken else 255)
    for run in range(len(runs)):
        y, x, count = top + runs[run, 0], np.uint64(left + runs[run, 1]), np.uint64(runs[run, 2] - runs[run, 1])
        for n in range(count):
            target[y, x + n] = min(values[at + n], np.uint8(target[y, x + n] | lightest))
        at += count
