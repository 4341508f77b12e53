"""Kernels against plain definitions."""

import io
import itertools

import cv2
import numpy as np
import pytest
from PIL import Image

from deslant_core.formats.images import png_of_writing
from deslant_core.imaging import connect, paint, project, reduce, runs_of, smoothed, spline, strokes_in_strips
from deslant_core.imaging.projections import LARGEST
from deslant_core.methods.local_slant import bounded, removed
from deslant_core.methods.local_slant.dp_path import best_path
from deslant_core.methods.local_slant.taira import WEIGHTS, correction_lines, objective
from deslant_core.methods.wvd import distribution as wvd

seeds = pytest.mark.parametrize("seed", range(6))


def distribution(z, lags, frequencies, window=None):
    result = np.zeros((len(z), frequencies))
    for n, k, t in itertools.product(range(len(z)), range(frequencies), range(-lags, lags + 1)):
        if 0 <= n + t < len(z) and 0 <= n - t < len(z):
            weight = window[abs(t) - 1] if window is not None and t else 1
            result[n, k] += weight * (z[n + t] * np.conj(z[n - t]) * np.exp(-2j * np.pi * k * t / frequencies)).real
    return result


@pytest.mark.parametrize("length", [32, 33])
def test_the_analytic_signal_of_a_cosine_is_a_complex_exponential(length):
    phase = 2 * np.pi * 3 * np.arange(length) / length
    real, imaginary = wvd.analytic((5 + np.cos(phase))[None])
    np.testing.assert_allclose(real[0] + 1j * imaginary[0], np.exp(1j * phase), atol=1e-9)


@seeds
def test_the_highest_peak_is_that_of_the_full_distribution(seed):
    real, imaginary = wvd.analytic(np.random.default_rng(seed).random((5, 16 + seed)))
    peaks = [distribution(z, len(z), len(z)).max() for z in real + 1j * imaginary]
    assert wvd.highest_peak(real, imaginary) == (np.argmax(peaks), pytest.approx(max(peaks), rel=1e-5))


@seeds
def test_intensity_is_the_norm_of_the_windowed_distributions_maxima(seed):
    real, imaginary = wvd.analytic(np.random.default_rng(seed).random((2, 24), np.float32))
    curves = [distribution(z, 3, 8, wvd.LAG_WINDOW).max(axis=1) for z in real + 1j * imaginary]
    np.testing.assert_allclose(wvd.intensity(real, imaginary), np.linalg.norm(curves, 3, axis=1), rtol=1e-4)


@seeds
def test_projection_keeps_the_ink_and_moves_it_by_the_shear(seed):
    random = np.random.default_rng(seed)
    image, shears = np.zeros((9, 60), np.int16), random.uniform(-2, 2, 5)
    image[1, 30] = LARGEST  # three rows above the middle
    profiles = project(image, np.array([[10, 0]]), 40, np.ones(9), shears)[0] / LARGEST
    np.testing.assert_allclose(profiles.sum(axis=1), 1, atol=1e-3)
    np.testing.assert_allclose(np.average([range(40)] * 5, 1, profiles), 20 - 3 * shears, atol=1 / 16)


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
    starts = np.diff(mask.astype(int), prepend=0) > 0
    assert np.array_equal(strokes_in_strips(runs, mask.shape, 10), np.add.reduceat(starts, range(0, width, 10), 1).T)


@pytest.mark.parametrize("factor", [2, 3, 5, 6, 9])
def test_reducing_averages_whole_blocks(factor):
    image = np.random.default_rng(factor).integers(0, 256, (40, 77), np.uint8)
    height, width = 40 // factor, 77 // factor
    blocks = image[: height * factor, : width * factor].reshape(height, factor, width, factor)
    np.testing.assert_allclose(reduce(image, factor), blocks.mean(axis=(1, 3)), atol=1)


