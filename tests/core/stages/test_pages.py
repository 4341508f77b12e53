"""`process_page` and `estimate_page_slant` on drawn pages, whose answers are known."""

import subprocess

import cv2
import numpy as np
import pytest
from rapidfuzz.distance import Levenshtein
from support import needs_program

from deslant_core import Settings, estimate_page_slant, estimate_slant, process_page
from deslant_core.imaging import apply
from deslant_core.layout import Layout, LayoutLine
from deslant_core.line_model import find_lines, load_network
from deslant_core.methods import slant
from deslant_core.stages.cleaning import clean_page
from deslant_core.stages.lines import adopt_lines
from deslant_core.stages.main_body import MainBody
from deslant_core.stages.structure import Arranger
from deslant_core.synthetic import draw_page, draw_word


def assert_lines_found(result, baselines, body=18):
    assert len(result.lines) == len(baselines)
    for line, truth in zip(result.lines, baselines, strict=True):
        assert np.abs(np.interp(truth[:, 0], *line.baseline.T) - truth[:, 1]).mean() < 0.35 * body
        assert np.abs(line.baseline[[0, -1], 0] - truth[[0, -1], 0]).max() < 2.5 * body


@pytest.mark.parametrize("degrees", [-60, -25, 0, 10, 45, 60])
def test_page_slant(degrees):
    found = estimate_page_slant(draw_page(slant_deg=degrees, lines=6, skew_deg=2).image)
    assert found.degrees == pytest.approx(degrees, abs=1.5)
    assert found.confidence > 0.7 and found.fragments.shape[1:] == (4, 2)


@pytest.mark.parametrize("method", slant.METHODS)
def test_any_method_can_be_the_pages_detector(method):
    found = estimate_page_slant(draw_page(slant_deg=25, lines=6).image, Settings(slant_method=method))
    assert found.degrees == pytest.approx(25, abs=11)


def test_the_papers_recipe_takes_five_fragments():
    found = estimate_page_slant(draw_page(slant_deg=-20).image, Settings(fragments="paper", slant_method="wvd-paper"))
    assert len(found.fragments) == 5 and found.degrees == pytest.approx(-20, abs=8)


@pytest.mark.parametrize("body", [8, 18, 60])
def test_main_body_and_skew_at_any_resolution(body):
    page = draw_page(slant_deg=20, skew_deg=-4, lines=5, body=body)
    result = process_page(page.image)
    assert result.main_body_px == pytest.approx(1.07 * body, rel=0.15)  # the pen adds to the drawn height
    assert result.skew_deg == pytest.approx(-4, abs=0.3)
    assert_lines_found(result, page.baselines, body)


@pytest.mark.parametrize("options", [{"bend": 3}, {"columns": 2}, {"columns": 3, "skew_deg": 3}, {"skew_deg": 12}])
def test_lines_come_in_reading_order_with_their_words(options):
    page = draw_page(slant_deg=30, lines=8, **options)
    result = process_page(page.image)
    assert_lines_found(result, page.baselines)
    assert len({line.region_id for line in result.lines}) == options.get("columns", 1)
    assert (
        np.mean([len(line.words) == len(text.split()) for line, text in zip(result.lines, page.texts, strict=True)])
        > 0.85
    )
    assert result.ink_outside < 0.01 and abs(result.residual_slant_deg) < 2 and not result.warnings
    assert all(abs(estimate_slant(line.image)) < 4 for line in result.lines)


def test_a_line_image_holds_all_its_own_ink_and_none_of_its_neighbours():
    upper, lower = (draw_word(text, slant_deg=35) for text in ("gypsy quay jug gap piggy", "hill hold that full child"))
    layers = np.full((2, 400, 900), 255, np.uint8)
    for i, top in enumerate((30, 96, 162, 228)):  # descenders reach down to the next ascenders
        line = (upper, lower)[i % 2]
        layers[int(i == 1), top : top + len(line), : line.shape[1]] &= line
    line = process_page(layers.min(axis=0)).lines[1]
    inside = cv2.fillPoly(np.zeros((400, 900), np.uint8), [line.polygon.round().astype(np.int32)], 1) > 0
    own = np.count_nonzero(layers[1] < 128)
    assert np.count_nonzero(inside & (layers[1] < 128)) > 0.99 * own
    assert np.count_nonzero(inside & (layers[0] < 128)) < 0.05 * own  # strokes that touch are cut halfway
    assert line.image[[0, -1]].min() > 200


