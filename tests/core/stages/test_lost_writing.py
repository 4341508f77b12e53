"""Writing on dark grounds and in pale ink arrives in the line images, and a line that does not is named."""

from dataclasses import replace

import cv2
import numpy as np
import pytest
from drawn import BODY, SLANT, assert_same_page, ink_in

from deslant_core import Settings, estimate_page_slant, estimate_slant, process_page
from deslant_core.imaging import as_grey
from deslant_core.methods.wvd import majority_vote
from deslant_core.stages.write.checks import lost_writing
from deslant_core.synthetic import TEXT, draw_page, draw_word


def shaded(image, left, top, right, bottom, light, blur):
    inside, (height, width) = np.zeros(image.shape, np.float32), image.shape
    inside[int(top * height) : int(bottom * height), int(left * width) : int(right * width)] = 1
    return (image * (1 - (1 - light) * cv2.GaussianBlur(inside, (0, 0), blur))).astype(np.uint8)


def assert_all_writing(result, page, plain):
    assert_same_page(result, page.baselines)
    for line, usual in zip(result.lines, plain.lines, strict=True):
        assert ink_in(line, 5) == pytest.approx(ink_in(usual, 5), rel=0.35)
    assert not result.warnings


@pytest.mark.parametrize("bilevel", [False, True])
@pytest.mark.parametrize(
    "ground",
    [(0.42, 0.5, 1, 1, 0.3, 8), (0.5, 0, 1, 1, 0.22, 1), (0.2, 0.3, 0.8, 0.6, 0.45, 1), (0.4, 0.1, 0.5, 0.9, 0.4, 1)],
    ids=["shadow from the edge", "underexposed half", "darker slip", "tape"],
)
def test_wherever_a_line_lies_the_ground_is_paper(page, plain, ground, bilevel):
    assert_all_writing(process_page(shaded(page.image, *ground), Settings(bilevel=bilevel)), page, plain)


def test_a_blot_in_a_line_and_a_dark_picture_stay_dark(page):
    image, y = np.pad(page.image, ((0, 200), (0, 0)), mode="edge"), int(page.baselines[3][0, 1])
    image[y - BODY - 5 : y + 5, 300:400] = image[-180:-60, 250:500] = 35
    result = process_page(image, Settings(page_image="layout", deskew=False))
    assert result.image[y - BODY + 2 : y - 2, 330:370].max() < 60 > result.image[-160:-80, 280:470].max()


@pytest.mark.parametrize("bilevel", [False, True])
@pytest.mark.parametrize("ink", [(225, 140, 110), (150, 200, 215), (170, 160, 135)], ids=["red", "as bright", "pale"])
def test_faded_words_among_black_ones_come_out_dark(page, plain, ink, bilevel):
    cover = np.clip((0.95 - page.image / cv2.medianBlur(page.image, 51)) / 0.65, 0, 1)[..., None]
    faded = (np.abs(np.arange(page.image.shape[1]) - 420) < 110)[:, None]
    colour = (1 - cover) * (215, 195, 160) + cover * np.where(faded, ink, (40, 35, 30))
    result = process_page(colour.astype(np.uint8), Settings(bilevel=bilevel, page_image="layout"))
    assert_all_writing(result, page, plain)
    assert np.mean(result.image[:, 350:490] < 170) > 0.6 * np.mean(result.image[:, 120:260] < 170)


@pytest.mark.parametrize("seed", range(5))
def test_colour_leaves_grey_and_brown_ink_as_bright_as_they_are(seed):
    random = np.random.default_rng(seed)
    grey = random.integers(0, 256, (40, 50), np.uint8)
    assert np.array_equal(as_grey(np.dstack([grey] * 3)), grey)
    cover = random.random((40, 50, 1)) * (random.random((40, 50, 1)) < 0.2)
    brown = ((1 - cover) * (225, 205, 170) + cover * (95, 65, 40)).astype(np.uint8)
    assert np.array_equal(as_grey(brown), cv2.cvtColor(brown, cv2.COLOR_RGB2GRAY))


@pytest.mark.parametrize(
    ("share", "shade", "code"), [(1, 255, "empty_lines"), (0.4, 255, "half_lost_lines"), (0.4, 20, "black_lines")]
)
def test_a_spoilt_line_image_is_named(page, plain, share, shade, code):
    image = plain.lines[4].image.copy()
    image[:, : round(share * image.shape[1])] = shade
    (notice,) = lost_writing(page.image, [*plain.lines[:4], replace(plain.lines[4], image=image)], negative=False)
    assert notice.code == code and "l005" in notice.text
    assert not lost_writing(255 - page.image, plain.lines, negative=True)


