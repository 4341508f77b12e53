"""Every method on the same words: the tables of docs/methods.md."""

import time
from collections.abc import Callable
from typing import Any

import cv2
import numpy as np
from common import CORPUS, scans, table, yardstick

from deslant_core import Settings, estimate_local_slant, estimate_page_slant, estimate_skew, estimate_slant
from deslant_core.imaging import word_ink
from deslant_core.methods import local_slant as local, skew, slant
from deslant_core.methods.local_slant.taira import WEIGHTS, taira
from deslant_core.synthetic import TEXT, draw_word

#: What each paper reports, on its own data.
PUBLISHED = {
    "wvd-paper": "88.0% within 5°", "chain-4": "71.3%", "chain-8": "93.3%", "chain-8-modified": "96.0%",
    "regression": "93.3%", "structural": "92.0%", "coarse-to-fine": "0.415°, 0.580°", "two-halves": "0.666°, 0.993°",
    "overlapping-parts": "0.575°, 0.863°", "bounding-box": "2.100°, 1.795°", "projection-profile": "0.536°, 1.410°",
    "dp-paper": "2.1°, 6.8°", "projections": "91.5% of words recognised",
}  # fmt: skip
#: The page paper's slant for Washington's hand.
WASHINGTON_DEG = 42.5
SLANTS = (-30, -15, 0, 15, 30, 45)
Cases = list[tuple[np.ndarray, Any]]


def measure(method: Callable[[np.ndarray], Any], cases: Cases) -> tuple[np.ndarray, float]:
    """Mean error of each case (NaN in the truth is left out), and milliseconds a case."""
    method(cases[0][0])
    start = time.process_time()
    found = [method(image) for image, _ in cases]
    seconds = time.process_time() - start
    return np.array(
        [np.nanmean(np.abs(f - truth)) for f, (_, truth) in zip(found, cases, strict=True)]
    ), 1e3 * seconds / len(cases)


def row(name: str, method: Callable[[np.ndarray], Any], *sets: Cases, within: float = 5) -> list[str]:
    results = [measure(method, cases) for cases in sets]
    cells = [f"{errors.mean():.2f}° ({np.mean(errors <= within):.0%})" for errors, _ in results]
    return [name, *cells, f"{results[-1][1]:.1f}", PUBLISHED.get(name.strip("`"), "")]


def bent(word: np.ndarray, angles: Callable[[np.ndarray], np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    """An upright word at 64 rows with this slant along it, and the slant of each of its columns."""
    word = cv2.resize(word, (round(word.shape[1] * 64 / len(word)), 64), interpolation=cv2.INTER_AREA)
    word, at = np.pad(word, ((0, 0), (64, 64)), constant_values=255), np.arange(-64, word.shape[1] + 64) / word.shape[1]
    x, truth = np.arange(len(at)), angles(at)
    rows = [np.interp(x, x + (31.5 - y) * np.tan(np.radians(truth)), pixels) for y, pixels in enumerate(word)]
    return np.array(rows).astype(np.uint8), np.where((at >= 0) & (at < 1), truth, np.nan)


def word_tables() -> None:
    y, own = yardstick(), np.tan(np.radians(WASHINGTON_DEG))
    printed, real = [y.printed(word, 64, 4) for word in y.WORDS], list(y.real_words(CORPUS))
    leaning = [
        [(y.lean(word, np.tan(np.radians(d)) - start), d) for word in words for d in SLANTS]
        for words, start in ((printed, 0), (real, own))
    ]
    leaning.insert(
        0, [(draw_word(word, slant_deg=d), d) for word in sorted(set(TEXT))[::2] if len(word) > 3 for d in SLANTS]
    )
    header = ["Printed", "Washington", "ms", "Paper, on other data"]
    table(
        ["Uniform slant", "Drawn", *header],
        [row(f"`{n}`", lambda i, n=n: estimate_slant(i, n), *leaning) for n in slant.METHODS],
    )

    rows = []
    for name in skew.METHODS:
        turned = [[(y.rotate(word, d), d) for word in words for d in range(-5, 6, 2)] for words in (printed, real)]
        offsets = np.reshape([estimate_skew(image, name) - d for image, d in turned[1]], (len(real), -1))
        # A real word's own skew is unknown, so each is judged against the method's median for it.
        turned[1] = [
            (image, d + m) for (image, d), m in zip(turned[1], np.repeat(np.median(offsets, axis=1), 6), strict=True)
        ]
        rows.append(row(f"`{name}`", lambda i, name=name: estimate_skew(i, name), *turned, within=1))
    table(["Word skew", *header], rows)

    def tight(word: np.ndarray) -> np.ndarray:
        left, top, width, height = cv2.boundingRect((word < 128).astype(np.uint8))
        return word[top : top + height, left : left + width]

    def wave(at: np.ndarray) -> np.ndarray:
        return 30 * np.sin(2 * np.pi * at)

    sets = [[bent(tight(word), shape) for word in printed] for shape in (lambda at: np.full(len(at), 30.0), wave)]
    sets.append([bent(tight(y.lean(word, -own)), wave) for word in real])
    rows = [row(f"`{n}`", lambda i, n=n: estimate_local_slant(i, n), *sets) for n in local.METHODS]
    for i, term in enumerate(("long strokes (s)", "average slant (c)", "smoothness (gamma)")):
        weights = tuple(0.0 if k == i else weight for k, weight in enumerate(WEIGHTS))
        rows.append(
            row(
                f"`dp-paper` without {term}", lambda im, w=weights: np.degrees(np.arctan(taira(word_ink(im), w))), *sets
            )
        )
    table(["Nonuniform slant", "Printed, 30°", "Printed, ±30°", "Washington, ±30°", *header[2:]], rows)


def page_table() -> None:
    recipes = {"default": Settings(), "the paper's": Settings(fragments="paper", slant_method="wvd-paper")}
    errors: dict[str, list[float]] = {name: [] for name in recipes}
    for scan in scans():
        grey = cv2.imread(str(scan), 0)
        sheared = yardstick().lean(grey, -0.3, int(np.median(grey)))
        for name, settings in recipes.items():
            own, moved = (estimate_page_slant(image, settings).degrees for image in (grey, sheared))
            known = own is not None and moved is not None
            errors[name].append(moved - np.degrees(np.arctan(np.tan(np.radians(own)) - 0.3)) if known else np.nan)
    rows = [
        [n, f"{np.sqrt(np.nanmean(np.square(e))):.1f}°", f"{np.nanmax(np.abs(e)):.1f}°", np.isnan(e).sum()]
        for n, e in errors.items()
    ]
    table(["Page slant recipe", "RMSE", "Worst", "Pages without an answer"], rows)


if __name__ == "__main__":
    word_tables()
    page_table()
