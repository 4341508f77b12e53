"""Reading order, and how regular a block of lines is."""

import numpy as np

from deslant_core.stages.lines import crowded_share, ragged_share
from deslant_core.stages.structure.order import reading_order


def test_a_heading_comes_first_and_then_each_column_whole(random):
    spans = [(200, 800, 0)] + [(x, x + 400, y) for x in (0, 520) for y in range(50, 400, 50)] + [(0, 900, 420)]
    order = random.permutation(len(spans))
    baselines = [np.array([[a, y], [b, y]]) + random.normal(0, 3, (2, 2)) for a, b, y in np.array(spans)[order]]
    assert [order[i] for region in reading_order(baselines, 50) for i in region] == list(range(len(spans)))


def test_an_insertion_makes_a_page_ragged_and_crowded():
    block = [np.array([[0, y], [900, y]], float) for y in range(0, 450, 50)]
    assert (ragged_share(block), crowded_share(block)) == (0, 0)
    block.append(np.array([[300, 70], [400, 70]], float))
    assert (ragged_share(block), crowded_share(block)) == (0.1, 0.3)


def in_order(spans, random, **options):
    order = random.permutation(len(spans))
    baselines = [np.array([[a, y], [b, y]]) + random.normal(0, 2, (2, 2)) for a, b, y in np.array(spans)[order]]
    return [[order[i] for i in region] for region in reading_order(baselines, 50, **options)]


def test_columns_stay_apart_when_they_lean_or_one_line_joins_them(random):
    spans = [(x + 0.04 * y, x + 400 + 0.04 * y, y) for x in (0, 430) for y in range(0, 1500, 50)]
    spans[12] = (spans[12][0], 600, spans[12][2])
    assert in_order(spans, random) == [list(range(30)), list(range(30, 60))]
    assert in_order(spans, random, right_to_left=True) == [list(range(30, 60)), list(range(30))]