def test_writing_that_cannot_be_saved_is_not_lost_in_silence(page, monkeypatch):
    monkeypatch.setattr("deslant_core.stages.cleaning.ground._LEAST_WRITING", 10**6)  # no dark ground is recognised
    assert "half_lost_lines" in process_page(shaded(page.image, 0.55, 0, 1, 1, 0.28, 1)).warning_codes
    assert "black_lines" in process_page(shaded(page.image, 0.2, 0.3, 0.8, 0.6, 0.3, 1)).warning_codes


def test_a_thumbnail_keeps_its_slant_and_is_warned_of():
    small = cv2.resize(draw_page(slant_deg=35, body=20).image, None, fx=0.2, fy=0.2, interpolation=cv2.INTER_AREA)
    result = process_page(small)
    assert result.slant_deg == pytest.approx(35, abs=3) and result.warning_codes == ("low_resolution",)


@pytest.mark.parametrize("down", [0.2, 0.5])
def test_slant_is_that_of_the_downstrokes_when_the_upstrokes_are_as_thick(down):
    image, random = np.full((700, 900), 225, np.uint8), np.random.default_rng(0)
    for y in range(90, 650, 56):
        x = 70.0
        while x < 760:
            path = [(x, y)]
            for _ in range(random.integers(4, 9)):
                high, up = random.choice([15, 16, 17, 30]), down + random.uniform(0.3, 0.55)
                path += [(x + up * high, y - high), (x + (up - down) * high, y), (x + (up - down) * high + 3, y)]
                x = path[-1][0]
            cv2.polylines(image, [(16 * np.array(path)).astype(np.int32)], False, 50, 1, cv2.LINE_AA, 4)
            x += 24
    found = estimate_page_slant(image, Settings(orient=False))
    assert found.degrees == pytest.approx(np.degrees(np.arctan(down)), abs=4)  # the upstrokes lean 15° to 25° more


def test_more_upright_hands_on_a_page_are_not_taken_for_the_downstrokes_of_the_main_one():
    image = draw_page(slant_deg=(2, 8, 14, 20, 27, 30, 32), lines=14, body=12).image
    assert 24 < estimate_page_slant(image).degrees < 32


def test_a_soft_dark_hand_beside_sharp_print_is_not_taken_for_show_through():
    form, words = np.full((1400, 2000), 255, np.uint8), [word for word in TEXT if len(word) > 4] * 2
    for n, (y, x) in enumerate((y, x) for y in range(60, 1300, 160) for x in range(60, 1900, 620)):
        if n % 5 == 2:
            soft = cv2.GaussianBlur(draw_word(words[n], slant_deg=55, body=20), (0, 0), 3)
            form[y : y + len(soft), x : x + soft.shape[1]] = cv2.normalize(soft, None, 0, 255, cv2.NORM_MINMAX)
        else:
            cv2.putText(form, words[n], (x, y + 80), 0, 2, 0, 3)
    assert len(process_page(form).lines) == 24


def test_upright_stems_win_over_diagonals_that_lean_backwards_at_many_angles():
    ink, random = np.zeros((600, 900), np.uint8), np.random.default_rng(0)
    centres = np.array([(x, y) for y in range(40, 580, 40) for x in range(50, 880, 100)], float)
    for number, (x, y) in enumerate(centres):
        shear = 0 if number % 20 < 7 else random.uniform(-0.75, -0.3)
        for at in x + np.arange(-36, 37, 9):
            ends = 16 * np.array([(at + 10 * shear, y - 10), (at - 10 * shear, y + 10)])
            cv2.polylines(ink, [ends.astype(np.int32)], False, 255, 2, cv2.LINE_AA, 4)
    assert abs(majority_vote(ink, 14, centres).degrees) < 5


def test_the_slant_that_is_left_is_measured_on_the_line_images(page):
    for given in (SLANT, 5):
        result = process_page(page.image, Settings(slant_deg=given, local_slant="none", widen_lines=False))
        measured = np.median([estimate_slant(line.image) for line in result.lines])
        assert result.residual_slant_deg == pytest.approx(measured, abs=2) and (measured > 15) == (given == 5)


def test_hairlines_under_a_bold_heading_are_found():
    fine, heading = draw_page(slant_deg=20, lines=14, body=9).image, draw_word("harbour dues", slant_deg=20, body=50)
    scan = np.full((2400, 2400), 215, np.uint8)
    scan[900 : 900 + len(fine), 300 : 300 + fine.shape[1]] = 215 - 0.15 * (215.0 - fine)
    scan[100 : 100 + len(heading), 100 : 100 + heading.shape[1]] = np.minimum(heading, 215)
    assert sum(line.baseline[0, 1] > 900 for line in process_page(scan).lines) == 14