def test_two_hands_get_their_own_slants():
    result = process_page(draw_page(slant_deg=(5, 45), lines=8).image)
    assert [line.slant_deg for line in result.lines] == pytest.approx([5] * 4 + [45] * 4, abs=4)


def test_dp_changes_nothing_on_even_writing():
    image = draw_page(slant_deg=30, lines=4).image
    with_dp, without = (process_page(image, Settings(local_slant=name)).lines for name in ("dp", "none"))
    assert all(np.array_equal(a.image, b.image) for a, b in zip(with_dp, without, strict=True))


@pytest.mark.parametrize(("method", "bound"), [("dp", 6), ("dp-paper", 10), ("projections", 10)])
def test_a_swinging_line_is_straightened(method, bound):
    line = draw_word("the little hill behind the mill held the tide", slant_deg=lambda at: 30 * np.sin(2 * np.pi * at))
    page = np.pad(np.vstack([line] * 4), 60, constant_values=255)

    def worst(name):
        image = process_page(page, Settings(local_slant=name)).lines[1].image
        return max(abs(estimate_slant(part)) for part in np.array_split(image, 4, axis=1))

    assert worst(method) < bound < 15 < worst("none")


def test_word_skew_is_measured_for_long_words_only():
    word = np.pad(draw_word("communion")[:, 60:-60], ((20, 20), (0, 0)), constant_values=255)
    tilted = cv2.warpAffine(
        word, cv2.getRotationMatrix2D((word.shape[1] / 2, 60), 4, 1), word.shape[::-1], borderValue=255
    )
    short = np.pad(draw_word("on")[:, 60:-60], ((20, 20), (0, 0)), constant_values=255)
    page = np.pad(np.vstack([np.hstack([word, short, word, tilted, word, word])] * 4), 50, constant_values=255)
    skews = [w.skew_deg for w in process_page(page).lines[1].words]
    assert skews[1] == 0 and skews[3] > 2 and max(abs(skews[i]) for i in (0, 5)) < 1


@pytest.mark.parametrize(
    "spoil",
    [lambda g: 255 - g,
     lambda g: np.pad(g, 120, constant_values=8)[120:, 120:],
     lambda g: (g * np.linspace(0.35, 1, g.shape[1])).astype(np.uint8),
     lambda g: 170 + g // 4,
     lambda g: np.minimum(g, cv2.GaussianBlur(np.roll(g[:, ::-1], 30, 0), (0, 0), 2.5) + np.uint8(5)),
     lambda g: cv2.rectangle(g.copy(), (60, 60), (g.shape[1] - 60, len(g) - 60), 40, 3),
     lambda g: np.pad(g, ((0, 2500), (0, 3000)), constant_values=70)],
    ids=["negative", "border", "shadow", "faded", "show-through", "frame", "small leaf"],
)  # fmt: skip
def test_damage_does_not_change_the_result(spoil):
    page = draw_page(slant_deg=28, lines=6)
    result = process_page(spoil(page.image))
    assert result.slant_deg == pytest.approx(28, abs=1.5)
    assert_lines_found(result, page.baselines)
    assert np.median(result.lines[0].image) == 255 and result.lines[0].image.min() < 80


def test_a_picture_is_no_line_and_no_missed_writing():
    page, random = draw_page(slant_deg=28, lines=5), np.random.default_rng(0)
    image = np.pad(page.image, ((0, 600), (0, 0)), mode="edge")
    for x, y, dx, dy in random.integers((200, 640, -40, -40), (850, 1100, 40, 40), (1500, 4)).tolist():
        cv2.line(image, (x, y), (x + dx, y + dy), 60, 2)
    result = process_page(image)
    assert_lines_found(result, page.baselines)
    assert result.slant_deg == pytest.approx(28, abs=2) and result.ink_outside < 0.05 and not result.warnings
    assert result._image_kind == "layout"


def test_no_line_crosses_the_gutter_of_a_spread():
    left, right = (draw_page(slant_deg=20, seed=seed).image for seed in (1, 2))
    result = process_page(np.hstack([left[:, :-105], right[:, 105:]]))
    assert [line.baseline[0, 0] > 900 for line in result.lines] == [False] * 12 + [True] * 12


def test_blank_pages():
    dirty, random = draw_page(lines=0).image, np.random.default_rng(0)
    for x, y in random.integers(0, 1000, (60, 2)).tolist():
        cv2.circle(dirty, (x, y), int(random.integers(1, 3)), 120, -1)
    for image in (draw_page(lines=0).image, dirty, np.pad(dirty, 90), np.zeros((1, 1), np.uint8), np.ones((90, 2))):
        result = process_page(image)
        assert (result.status, result.lines, result.slant_deg) == ("blank", (), None)
    assert estimate_page_slant(draw_page(lines=0).image).degrees is None


