"""What rules that are laid over the corpus's pages do to the ink of their lines, and to PP-OCRv6's reading of them."""

import importlib
from pathlib import Path

import numpy as np
from common import CORPUS, pp_ocr, table, yardstick
from rapidfuzz.distance import Levenshtein

from deslant_core import process_page

RULINGS = ("None", "Two rules to a line", "Squared, at half the lines' distance")


def variants(scan: Path) -> list[np.ndarray]:
    page = importlib.import_module("hard_pages").load(scan)
    pitch, feet = page.pitch(), np.array([np.mean(line["baseline"], axis=0)[1] for line in page.lines])
    squares = (np.arange(0, side, pitch / 2) for side in page.grey.shape)
    return [page.grey, page.ruled(np.r_[feet, feet - 0.35 * pitch], []).grey, page.ruled(*squares).grey]


def found(grey: np.ndarray, truth: list[dict]) -> dict[int, np.ndarray]:
    """The images of the ground-truth lines that are found whole, by their numbers."""
    lines = process_page(grey).lines
    forward, reverse = yardstick().coverage(truth, [{"baseline": line.baseline} for line in lines])
    return {n: lines[row.argmax()].image for n, row in enumerate(np.minimum(forward, reverse) >= 0.75) if row.any()}


def measure(truth: list[dict], scan: Path) -> list[list[float]]:
    """For each ruling: the lines found; and of those that all have, the ink, and every third's errors and letters."""
    images = [found(grey, truth) for grey in variants(scan)]
    common = sorted(set.intersection(*map(set, images)))
    wanted = {n: yardstick().letters(truth[n]["text"]) for n in common[::3]}
    return [
        [
            len(own),
            sum(np.count_nonzero(own[n] < 128) for n in common),
            sum(Levenshtein.distance(pp_ocr(own[n]), text) for n, text in wanted.items()),
            sum(map(len, wanted.values())),
        ]
        for own in images
    ]


if __name__ == "__main__":
    pages = [measure(truth["lines"], scan) for _, truth, scan in yardstick().pages(CORPUS, "lines")]
    lines, ink, errors, letters = np.transpose(pages)
    rows = [
        [name, count.sum(), (lines[0] - count).max(), f"{share.min():.0%} to {share.max():.0%}", f"{rate:.1%}"]
        for name, count, share, rate in zip(RULINGS, lines, ink / ink[0], errors.sum(1) / letters.sum(1), strict=True)
    ]
    table(["Ruling", "Lines found", "Most lost on a page", "A page's ink", "Error rate"], rows)
