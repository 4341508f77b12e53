"""The stages' inner loops, against plain definitions."""

from itertools import pairwise, product

import cv2
import numpy as np
import pytest

from deslant_core.imaging import ABOVE, BODY
from deslant_core.stages.blanks import split_at_blanks
from deslant_core.stages.cleaning.background import even_out, tone_of
from deslant_core.stages.lines import outlines


def test_a_scan_is_normalised_by_dividing_it_by_its_paper(random):
    cell, level = int(random.integers(1, 9)), random.integers(120, 256, (6, 9), np.uint8)
    grey = random.integers(0, 256, (6 * cell - int(random.integers(cell)), 9 * cell - 1), np.uint8)
    paper = cv2.resize(level.astype(np.float32), None, fx=cell, fy=cell)[: len(grey), : grey.shape[1]]
    expected = tone_of(255 - 255.0 * np.maximum(grey, 1) / paper, 150)
    assert cv2.absdiff(even_out(grey, level, cell, 150), expected).max() <= 3


@pytest.mark.parametrize("way", [-1, 1])
def test_a_seam_is_as_cheap_as_the_best_of_all(random, way):
    kinds, path = random.choice(np.uint8([0, 0, 0, 1, 1, 3, 4, 5]), (5, 7)), np.empty((2, 5), np.int64)
    count = outlines._seam(kinds, 3, way, np.empty((6, 7), np.int32), path)
    found = (np.interp(range(5), *path[:, :count][:, ::-1]).astype(int) - 3) * way
    inside = outlines._COSTS[kinds[:, 3::way]].cumsum(axis=1)

    def cost(rows):
        return inside[range(5), rows].sum() + outlines._JUMP * np.abs(np.diff(rows)).sum()

    assert cost(found) == min(map(cost, product(range(4), repeat=5)))


def test_words_are_parted_at_their_wide_blanks_and_keep_their_full_stops(random):
    ink, spans, x = np.zeros((2 * ABOVE, 900), np.uint8), [], 5
    for letters in random.integers(5, 9, 6):
        for left in range(x, x + 10 * letters, 10):
            ink[ABOVE - BODY : ABOVE, left : left + 7] = 255
        ink[ABOVE - 2 : ABOVE, left + 11 : left + 13] = 255
        spans.append((x, left + 13))
        x = left + 13 + int(random.integers(22, 40))
    split, empty = split_at_blanks([ink, np.zeros_like(ink)])
    assert split.spans == spans and empty.spans == []
    assert all(a[1] <= cut < b[0] for (a, b), cut in zip(pairwise(spans), split.cuts[1:-1], strict=True))
