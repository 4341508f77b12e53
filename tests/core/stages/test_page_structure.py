"""Leaves, zones and tables."""

import cv2
import numpy as np
import pytest
import shapely
from drawn import BODY, SLANT, laid, open_book, register, write

from deslant_core import Settings, process_page
from deslant_core.imaging import apply
from deslant_core.line_model import FoundLine
from deslant_core.stages.lines.given import as_typed
from deslant_core.stages.structure.columns import column_borders
from deslant_core.stages.structure.entries import entry_borders, row_of
from deslant_core.stages.structure.tables import across_the_fold
from deslant_core.synthetic import draw_page


def tilts(result):
    """Of the lines in the page image, in degrees."""
    maps = result.leaf_to_page or [result.to_page] * len(result.leaves)
    chords = [np.diff(apply(maps[line.leaf], line.baseline[[0, -1]]), axis=0)[0] for line in result.lines]
    return np.degrees([np.arctan2(y, x) for x, y in chords])


@pytest.mark.parametrize("direction", ["ltr", "rtl"])
@pytest.mark.parametrize("turns", [0, 1])
def test_an_open_book_is_read_leaf_by_leaf_and_each_is_level(direction, turns):
    scan = open_book((1.5, -1.5))
    result = process_page(np.rot90(scan, turns), Settings(direction=direction))
    assert len(result.leaves) == 2 and [line.leaf for line in result.lines] == [0] * 16 + [1] * 16
    first, second = (
        apply(own, leaf).mean(axis=0) for own, leaf in zip(result.leaf_to_page, result.leaves, strict=True)
    )
    assert (first[0] < second[0]) == (direction == "ltr") and np.abs(tilts(result)).max() < 0.7
    assert all(shapely.Polygon(result.leaves[n.leaf]).covers(shapely.LineString(n.baseline)) for n in result.lines)
    assert len(process_page(result.image).lines) == 32
    assert not process_page(scan, Settings(deskew=False)).leaf_to_page


def test_slips_at_different_angles_are_leaves():
    slips = [draw_page(slant_deg=SLANT, lines=6, body=BODY, seed=seed).image for seed in (1, 2)]
    result = process_page(laid((2200, 1000), (slips[0], (560, 500), 20), (slips[1], (1640, 500), -15)))
    assert [line.leaf for line in result.lines] == [0] * 6 + [1] * 6 and np.abs(tilts(result)).max() < 1
    assert all(line.slant_deg == pytest.approx(SLANT, abs=4) for line in result.lines)


def test_the_outline_of_a_leaf_leaves_the_bed_out(page):
    (leaf,) = process_page(laid((1500, 1100), (page.image, (600, 500), 2))).leaves
    assert shapely.Polygon(leaf).area == pytest.approx(page.image.size, rel=0.2)


@pytest.mark.parametrize("columns", [1, 2])
def test_a_page_of_text_is_one_leaf_and_no_table(columns):
    result = process_page(draw_page(slant_deg=SLANT, lines=20, columns=columns, body=BODY).image)
    assert len(result.leaves) == 1
    assert {(line.zone, line.row, line.column) for line in result.lines} == {("MainZone", None, None)}


def test_notes_and_the_folio_number_follow_the_main_text():
    image = np.full((1500, 1250), 215, np.uint8)
    for y, text in zip(range(220, 1300, 54), draw_page(lines=20, body=BODY).texts, strict=True):
        write(image, text, 380, y)
    for y, words in ((500, "see the letter"), (540, "of the bishop"), (580, "to the master")):
        write(image, words, 130, y, body=10)
    cv2.putText(image, "27", (image.shape[1] - 130, 90), cv2.FONT_HERSHEY_SCRIPT_SIMPLEX, 1.2, 50, 2, cv2.LINE_AA)
    zones = [line.zone for line in process_page(image).lines]
    assert zones == ["MainZone"] * 20 + ["MarginTextZone"] * 3 + ["NumberingZone"]


@pytest.mark.parametrize("ruled", [True, False])
@pytest.mark.parametrize("direction", ["ltr", "rtl"])
def test_a_register_is_read_entry_by_entry_and_cell_by_cell(ruled, direction):
    image, cells = register(ruled=ruled)
    cells = sorted((row, 3 - column, x, y) for row, column, x, y in cells) if direction == "rtl" else cells
    lines = process_page(image, Settings(direction=direction)).lines
    assert [(line.row, line.column) for line in lines] == [cell[:2] for cell in cells]
    np.testing.assert_allclose([line.baseline[0] for line in lines], [cell[2:] for cell in cells], atol=1.5 * BODY)
    assert {line.zone for line in lines} == {"MainZone"}


