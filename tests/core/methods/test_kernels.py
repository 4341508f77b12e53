"""Kernels against plain definitions."""

import itertools

import numpy as np
import pytest

from deslant_core.methods.local_slant import bounded, removed
from deslant_core.methods.local_slant.dp_path import best_path
from deslant_core.methods.local_slant.taira import WEIGHTS, correction_lines, objective
from deslant_core.methods.wvd import distribution as wvd, scoring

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
def test_a_windows_signal_is_that_of_the_fourier_transform_without_its_slow_changes(seed):
    random, cycles = np.random.default_rng(seed), np.fft.fftfreq(96, 1 / 96)
    profiles = np.float32([np.convolve(random.random(99), [1, 3, 3, 1], "valid") for _ in range(4)])
    tapered = (profiles - profiles.mean(axis=1, keepdims=True)) * np.sin(np.arange(1, 97) * np.pi / 97) / 2550
    expected = np.fft.ifft(np.fft.fft(tapered) * 2 * (cycles > 0) * (1 - np.exp(-((cycles / 8 / scoring.CUTOFF) ** 2))))
    real, imaginary = scoring.strokes_of(profiles)
    assert np.linalg.norm(real + 1j * imaginary - expected) < 0.06 * np.linalg.norm(expected)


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
def test_bounded_shear_keeps_correction_lines_apart(seed):
    shear = bounded(np.random.default_rng(seed).normal(0, 1, 200), 20)
    for row in (-20, 20):
        assert np.diff(np.arange(200) + row * shear).min() > 0.25
    np.testing.assert_allclose(bounded(shear, 20), shear, atol=1e-9)


def test_strength_is_a_share_of_the_angle():
    assert np.degrees(np.arctan(1 - removed(np.array(1.0), 0.75))) == pytest.approx(11.25)
