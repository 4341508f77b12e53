"""Line F on the page model's validation books: as scanned, with drawn show-through, and in drawn hairlines.

python benchmarks/wear.py PAGES [MODEL]
"""

import sys
from pathlib import Path

import cv2
import numpy as np
from calibration import NEAR, training_pages
from common import table

from deslant.training import matched
from deslant.training.line_model import wear
from deslant_core.line_model import find_lines, load_network

WEAR = ("As scanned", "Show-through, half as dark as the ink", "Hairlines")


def variants(page, random):
    back = np.roll(page.image, (round(1.5 * page.size), round(3 * page.size)), (0, 1))
    shown = wear.show_through(page.image, back, page.size, 0.5, random)
    return page.image, shown, wear.hairlines(page.image, page.size, random)


def counts(page, image, network):
    """Twice the lines that match; and the true and the found ones together."""
    found = [line.baseline for line in find_lines(image, network).lines]
    hits = matched([line.baseline for line in page.lines], found, NEAR * page.size).sum()
    return 2 * hits, len(page.lines) + len(found)


if __name__ == "__main__":
    cv2.setNumThreads(1)
    network, random = load_network(sys.argv[2] if len(sys.argv) > 2 else None), np.random.default_rng(0)
    pages = training_pages(Path(sys.argv[1]), aside=True)
    hits, lines = np.transpose([[counts(page, image, network) for image in variants(page, random)] for page in pages])
    rows = [
        [name, f"{a.sum() / b.sum():.3f}", f"{np.mean(a / b):.3f}"]
        for name, a, b in zip(WEAR, hits, lines, strict=True)
    ]
    table([f"{hits.shape[1]} pages", "Line F", "Mean of pages"], rows)