@pytest.mark.parametrize(("length", "sigma"), [(1, 1.0), (5, 4.0), (60, 0.5), (60, 2.5)])
def test_smoothing_is_gaussian_and_repeats_the_ends(length, sigma):
    rows = np.random.default_rng(length).random((3, length))
    expected = cv2.GaussianBlur(rows, (2 * int(3 * sigma + 1) + 1, 1), sigma, borderType=cv2.BORDER_REPLICATE)
    np.testing.assert_allclose(smoothed(rows, sigma), expected, atol=1e-9)


@pytest.mark.parametrize("bilevel", [False, True])
@pytest.mark.parametrize("shape", [(1, 1), (3, 13), (700, 1601), (2, 600_000)])
def test_a_png_of_writing_is_read_back_exactly(shape, bilevel):
    image = np.random.default_rng(0).integers(0, 256, (shape[0], shape[1] + 2), np.uint8)
    image = (np.where(image > 99, 255, 0).astype(np.uint8) if bilevel else image)[:, 1:-1]
    data = png_of_writing(image, bilevel=bilevel)
    Image.open(io.BytesIO(data)).verify()
    assert Image.open(io.BytesIO(data)).mode == ("1" if bilevel else "L")
    assert np.array_equal(cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_UNCHANGED), image)


def paths(columns, states):
    return (p for p in itertools.product(range(states), repeat=columns) if np.abs(np.diff(p)).max() <= 1)


def total(path, gain, cost):
    return sum(gain[i, s] - (i > 0 and s != path[i - 1]) * cost[i, s] for i, s in enumerate(path))


@seeds
def test_the_best_path_is_that_of_exhaustive_search(seed):
    gain, cost = np.random.default_rng(seed).random((2, 6, 4))
    assert tuple(best_path(gain, cost / 2)) == max(paths(6, 4), key=lambda path: total(path, gain, cost / 2))


@seeds
def test_tairas_lines_are_optimal_for_the_papers_terms_on_a_tiny_image(seed):
    word, reach = np.random.default_rng(seed).random((7, 5)) > 0.45, 2
    padded = np.pad(word, ((0, 0), (reach, reach)))
    longest, black = np.zeros((2, 5, 5))
    for column, state in itertools.product(range(5), range(5)):
        pixels = [padded[y, reach + column + int(np.floor((state - reach) * (6 - y) / 6 + 0.5))] for y in range(7)]
        run = max((len(list(group)) for value, group in itertools.groupby(pixels) if value), default=0)
        longest[column, state], black[column, state] = run * (run >= 7 / 3), sum(pixels)
    closeness = objective(word, reach, (0.0, 1.0, 0.0))[0]
    gain, cost = WEIGHTS[0] * longest + WEIGHTS[1] * closeness, WEIGHTS[2] * black
    best = max(total(path, gain, cost) for path in paths(5, 5))
    assert total(correction_lines(word, reach) + reach, gain, cost) == pytest.approx(best, abs=1e-4)


def test_tairas_second_term_peaks_at_the_contours_direction():
    word = np.zeros((21, 60), bool)
    for y in range(21):
        word[y, 35 - y // 2 : 38 - y // 2] = True
    closeness = objective(word, 15, (0.0, 1.0, 0.0))[0]
    assert closeness.max() <= 0
    assert abs(closeness[26, 16:].argmax() + 1 - 10) <= 1


@seeds
def test_the_spline_solves_its_normal_equations(seed):
    values, weights = np.random.default_rng(seed).random((2, 20))
    first, second = (np.diff(np.eye(20), order, axis=0) for order in (1, 2))
    expected = np.linalg.solve(np.diag(weights) + 3 * second.T @ second + 0.5 * first.T @ first, weights * values)
    np.testing.assert_allclose(spline(values, weights, 3.0, 0.5), expected, atol=1e-6)


@seeds
def test_bounded_shear_keeps_correction_lines_apart(seed):
    shear = bounded(np.random.default_rng(seed).normal(0, 1, 200), 20)
    for row in (-20, 20):
        assert np.diff(np.arange(200) + row * shear).min() > 0.25
    np.testing.assert_allclose(bounded(shear, 20), shear, atol=1e-9)


def test_strength_is_a_share_of_the_angle():
    assert np.degrees(np.arctan(1 - removed(np.array(1.0), 0.75))) == pytest.approx(11.25)
