"""Seeded properties of the maps and outlines."""

import numpy as np
import pytest
import shapely

from deslant_core.formats.layouts.outlines import whole_baseline, whole_outlines
from deslant_core.imaging import (
    LineFrame,
    LineMap,
    apply,
    box_of,
    corners,
    densified,
    framed,
    levelling,
    thinned,
)


def test_a_framed_map_cuts_nothing_off(random):
    matrix, size = framed(np.eye(2, 3) + random.normal(0, 0.6, (2, 3)), 300, 200)
    moved = apply(matrix, corners(300, 200))
    assert (moved > -1e-5).all() and (moved < np.array(size) - 1 + 1e-5).all()


def test_a_line_frame_is_invertible_and_zero_on_the_baseline(random):
    baseline = apply(levelling(random.uniform(-180, 180)), np.c_[np.arange(8) * 50, random.normal(0, 4, 8)])
    frame, points = LineFrame(baseline, random.uniform(-55, 55)), random.uniform(-40, 400, (30, 2))
    np.testing.assert_allclose(frame.from_image(frame.to_image(*points.T)), points, atol=1e-6)
    np.testing.assert_allclose(frame.from_image(baseline)[:, 1], 0, atol=1e-6)


def test_a_line_map_is_invertible_and_survives_thinning(random):
    x = np.arange(400.0)
    lean, sag = 30 * np.sin(x / 90 + random.random()), 9 * np.sin(x / 70 + random.random())
    top, bottom = np.c_[2 * x + lean, sag], np.c_[2 * x - lean, 100 + sag]
    full, thin = LineMap(400, 64, x, top, bottom), thinned(400, 64, x, top, bottom, 0.1)
    points = random.uniform((0, 0), (399, 63), (50, 2))
    assert len(thin.columns) < 80
    np.testing.assert_allclose(thin.to_scan(points), full.to_scan(points), atol=0.11)
    np.testing.assert_allclose(thin.from_scan(thin.to_scan(points)), points, atol=0.01)


def test_any_points_become_a_valid_outline_and_baseline_inside_the_image(random):
    limit = np.array([99, 49])
    kinds = [(1, 1), (2, 50), (3, 0.3), (3, 20), (6, 2), (12, 40), (40, 200)] * 5
    shapes = [random.uniform(-20, 120, 2) + random.normal(0, spread, (count, 2)) for count, spread in kinds]
    for points, outline in zip(shapes, whole_outlines(shapes, limit), strict=True):
        baseline = whole_baseline(points, limit)
        np.testing.assert_array_equal(outline, whole_outlines([points], limit)[0])
        assert shapely.Polygon(outline).is_valid and len(np.unique(baseline, axis=0)) >= 2
        assert all(p.dtype.kind == "i" and (p >= 0).all() and (p <= limit).all() for p in (outline, baseline))


def test_a_frame_bends_its_points_as_its_baseline_does_in_any_order(random):
    x = np.sort(random.uniform(0, 300, 7))
    y = np.r_[0, random.uniform(-9, 9, 5), 0]
    u, v = random.uniform(-50, 350, (2, 200))
    expected = np.c_[x[0] + u, v + np.interp(x[0] + u, x, y)]
    np.testing.assert_allclose(LineFrame(np.c_[x, y]).to_image(u, v), expected, atol=1e-6)


def test_a_frame_takes_rows_of_places(random):
    frame = LineFrame(np.c_[np.sort(random.uniform(0, 300, 7)), random.uniform(-9, 9, 7)], 20)
    u, v = random.uniform(-50, 350, 40), random.uniform(-30, 30, (3, 40))
    np.testing.assert_allclose(frame.to_image(u, v), [frame.to_image(u, row) for row in v])
    np.testing.assert_allclose(frame.to_image(u, v[:, :1]), [frame.to_image(u, np.full(40, row[0])) for row in v])
    np.testing.assert_allclose(frame.to_image(u, 4), frame.to_image(u, np.full(40, 4.0)))
    for wrong in ((u, v[:, 1:]), (v, 0.0), (u, v[None])):
        with pytest.raises(ValueError, match="does not go with"):
            frame.to_image(*wrong)


def test_points_of_any_shape_and_type_are_mapped_and_left_as_they_were(random):
    matrix, points = random.normal(0, 2, (2, 3)), random.integers(-99, 99, (2, 5, 3)).T
    points.flags.writeable = False
    np.testing.assert_allclose(apply(matrix, points), points @ matrix[:, :2].T + matrix[:, 2], atol=1e-9)
    assert apply(matrix, np.zeros((0, 2))).shape == (0, 2)


def test_a_box_holds_its_points_and_no_more(random):
    points = random.uniform(10, 99, (9, 2))
    (left, top), (right, bottom) = np.floor(points.min(axis=0) - 2), np.ceil(points.max(axis=0) + 2)
    assert box_of(points, 2) == np.s_[top : bottom + 1, left : right + 1]
    assert box_of(points - 200) == np.s_[0:0, 0:0]


@pytest.mark.parametrize("closed", [True, False])
def test_a_densified_path_keeps_its_corners_and_its_course(random, closed):
    points, step = random.uniform(0, 99, (6, 2))[[0, 1, 1, 2, 3, 4, 5]], random.uniform(1, 30)
    dense = densified(points, step, closed=closed)
    before, after = (np.hypot(*np.diff(np.r_[path, path[: int(closed)]], axis=0).T) for path in (points, dense))
    assert after.max() <= step + 1e-9 and after.sum() == pytest.approx(before.sum())
    assert {*map(tuple, points)} <= {*map(tuple, dense)} and len(dense) == len(points) + before.sum() // step
