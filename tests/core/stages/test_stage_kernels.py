"""The stages' inner loops, against plain definitions."""

from itertools import pairwise, product

import cv2
import numpy as np
import pytest

from deslant_core.imaging import ABOVE, BODY
from deslant_core.stages.blanks import split_at_blanks
from deslant_core.stages.cleaning import non_text
from deslant_core.stages.cleaning.background import even_out, tone_of
from deslant_core.stages.cleaning.rule_removal import lift
from deslant_core.stages.lines import outlines


def test_the_darkest_path_of_each_length_is_found(random):
    steps, width, count = 7, int(random.choice([1, 5, 66])), 5
    least = np.pad(random.integers(0, 256, (steps, width), np.uint8), ((0, 0), (count, count)))
    for length, found in enumerate(non_text._darkest_paths(least, count), 1):
        expected, moves = np.zeros_like(least), list(product([0], *[(-1, 0, 1)] * (length - 1)))
        for last, end in product(range(length - 1, steps), range(count, count + width)):
            expected[last, end] = least[last - np.arange(length), end + np.cumsum(moves, axis=1)].min(axis=1).max()
        assert np.array_equal(found, expected)


@pytest.mark.parametrize("transposed", [False, True])
def test_the_steps_of_rules_are_spread_as_a_linear_resize_does_it(random, transposed):
    step, steps = (
        int(random.integers(4, 15)),
        random.integers(0, 256, (9, 12), np.uint8) * (random.random((9, 12)) < 0.2),
    )
    width = 12 * step + int(random.integers(step))
    result = np.zeros((9, width), np.uint8, "F" if transposed else "C")
    non_text._spread(steps, step, result)
    longer = cv2.dilate(np.pad(steps, ((0, 0), (0, 1))), np.ones((1, 3), np.uint8))
    assert np.abs(result.astype(int) - cv2.resize(longer, (13 * step, 9))[:, :width]).max() <= 1


@pytest.mark.parametrize("upright", [False, True])
def test_a_lifted_rule_leaves_the_strokes_that_cross_it(random, upright):
    darkness, rules, own = *np.zeros((2, 60, 150), np.uint8), int(random.integers(40, 120))
    darkness[29:31] = rules[29:31] = own
    darkness[10:50, 40:43], darkness[10:50, 100:103] = 230, own
    turn = cv2.transpose if upright else np.copy
    lift(lifted := turn(darkness), turn(rules), 3, 13, upright=upright)
    lifted, strokes = turn(lifted), darkness[10] > 0
    assert not lifted[:, ~strokes].any() and (lifted[10:50, strokes] > 0.8 * darkness[10:50, strokes]).all()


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
