"""Other scripts, mirror images, and lines with a size or a way up of their own."""

import cv2
import numpy as np
import pytest
from drawn import BODY, PITCH, SLANT, assert_same_page, hanging_script, likeness, ruled, stamp

from deslant_core import Settings, estimate_slant, process_page
from deslant_core.imaging import apply
from deslant_core.line_model import find_lines, load_network, orientation
from deslant_core.recognisers import is_legible
from deslant_core.synthetic import draw_page, draw_word


@pytest.mark.parametrize("seed", range(3))
def test_an_unfamiliar_script_stays_as_it_lies_and_fills_its_lines(seed):
    result = process_page(hanging_script(seed))
    assert (result.quarter_turns, result.mirrored, result.warning_codes, len(result.lines)) == (0, False, (), 10)
    assert all(line.baseline[-1, 0] > line.baseline[0, 0] for line in result.lines)
    assert np.median([np.mean((line.image < 128).mean(axis=1) > 0.02) for line in result.lines]) > 0.6


@pytest.mark.parametrize("turns", range(4))
def test_a_mirror_image_is_flipped_however_it_lies(page, plain, turns):
    result = process_page(np.rot90(page.image, turns)[:, ::-1])
    assert (result.mirrored, result.quarter_turns) == (True, turns) and "mirrored" in result.warning_codes
    assert all(likeness(*pair) > 0.8 for pair in zip(result.lines, plain.lines, strict=True))
    assert result.slant_deg == pytest.approx(SLANT, abs=2) and np.linalg.det(result.to_page[:, :2]) < 0


@pytest.mark.parametrize("degrees", [-30, -45, -55])
def test_a_backhand_is_no_mirror_image(degrees):
    result = process_page(draw_page(slant_deg=degrees, lines=6).image)
    assert not result.mirrored and result.slant_deg == pytest.approx(degrees, abs=2)


def test_the_setting_flips_a_page_or_leaves_it_with_a_word(page):
    back, width = page.image[:, ::-1], page.image.shape[1]
    flipped = process_page(back, Settings(mirror="yes", page_image="layout"))
    assert_same_page(flipped, [line * (-1, 1) + (width - 1, 0) for line in page.baselines])
    assert flipped.warning_codes == ("flipped",)
    again = process_page(flipped.image)
    assert not again.warnings and len(again.lines) == 9
    for line in flipped.lines:
        corners = np.array([[5.0, 5], [line.image.shape[1] - 5, 60]])
        np.testing.assert_allclose(line._map.from_scan(line.to_scan(corners)), corners, atol=0.1)
    kept = process_page(back, Settings(mirror="no"))
    assert not kept.mirrored and "mirrored" in kept.warning_codes


def test_a_postscript_upside_down_is_turned_and_comes_last(page, plain):
    top, bottom = (int(page.baselines[n][0, 1] + 1.4 * BODY) for n in (3, 5))
    image = np.vstack([page.image, np.pad(page.image[top:bottom][::-1, ::-1], ((0, 50), (0, 0)), mode="edge")])
    result = process_page(image)
    assert (result.quarter_turns, result.warning_codes) == (0, ("lines_turned",))
    assert all(likeness(*pair) > 0.8 for pair in zip(result.lines, (*plain.lines, *plain.lines[4:6]), strict=True))


def test_half_of_a_double_scan_upside_down(page, plain):
    result = process_page(np.hstack([page.image, page.image[::-1, ::-1]]))
    assert all(likeness(*pair) > 0.8 for pair in zip(result.lines, plain.lines * 2, strict=True))
    assert result.slant_deg == pytest.approx(SLANT, abs=2) and "lines_turned" in result.warning_codes


@pytest.mark.parametrize("words", ["the harbour", "to the bishop"])
def test_a_short_line_that_stands_apart_on_the_inverted_half_is_turned_too(words):
    image = np.pad(draw_page(slant_deg=SLANT, lines=6, body=BODY).image, ((0, 230), (0, 0)), mode="edge")
    stamp(image, draw_word(words, body=BODY), 100, len(image) - 150)
    lines = process_page(np.hstack([image, image[::-1, ::-1]])).lines
    assert sorted(line.baseline[-1, 0] < line.baseline[0, 0] for line in lines) == [False] * 7 + [True] * 7


