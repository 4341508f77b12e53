"""The DP and the WVD search against plain NumPy versions that give the same answers."""

import timeit
from collections.abc import Callable

import cv2
import numpy as np
from common import table

from deslant_core.imaging import word_ink
from deslant_core.methods.local_slant.taira import REACH, WEIGHTS, correction_lines, objective
from deslant_core.methods.slant.wvd_histogram import histograms
from deslant_core.methods.wvd import distribution as wvd
from deslant_core.synthetic import draw_word


def numpy_dp(word: np.ndarray, closeness: np.ndarray) -> np.ndarray:
    """Vectorised over columns and states for the terms, and over states in the recursion.

    It is handed the second term ready-made, which the kernel has to compute.
    """
    height, width = word.shape
    offsets, padded = np.arange(-REACH, REACH + 1), np.pad(word, ((0, 0), (REACH, REACH)))
    shifts = np.floor(offsets * np.arange(height)[::-1, None] / (height - 1) + 0.5).astype(int)
    lines = padded[np.arange(height)[:, None, None], REACH + np.arange(width)[:, None] + shifts[:, None]]
    count = np.cumsum(lines, axis=0)
    longest = (count - np.maximum.accumulate(np.where(lines, 0, count), axis=0)).max(axis=0)
    gain, cost = WEIGHTS[0] * longest * (3 * longest >= height) + WEIGHTS[1] * closeness, WEIGHTS[2] * count[-1]
    total, moves = gain[0], []
    for i in range(1, width):
        options = np.array([total, np.r_[-np.inf, total[:-1]] - cost[i], np.r_[total[1:], -np.inf] - cost[i]])
        moves.append(np.array([0, -1, 1])[options.argmax(axis=0)])
        total = gain[i] + options.max(axis=0)
    path = [total.argmax()]
    for move in reversed(moves):
        path.append(path[-1] + move[path[-1]])
    return np.array(path[::-1]) - REACH


def full_distributions(real: np.ndarray, imaginary: np.ndarray) -> int:
    length, peaks = real.shape[1], []
    n, lag = np.arange(length)[:, None], np.fft.fftfreq(length, 1 / length).astype(int)
    for z in np.pad(real + 1j * imaginary, ((0, 0), (length, length))):
        peaks.append(np.fft.fft(z[length + n + lag] * np.conj(z[length + n - lag])).real.max())
    return int(np.argmax(peaks))


def milliseconds(*functions: Callable[[], object]) -> np.ndarray:
    """The best time of each. They take turns, so that a drift of the machine meets them alike."""
    return 1e3 * np.min([[timeit.timeit(function, number=3) for function in functions] for _ in range(30)], axis=0) / 3


if __name__ == "__main__":
    word = cv2.resize(word_ink(draw_word("hundredth", slant_deg=25))[8:-8, 50:-50], (355, 64)) > 127
    closeness = objective(word, REACH, (0.0, 1.0, 0.0))[0]
    same = np.mean(numpy_dp(word, closeness) == correction_lines(word, REACH))
    times = milliseconds(lambda: numpy_dp(word, closeness), lambda: correction_lines(word, REACH))
    rows = [
        ["DP, 355 x 64, W = 90", *(f"{t:.2f}" for t in times), f"{times[0] / times[1]:.1f}", f"{same:.0%} of columns"]
    ]

    line = word_ink(draw_word("the children rang the bell until the last boat had returned", slant_deg=25))
    fragments = [np.ascontiguousarray(line[16:64, x : x + 120]) for x in range(72, 1100, 120)]  # 2 x 5 main bodies

    def search(pick: Callable[..., int]) -> list[int]:
        found = []
        for fragment in fragments:
            best = 0
            for steps in (np.arange(-40, 41, 10), np.arange(-5, 6)):
                best += steps[pick(*wvd.analytic(histograms(fragment, np.tan(np.radians(best + steps)))))]
            found.append(best)
        return found

    ways = full_distributions, lambda *signal: wvd.highest_peak(*signal)[0]
    same = np.mean(np.equal(*map(search, ways)))
    times = milliseconds(*(lambda way=way: search(way) for way in ways)) / len(fragments)
    rows.append(
        ["WVD search, 120 x 48", *(f"{t:.2f}" for t in times), f"{times[0] / times[1]:.1f}", f"{same:.0%} of fragments"]
    )
    table(["Kernel", "NumPy, ms", "deslant, ms", "Ratio", "Same answer"], rows)
