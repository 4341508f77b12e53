"""Every word and line method: sign, accuracy, and degenerate images."""

import typing

import cv2
import numpy as np
import pytest

from deslant_core import DeslantError, deslant, estimate_local_slant, estimate_skew, estimate_slant, settings
from deslant_core.methods import local_slant as local, skew, slant
from deslant_core.methods.local_slant.generalized_projections import damp, interpolate, merge_crossing
from deslant_core.synthetic import draw_word

WORDS = ["hundred", "minimum", "hill", "building", "parish"]
#: Mean error in degrees. Chain codes and regression are pulled upright by round letters.
SLANT_ERROR = {"wvd": 1.5, "wvd-paper": 5, "cost-function": 2.5, "chain-4": 9, "chain-8": 6, "chain-8-modified": 10,
               "chain-12": 6, "regression": 6, "structural": 6}  # fmt: skip
SKEW_ERROR = {"core-edges": 0.4, "coarse-to-fine": 1.5, "two-halves": 1, "overlapping-parts": 3, "bounding-box": 1,
              "projection-profile": 1}  # fmt: skip
LOCAL_ERROR = {"dp": 4, "dp-paper": 7, "projections": 11}
MEASURES = [
    (f, m)
    for f, t in [(estimate_slant, slant), (estimate_skew, skew), (estimate_local_slant, local)]
    for m in t.METHODS
]


def turned(image, degrees):
    image = np.pad(image, 30, constant_values=255)
    matrix = cv2.getRotationMatrix2D((image.shape[1] / 2, len(image) / 2), degrees, 1)
    return cv2.warpAffine(image, matrix, image.shape[::-1], borderValue=255)


def test_the_settings_name_every_method():
    for names, family in [(settings.SlantMethod, slant), (settings.SkewMethod, skew), (settings.LocalMethod, local)]:
        assert typing.get_args(names) == tuple(family.METHODS)


@pytest.mark.parametrize("method", slant.METHODS)
@pytest.mark.parametrize("degrees", [-30, 0, 15, 30])
def test_slant(method, degrees):
    found = np.array([estimate_slant(draw_word(word, slant_deg=degrees), method) for word in WORDS])
    assert np.abs(found - degrees).mean() < SLANT_ERROR[method]


@pytest.mark.parametrize("method", skew.METHODS)
@pytest.mark.parametrize("degrees", [-4, 3])
def test_skew(method, degrees):
    found = np.array(
        [estimate_skew(turned(draw_word(w), degrees), method) for w in ("manoeuvre", "summer", "concurrence")]
    )
    assert np.abs(found - degrees).mean() < SKEW_ERROR[method]
    assert (np.sign(found) == np.sign(degrees)).all()


@pytest.mark.parametrize("method", local.METHODS)
def test_local_slant_follows_a_turning_hand(method):
    image = draw_word("the little hill behind", slant_deg=lambda at: 50 * at - 25)
    span = np.s_[72:-72]  # the margins are three bodies
    found = estimate_local_slant(image, method)
    assert found.shape == (image.shape[1],)
    assert np.abs(found[span] - np.linspace(-25, 25, len(found[span]))).mean() < LOCAL_ERROR[method]


def test_dp_leaves_even_writing_even():
    assert np.ptp(estimate_local_slant(draw_word("the children rang the bell", slant_deg=25))) == 0


@pytest.mark.parametrize(("strength", "left"), [(1, 0), (0.5, 20), (0, 40)])
def test_deslant_removes_its_share_and_keeps_the_ink(strength, left):
    image = draw_word("building", slant_deg=40)
    columns = np.flatnonzero((image < 255).any(axis=0))
    image = image[:, columns[0] : columns[-1] + 1]
    result = deslant(image, strength=strength)
    assert estimate_slant(result) == pytest.approx(left, abs=2)
    assert int((255 - result).sum()) == pytest.approx(int((255 - image).sum()), rel=0.01)