@pytest.mark.parametrize("times", [2.5, 4])
def test_a_large_heading_is_a_line_like_the_others(page, times):
    image = np.pad(page.image, ((200, 0), (0, 0)), mode="edge")
    stamp(image, draw_word("the harbour", slant_deg=SLANT, body=round(times * BODY)), 0, 40)
    heading, *text = process_page(image).lines
    assert len(text) == 9 and heading.main_body_px == pytest.approx(times * text[0].main_body_px, rel=0.25)
    assert len(heading.words) == 2 and abs(estimate_slant(heading.image)) < 5
    assert np.mean(heading.image < 128) == pytest.approx(np.mean(text[0].image < 128), rel=0.35)


def test_pale_insertions_are_lines_of_their_own(page):
    image = page.image.copy()
    for number, x, text in ((2, 250, "and linen"), (5, 420, "of the mill"), (7, 180, "paid in full")):
        foot = page.baselines[number][0, 1] - 0.48 * PITCH
        stamp(image, draw_word(text, slant_deg=SLANT, body=8), x, int(foot - 2.2 * 8), darkness=0.45)
    lines = process_page(image).lines
    assert [n for n, line in enumerate(lines) if line.image.shape[1] < 400] == [2, 6, 9] and len(lines) == 12


def test_dotted_guides_double_no_line(page):
    guides = ruled(page.image, [line[0, 1] + rise for line in page.baselines for rise in (2, -0.5 * PITCH)], [], 0.2)
    assert_same_page(process_page(np.where(np.arange(guides.shape[1]) % 7 < 3, guides, page.image)), page.baselines)


def test_lone_short_entries_of_a_register_are_kept():
    image, places = np.full((640, 900), 220, np.uint8), []
    for number, y in enumerate(range(50, 560, 55)):
        stamp(image, draw_word("the harbour dues", slant_deg=SLANT, body=BODY), 30, y)
        stamp(image, draw_word("id" if number else "timber", slant_deg=SLANT, body=BODY), 560, y)
        places.append(y + 2.2 * BODY)
    lines = [line for line in process_page(ruled(image, [], [50, 480, 820])).lines if line.baseline[0, 0] > 500]
    assert sorted(line.baseline[:, 1].mean() for line in lines) == pytest.approx(places, abs=BODY / 2)


def test_a_line_drawing_gets_no_line():
    drawn = draw_page(slant_deg=SLANT, lines=4, body=BODY)
    image, random = np.pad(drawn.image, ((0, 420), (0, 0)), mode="edge"), np.random.default_rng(2)
    for x, y, radius in random.integers((200, 480, 12), (640, 720, 60), (22, 3)).tolist():
        cv2.ellipse(image, (x, y), (radius, radius // 2), x, 0, 300, 50, 2, cv2.LINE_AA)
        for at in range(x, x + 40, 6):
            cv2.line(image, (at, y), (at + 8, y + 16), 50, 1, cv2.LINE_AA)
    result = process_page(image)
    assert_same_page(result, drawn.baselines)
    assert apply(result.to_page, [[0, 1]])[0, 0] == pytest.approx(apply(result.to_page, [[0, 0]])[0, 0], abs=0.02)


@pytest.mark.parametrize("mirrored", [False, True])
def test_where_the_model_is_in_doubt_only_what_becomes_legible_is_turned_or_flipped(monkeypatch, page, mirrored):
    monkeypatch.setattr(orientation, "_SURE_GAIN", np.inf)
    wrong = page.image[:, ::-1] if mirrored else page.image[::-1, ::-1]
    result = process_page(wrong)
    assert (result.mirrored, result.quarter_turns) == (mirrored, 0 if mirrored else 2)
    found = find_lines(wrong.copy(), load_network(None), is_legible=lambda image: False)
    assert (found.mirrored, found.quarter_turns, found.inverted) == (False, 0, 0)
    assert (found.seems_mirrored, found.seems_upside_down) == (mirrored, not mirrored)


def test_only_upright_latin_writing_is_legible(plain):
    images = [line.image for line in plain.lines]
    assert is_legible(images) and not is_legible([image[::-1, ::-1] for image in images]) and not is_legible([])
    assert not is_legible([line.image for line in process_page(hanging_script(0)).lines])