@pytest.mark.parametrize("same_columns", [True, False])
def test_an_entry_runs_across_the_fold_unless_each_leaf_has_the_same_columns(same_columns):
    heights = (1, 2, 1, 3, 1, 2, 2, 1, 1, 2, 3, 2, 1, 2)
    left, right = (register(ruled=True, heights=heights, seed=seed)[0] for seed in (0, 1))
    right = right if same_columns else np.hstack([right[:, :60], right[:, 400:1130], right[:, 60:400], right[:, 1130:]])
    scan = np.hstack([left, right])
    result = process_page(np.uint8(scan * (1 - 0.5 * np.exp(-np.abs(np.arange(scan.shape[1]) - left.shape[1]) / 15))))
    rows, columns = (
        [{getattr(n, key) for n in result.lines if n.leaf == leaf} for leaf in (0, 1)] for key in ("row", "column")
    )
    assert len(rows[0]) == len(rows[1]) == len(heights)
    assert (
        (not rows[0] & rows[1] and columns[0] == columns[1])
        if same_columns
        else (rows[0] == rows[1] and not columns[0] & columns[1])
    )


def lines_at(edges, rows):
    starts = np.array([(x + 0.3, y) for y in rows for x in edges[:-1]], float)
    return starts, starts + np.c_[np.tile(np.diff(edges) - 1.0, len(rows)), np.zeros(len(starts))]


def test_an_empty_ruled_column_counts_and_squared_paper_makes_none(random):
    edges = np.r_[0, random.uniform(3, 8, 4).cumsum()]
    starts, ends = (own[np.arange(len(own)) % 4 != 1] for own in lines_at(edges, range(20)))
    rules = [np.array([(x, y), (x, y + 8.0)]) for x in edges for y in (-2, 6, 14)]
    assert [border[:, 0].mean() for border in column_borders(starts, ends, rules)] == pytest.approx(edges[1:-1])
    squares = [np.array([(x, -2), (x, 22)]) for x in np.arange(-1, edges[-1] + 1, 0.7)]
    assert len(column_borders(starts, ends, squares)) == 2


def test_rules_part_the_entries_only_where_the_writing_agrees():
    points = np.array([(5.0, y) for y in range(30)] + [(x, y + 1) for x in (0, 20) for y in range(0, 30, 3)])
    columns, span = np.searchsorted([2, 10], points[:, 0]), np.array([0.0, 22])

    def rows(step, lift=0.0):
        rules = [np.array([(0, y + 0.2), (22, y + 0.2)]) for y in range(step - 1, 29, step)]
        return row_of(
            own := points - np.outer(columns != 1, (0, lift)), entry_borders(own, columns, rules, [], span)[0]
        )

    assert rows(3)[:30].tolist() == [y // 3 for y in range(30)]  # though each number stands in its entry's middle
    assert rows(1, lift=1.0)[3:30].tolist() == [y // 3 for y in range(3, 30)]  # lined paper


def test_a_full_row_is_an_entry_though_its_first_cell_is_blank():
    cells = [(row, column) for row in range(12) for column in range(6) if column or row % 5 != 3]
    rows, columns = np.array(cells).T
    points = np.c_[5.0 * columns, 1.2 * rows]
    assert row_of(points, entry_borders(points, columns, [], [], np.array([0.0, 30]))[0]).tolist() == rows.tolist()


def test_entries_above_the_first_rule_that_was_found_are_no_heading():
    rows, columns = np.array([(row, column) for row in range(30) for column in range(4)]).T
    points, rules = np.c_[5.0 * columns, rows], [np.array([(0, y + 0.2), (20, y + 0.2)]) for y in range(8, 29)]
    borders, has_heading = entry_borders(points, columns, rules, [], np.array([0.0, 20]))
    assert not has_heading and row_of(points, borders)[-1] >= 21


def test_parts_of_dates_that_line_up_under_one_heading_are_one_ruled_column():
    starts, ends = lines_at(np.array([0, 5, 8, 11, 16, 21]), range(1, 15))
    rules = [np.array([(x, -2), (x, 16.0)]) for x in (0, 5, 11, 16, 21)]
    assert len(column_borders(starts, ends, rules)) == 4
    assert len(column_borders(np.vstack([starts, (6, 0)]), np.vstack([ends, (10, 0)]), rules)) == 3


@pytest.mark.parametrize(("seen", "taken"), [(3, 10), (1, 1)])
def test_a_table_goes_on_across_the_fold_where_the_model_sees_some_of_it(seen, taken):
    def leaf(rows, in_table):
        return [FoundLine(np.array([(0.0, y), (9, y)]), 1, 1, 0, in_table=y in in_table) for y in rows]

    title_and_entries = leaf([-5, *range(10)], range(seen))
    note = as_typed(leaf([5], [5])[0], "MarginTextZone", has_cells=False)
    _, right = across_the_fold([leaf(range(10), range(10)), [*title_and_entries, note]], [np.eye(2, 3)] * 2)
    assert sum(line.in_table for line in right) == taken and not right[0].in_table and not right[-1].in_table
