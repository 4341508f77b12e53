"""The imaging kernels, against plain definitions."""

import cv2
import numpy as np
import pytest

from deslant_core.imaging import (
    connect,
    hump,
    local_fit,
    paint,
    project,
    reduce,
    runs_of,
    runs_within,
    smoothed,
    spline,
)
from deslant_core.imaging.projections import LARGEST

seeds = pytest.mark.parametrize("seed", range(6))


@seeds
def test_projection_keeps_the_ink_and_moves_it_by_the_shear(seed):
    random = np.random.default_rng(seed)
    image, shears = np.zeros((9, 60), np.int16), random.uniform(-2, 2, 5)
    image[1, 30] = LARGEST  # three rows above the middle
    profiles = project(image, np.array([[10, 0]]), 40, np.ones(9), shears)[0] / LARGEST
    np.testing.assert_allclose(profiles.sum(axis=1), 1, atol=1e-3)
    np.testing.assert_allclose(np.average([range(40)] * 5, 1, profiles), 20 - 3 * shears, atol=1 / 16)


@seeds
def test_projection_adds_every_row_once_however_many_share_a_fraction(seed):
    random = np.random.default_rng(seed)
    height, shears = int(random.integers(1, 58)), np.r_[0, 0.5, random.uniform(-1, 1, 6)]
    image, weights = np.zeros((height, 120), np.int16), random.uniform(0.5, 1, height)
    image[:, 60] = random.integers(2000, LARGEST, height)
    profiles = project(image, np.array([[0, 0]]), 120, weights, shears)[0]
    mass, rise = weights * image[:, 60], (height - 1) / 2 - np.arange(height)
    np.testing.assert_allclose(profiles.sum(axis=1), mass.sum(), rtol=1e-3)
    np.testing.assert_allclose(
        profiles @ np.arange(120) / mass.sum(), 60 - shears * (mass @ rise) / mass.sum(), atol=0.1
    )


@pytest.mark.parametrize("value", [-LARGEST, LARGEST])
def test_projection_does_not_overflow_and_sees_paper_beyond_the_edges(value):
    corners = np.array([[40, 0], [40, -24], [-500, 0], [500, 0], [40, 100]])
    profiles = project(np.full((48, 200), value, np.int16), corners, 96, np.ones(48), np.array([-1, 0, 0.3]))
    np.testing.assert_allclose(profiles / value, np.ones((5, 3, 96)) * np.c_[[48, 24, 0, 0, 0]][..., None], rtol=2e-3)


@pytest.mark.parametrize("width", [1, 7, 63, 64, 65, 128, 200])
@pytest.mark.parametrize("share", [0, 0.3, 0.6, 1])
def test_runs_hold_the_pixels_and_connect_them_as_opencv_does(width, share):
    mask = (np.random.default_rng(width).random((23, width)) < share).astype(np.uint8)
    runs, painted = runs_of(mask), np.zeros(mask.shape, np.int32)
    labels, count = connect(runs)
    paint(painted, runs, labels)
    expected_count, expected = cv2.connectedComponents(mask)
    assert np.array_equal(painted > 0, mask) and count == expected_count
    assert len({*zip(painted[mask > 0], expected[mask > 0], strict=True)}) == count - 1


@pytest.mark.parametrize("shape", [(0, 5), (5, 0), (1, 63), (3, 21), (2, 64), (9, 127), (4, 129)])
@pytest.mark.parametrize("level", [1, 127, 128, 255])
def test_runs_are_the_pixels_that_reach_the_level_and_never_go_on_into_the_next_row(shape, level):
    image = np.random.default_rng(level).choice(np.uint8([0, level - 1, level, 255]), shape)
    for view in (image, image.T, image[:, 1:]):
        rows, columns = np.diff(view >= level, prepend=False, append=False).nonzero()
        expected = np.c_[rows[::2], columns[::2], columns[1::2]]
        assert np.array_equal(runs_of(view, level), expected) and np.array_equal(runs_of(view >= level), expected)


@seeds
def test_the_runs_within_an_outline_hold_the_pixels_inside_it_even_if_it_crosses_itself_and_the_edge(seed):
    outline, painted = np.random.default_rng(seed).uniform(-30, 100, (9, 2)), np.zeros((50, 64), np.uint8)
    runs = runs_within(outline, *painted.shape)
    paint(painted, runs, np.ones(len(runs), np.uint8))
    depth = np.array([[cv2.pointPolygonTest(np.float32(outline), (x, y), True) for x in range(64)] for y in range(50)])
    assert painted.any() and painted[depth > 0.01].all() and not painted[depth < -0.01].any()
    outline[3, seed % 2] = np.nan
    assert not len(runs_within(outline, *painted.shape))


def test_a_hump_ends_where_it_falls_to_half_and_beyond_the_values_there_is_nothing():
    assert hump(np.array([0.0, 1, 3, 4, 1, 0, 9]), slice(2, 5)) == pytest.approx((1.5, 3 + 2 / 3))
    assert hump(np.array([4.0, 3])) == pytest.approx((-0.5, 1 + 1 / 3))
    assert hump(np.zeros(3)) == (-0.5, 2.5)


@pytest.mark.parametrize("factor", [2, 3, 5, 6, 9])
def test_reducing_averages_whole_blocks(factor):
    image = np.random.default_rng(factor).integers(0, 256, (40, 77), np.uint8)
    height, width = 40 // factor, 77 // factor
    blocks = image[: height * factor, : width * factor].reshape(height, factor, width, factor)
    np.testing.assert_allclose(reduce(image, factor), blocks.mean(axis=(1, 3)), atol=1)


@pytest.mark.parametrize("factor", [15, 17, 34, 259])
def test_reducing_by_a_large_factor_keeps_white_paper_white(factor):
    assert reduce(np.full((2 * factor, 3 * factor), 255, np.uint8), factor).tolist() == [[255] * 3] * 2


@pytest.mark.parametrize(("length", "sigma"), [(1, 1.0), (5, 4.0), (60, 0.5), (60, 2.5)])
def test_smoothing_is_gaussian_and_repeats_the_ends(length, sigma):
    rows = np.random.default_rng(length).random((3, length))
    reach = int(3 * sigma + 1)
    bell = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    expected = [np.convolve(np.pad(row, reach, "edge"), bell / bell.sum(), "valid") for row in rows]
    np.testing.assert_allclose(smoothed(rows, sigma), expected, atol=1e-9)


@seeds
def test_a_local_fit_is_the_weighted_line_about_each_value(seed):
    values, weights = np.random.default_rng(seed).random((2, 9))
    x = np.arange(9)
    lines = [np.polyfit(x - at, values, 1, w=np.sqrt(weights * np.exp(-0.5 * ((x - at) / 2) ** 2))) for at in x]
    np.testing.assert_allclose(local_fit(values, weights, 2.0, 0.0), np.array(lines)[:, 1], atol=1e-4)


@seeds
def test_the_spline_solves_its_normal_equations(seed):
    values, weights = np.random.default_rng(seed).random((2, 20))
    first, second = (np.diff(np.eye(20), order, axis=0) for order in (1, 2))
    expected = np.linalg.solve(np.diag(weights) + 3 * second.T @ second + 0.5 * first.T @ first, weights * values)
    np.testing.assert_allclose(spline(values, weights, 3.0, 0.5), expected, atol=1e-6)