def degenerate():
    dot, rule, stem = (np.full((20, 20), 255, np.uint8) for _ in range(3))
    dot[9, 9], rule[9], stem[:, 9] = 0, 0, 0
    return [np.zeros((1, 1), np.uint8), np.zeros((30, 90), np.uint8), np.full((30, 90), 255, np.uint8), dot, rule, stem]


@pytest.mark.parametrize(("measure", "method"), MEASURES)
def test_degenerate_images_give_a_defined_result(measure, method):
    *inkless, stem = degenerate()
    assert not any(np.any(measure(image, method)) for image in inkless)
    noise = np.random.default_rng(0).integers(0, 256, (3, 2), np.uint8)
    wide = np.tile(draw_word("hill", body=8), (1, 700))
    assert wide.shape[1] > 32767
    assert all(np.isfinite(measure(image, method)).all() for image in (stem, stem[:, 9:11], noise, wide))
    with pytest.raises(DeslantError, match="no pixels"):
        measure(np.zeros((0, 5), np.uint8), method)


def test_a_very_wide_image_is_corrected():
    assert abs(estimate_slant(deslant(np.tile(draw_word("hill", slant_deg=30, body=12), (1, 400)))[:, -900:])) < 3


@pytest.mark.parametrize(
    "form",
    [lambda g: g > 128, lambda g: (g > 128).astype(np.uint8), lambda g: g / 255, lambda g: g.astype(np.uint16) * 257,
     lambda g: np.dstack([g] * 3), lambda g: np.dstack([g * 0] * 3 + [255 - g]), np.asfortranarray],
)  # fmt: skip
def test_every_form_of_array_is_read_alike(form):
    assert estimate_slant(form(draw_word("hundred", slant_deg=20))) == pytest.approx(20, abs=2)


@pytest.mark.parametrize(
    ("call", "message"),
    [(lambda: estimate_slant(np.ones((4, 4)), "magic"), "unknown method 'magic'"),
     (lambda: estimate_slant(np.full((4, 4), np.nan)), "NaN"),
     (lambda: estimate_skew(np.ones(4)), "shape"),
     (lambda: deslant(np.ones((4, 4)), strength=2), "strength")],
)  # fmt: skip
def test_bad_arguments_are_named(call, message):
    with pytest.raises(DeslantError, match=message):
        call()


def test_crossing_slant_lines_are_averaged_and_others_kept():
    lines = np.array([[10, 30, 40], [20, -10, 20], [90, 0, 30]], float)
    assert merge_crossing(lines, 64).tolist() == [[15, 10, 30], [90, 0, 30]]


def test_interpolation_passes_through_the_lines_and_favours_the_longer():
    angles = interpolate(np.array([[10, 20, 30], [30, 0, 10]], float), 40)
    assert angles[[10, 20, 30]] == pytest.approx([20, 15, 0])


def test_damping_applies_only_in_the_papers_range():
    word = np.zeros((10, 100), bool)
    word[5, :43] = True  # 40 runs of four in 1000 pixels
    assert damp(word, np.full(100, 19.0)) == pytest.approx(10)
    word[6, :43] = True
    assert damp(word, np.full(100, 19.0)) == pytest.approx(19)


@pytest.mark.parametrize("degrees", [-20, 35])
def test_a_long_pale_line_that_climbs_is_not_measured_by_dark_bars_in_it(degrees):
    line = draw_word("the little hill behind the mill held the tide until the fall of night", slant_deg=degrees)
    line = np.pad(130 + line * (125 / 255), ((40, 40), (0, 60)), constant_values=255).astype(np.uint8)
    height, width = line.shape
    for x in range(width - 80, width - 10, 14):
        line[height // 2 - 60 : height // 2 + 60, x : x + 6] = 0
    climbing = cv2.warpAffine(line, np.array([[1, 0, 0], [-0.03, 1, 0.015 * width]]), (width, height), borderValue=255)
    assert estimate_slant(climbing) == pytest.approx(degrees, abs=3)