def test_weak_evidence_falls_back_to_the_lines_or_to_nothing():
    result = process_page(draw_page(slant_deg=30, lines=3).image, Settings(min_confidence=1))
    assert (result.slant_source, result.slant_deg) == ("lines", pytest.approx(30, abs=3))
    result = process_page(
        np.pad(draw_word("hilly", slant_deg=30), 200, constant_values=255), Settings(min_confidence=1)
    )
    assert (result.slant_source, result.slant_deg) == ("none", 0) and "not corrected" in result.warnings[0]


def test_a_page_on_its_side_is_reported_and_can_be_turned():
    page = draw_page(slant_deg=20, lines=8)
    sideways = np.rot90(page.image)
    assert "on_its_side" in process_page(sideways, Settings(orient=False)).warning_codes
    result = process_page(sideways, Settings(quarter_turns=1))
    assert (len(result.lines), result.slant_deg) == (8, pytest.approx(20, abs=1.5))
    x, y = page.baselines[0][0]  # coordinates are those of the scan as it lies
    assert result.lines[0].baseline[0] == pytest.approx((y, page.image.shape[1] - x), abs=20)


def test_sides_past_32767_pixels():
    strip = np.pad(draw_word("the harbour master kept a full account", slant_deg=25, body=12), 20, constant_values=255)
    tall = process_page(np.pad(np.vstack([strip] * 3), ((33000, 0), (0, 0)), constant_values=255))
    wide = process_page(np.vstack([np.tile(strip[:, 45:-45], (1, 90))] * 2))
    assert (len(tall.lines), len(wide.lines)) == (3, 2) and wide.lines[0].image.shape[1] > 32767
    assert abs(tall.residual_slant_deg) < 2 and abs(estimate_slant(wide.lines[0].image[:, -1500:])) < 3


def test_the_sheared_page_loses_no_writing_at_its_corners():
    image = draw_page(slant_deg=50, lines=6).image[125:-125, 115:-115]
    flat, sheared = (process_page(image, Settings(strength=s)).image for s in (0, 1))
    assert int((255 - sheared).sum()) == pytest.approx(int((255 - flat).sum()), rel=0.01)


def test_the_layout_page_is_upright_with_its_columns_in_place():
    page = draw_page(slant_deg=35, columns=2, lines=6)
    result = process_page(page.image, Settings(page_image="layout", bilevel=True))
    assert set(np.unique(result.image)) == {0, 255} and abs(result.residual_slant_deg) < 2.5
    assert_lines_found(process_page(result.image), [apply(result.to_page, line) for line in page.baselines])


@needs_program("tesseract")
def test_tesseract_reads_the_corrected_lines(tmp_path):
    page = draw_page(slant_deg=35, lines=5, skew_deg=-2, bend=1.5, seed=1)
    errors = 0
    for line, text in zip(process_page(page.image).lines, page.texts, strict=True):
        cv2.imwrite(str(tmp_path / "line.png"), line.image)
        read = subprocess.run(["tesseract", tmp_path / "line.png", "-", "--psm", "7"], capture_output=True, text=True)
        errors += Levenshtein.distance(read.stdout.strip(), text)
    assert errors < 0.05 * sum(map(len, page.texts))


@pytest.mark.parametrize("length", [0, 0.2, 1])
def test_a_given_baseline_without_length_still_gets_an_outline(length):
    image = draw_page(lines=2).image
    page = clean_page(image, found := find_lines(image, load_network(None)))
    for body in (6.5, 8.2, 14.0):
        given = LayoutLine("a", "r", np.array([[5.0, 5], [5 + length, 5]]), np.zeros((0, 2)), None)
        layout, arrange = Layout("a.xml", None, None, (given,)), Arranger(found, page, "ltr")
        (line,), _ = adopt_lines(layout, arrange, found, page, MainBody(body, 4 * body), 0.0)
        assert len(line.polygon) >= 3


@pytest.mark.parametrize("degrees", [-25, 20, 40, 50])
def test_the_page_slant_follows_a_shear_to_half_a_degree(degrees):
    """The drawn hand leans back a little by itself."""
    own, sheared = (
        process_page(draw_page(slant_deg=d, lines=4, body=14, seed=3).image).slant_deg for d in (0, degrees)
    )
    wanted = np.degrees(np.arctan(np.tan(np.radians([own, degrees])).sum()))
    assert -1.5 < own < 0 and sheared == pytest.approx(wanted, abs=0.5)
