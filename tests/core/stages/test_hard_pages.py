"""What archives hold, on drawn pages: turned, pale, ruled, annotated, mixed and badly framed ones."""

from dataclasses import replace
from functools import partial

import cv2
import numpy as np
import pytest
from drawn import BODY, PITCH, SLANT, assert_same_page, ruled, stamp

from deslant_core import Settings, deslant, estimate_slant, process_page
from deslant_core.imaging import apply, framed, levelling
from deslant_core.stages import STAGES
from deslant_core.stages.page_slant import SlantMeasure
from deslant_core.synthetic import TEXT, draw_page, draw_word


def through_lines(image, doctored=lambda found: found, **given):
    """The result of the stage `lines`, from what the model found as `doctored`, and from `given` results."""
    results = {"scan": image, "layout": None, **given}
    results["detect"] = doctored(STAGES["detect"].run(results.__getitem__, Settings()))
    for name in ("clean", "main_body", "fragments", "page_slant", "lines"):
        if name not in given:
            results[name] = STAGES[name].run(results.__getitem__, Settings())
    return results["lines"]


@pytest.mark.parametrize(
    ("degrees", "turns", "skew"), [(180, 2, 0), (90, 1, 0), (-90, 3, 0), (25, 0, 25), (-35, 0, -35), (140, 2, -40)]
)
def test_orientation_is_found_and_undone(page, degrees, turns, skew):
    matrix, size = framed(levelling(-degrees), *page.image.shape[::-1])
    result = process_page(cv2.warpAffine(page.image, matrix, size, borderValue=205))
    assert (result.quarter_turns, result.skew_deg) == (turns, pytest.approx(skew, abs=0.5))
    assert_same_page(result, [apply(matrix, line) for line in page.baselines])
    assert result.warnings == (f"the page was turned by {90 * turns}° clockwise",) * bool(turns)
    assert np.ptp(apply(result.to_page, result.lines[0].baseline)[:, 1]) < BODY / 2


def test_a_given_turn_wins_and_a_setting_stops_the_turning(page):
    upside_down = np.rot90(page.image, 2)
    kept = process_page(upside_down, Settings(orient=False))
    assert kept.quarter_turns == 0 and "upside down" in kept.warnings[0]
    assert process_page(upside_down, Settings(quarter_turns=1)).quarter_turns == 1


def test_squared_and_double_ruled_paper(page):
    height, width = page.image.shape
    feet = [line[0, 1] + up for line in page.baselines for up in (0, -0.35 * PITCH)]
    for rows, columns in ((np.arange(0, height, PITCH / 2), np.arange(0, width, PITCH / 2)), (feet, [])):
        assert_same_page(process_page(ruled(page.image, rows, columns)), page.baselines)


def test_pencil_among_ink_is_found_and_comes_out_dark(page):
    image, paper = page.image.copy(), cv2.medianBlur(page.image, 51).astype(float)
    for line in page.baselines[1::3]:
        rows = slice(int(line[0, 1] - 2.4 * BODY), int(line[0, 1] + 1.2 * BODY))
        image[rows] = paper[rows] + 0.22 * (image[rows] - paper[rows])
    result = process_page(image)
    assert_same_page(result, page.baselines)
    assert all(np.mean(line.image < 128) > 0.03 and len(line.words) > 4 for line in result.lines)


def test_beside_a_ruler(page):
    image = np.pad(page.image, ((0, 0), (0, 160)), constant_values=25)
    image[:, -130:-40] = 235
    for number, y in enumerate(range(0, len(image), 6)):
        image[y : y + 2, -130 : -112 if number % 5 else -94] = 20
    assert_same_page(process_page(image), page.baselines)


def test_small_on_black(page):
    assert_same_page(process_page(np.pad(page.image, 1300, constant_values=12)), [b + 1300 for b in page.baselines])


def test_show_through_on_an_empty_leaf_is_blank(page):
    back = cv2.GaussianBlur(page.image[:, ::-1] / cv2.medianBlur(page.image[:, ::-1], 51), (0, 0), 1.8)
    result = process_page((210 * (1 - 0.4 * (1 - back))).clip(0, 255).astype(np.uint8))
    assert (result.status, result.lines) == ("blank", ()) and result.image.min() > 150


def test_a_strip_of_the_facing_page_is_left_out_with_a_word(page):
    strip = draw_page(slant_deg=SLANT, lines=9, body=BODY, seed=5).image[:, -230:]
    spread = np.hstack([strip, page.image])
    result = process_page(
        (spread * (1 - 0.4 * np.exp(-(((np.arange(spread.shape[1]) - 230) / 12) ** 2)))).astype(np.uint8)
    )
    assert_same_page(result, [line + (230, 0) for line in page.baselines])
    assert "facing page" in result.warnings[0]


def test_notes_that_the_binder_trimmed_are_kept(page):
    image = np.pad(page.image, ((0, 0), (90, 0)), mode="edge")
    for number, text in enumerate(["the harbour dues", "of salt and linen", "paid in full there", "at the old mill"]):
        stamp(image, draw_word(text, slant_deg=SLANT, body=12)[:, 75:], 0, 200 + 45 * number)
    result = process_page(image)
    assert len(result.lines) == 13 and not result.warnings


@pytest.mark.parametrize("turns", [1, 3])
def test_a_note_up_or_down_the_margin_comes_out_upright_and_last(page, turns):
    image = np.pad(page.image, ((0, 0), (60, 0)), mode="edge")
    stamp(image, np.rot90(draw_word("kept by the harbour hall", slant_deg=SLANT, body=BODY), turns), 45, 110)
    *text, note = process_page(image).lines
    assert len(text) == len(page.baselines) and note.region_id != text[-1].region_id
    assert np.sign(note.baseline[-1, 1] - note.baseline[0, 1]) == (-1 if turns == 1 else 1)
    assert len(note.words) == 5 and abs(estimate_slant(note.image)) < 5 and note.image.shape[1] > 5 * len(note.image)


def test_a_gloss_is_a_line_of_its_own(page):
    image = page.image.copy()
    stamp(
        image,
        draw_word("some more names", slant_deg=SLANT, body=7),
        300,
        int(page.baselines[4][0, 1] - 2.15 * BODY - 15),
    )
    lines = process_page(image).lines
    assert len(lines) == len(page.baselines) + 1 and lines[4].main_body_px < 0.8 * lines[5].main_body_px


@pytest.mark.parametrize("share_of_hand", [0.25, 0.75])
def test_each_cell_of_a_form_gets_the_slant_of_its_own_writing(share_of_hand):
    random, form, wanted = np.random.default_rng(1), np.full((800, 1100), 225, np.uint8), {}
    for y in range(40, 720, 85):
        for x in range(40, 1000, 340):
            wanted[x, y] = 40 * (random.random() < share_of_hand)
            word = str(random.choice([word for word in TEXT if len(word) > 5]))
            stamp(form, draw_word(word, slant_deg=wanted[x, y], body=16), x + 10, y + 14)
            cv2.rectangle(form, (x, y), (x + 340, y + 85), 90, 1)
    found = {
        tuple((line.baseline.mean(axis=0) - 40) // (340, 85) * (340, 85) + 40): line.slant_deg
        for line in process_page(form).lines
    }
    assert found == pytest.approx(wanted, abs=4)


@pytest.mark.parametrize(("familiarity", "lean", "removed"), [(1.0, 40, 40), (1.0, -30, 0), (-3.0, 40, 0)])
def test_on_an_upright_page_of_doubtful_script_a_line_may_lean_only_forwards(familiarity, lean, removed):
    def doubtful(found):
        lines = tuple(replace(line, familiarity=familiarity) for line in found.lines)
        return replace(found, familiar=False, lines=lines)

    found = through_lines(draw_page(slant_deg=(0, 0, lean), lines=9).image, doubtful)
    assert [line.slant_deg for line in found.lines] == pytest.approx([0] * 6 + [removed] * 3, abs=4)


def test_diagonals_at_the_foot_do_not_shear_a_page_whose_tall_strokes_stand():
    image, random = np.full((700, 900), 220, np.uint8), np.random.default_rng(0)
    for y in range(90, 650, 56):
        x = 70
        while x < 800:
            length = int(random.integers(26, 44))
            cv2.line(image, (x, y), (x + length, y), 40, 3, cv2.LINE_AA)
            cv2.line(image, (x + length, y), (x + length, y - int(random.choice([12, 30, 30]))), 40, 2, cv2.LINE_AA)
            for at in range(x, x + length - 8, 13):
                cv2.line(image, (at + 8, y - 9), (at - 10, y + 13), 40, 3, cv2.LINE_AA)
            x += length + int(random.integers(16, 26))
    result = process_page(image, Settings(orient=False))
    assert result.lines and {result.slant_deg, *(line.slant_deg for line in result.lines)} == {0}
    assert any("tall strokes stand upright" in warning for warning in result.warnings)


@pytest.mark.parametrize("degrees", [-14, 15, 17])
def test_another_script_that_leans_a_little_is_not_taken_for_one_that_stands(degrees):
    found = through_lines(draw_page(slant_deg=degrees, lines=5).image, partial(replace, familiar=False))
    assert found.slant_deg == pytest.approx(degrees, abs=1.5)


@pytest.mark.parametrize(("familiar", "source", "slant"), [(True, "lines", SLANT), (False, "none", 0)])
def test_a_familiar_hand_is_corrected_though_the_tall_strokes_of_print_outvote_its_own(page, familiar, source, slant):
    outvoted = SlantMeasure(SLANT, 0.0, np.zeros(0), True)
    found = through_lines(page.image, partial(replace, familiar=familiar), page_slant=outvoted)
    assert (found.slant_source, found.slant_deg) == (source, 0)
    assert [line.slant_deg for line in found.lines] == pytest.approx([slant] * 9, abs=4)


@pytest.mark.parametrize(("weak_vote", "source", "slant"), [(2.0, "none", 0), (40.0, "lines", SLANT)])
def test_the_lines_replace_a_weak_vote_unless_that_is_for_upright(page, weak_vote, source, slant):
    found = through_lines(page.image, page_slant=SlantMeasure(weak_vote, 0.05, np.zeros(0)))
    assert found.slant_source == source and len(found.lines) == 9
    assert [found.slant_deg, *(line.slant_deg for line in found.lines)] == pytest.approx([slant] * 10, abs=2)


def test_right_to_left_turns_the_order_of_columns_and_words():
    image = draw_page(columns=2, lines=5, body=BODY).image
    usual, other = (process_page(image, Settings(direction=way)).lines for way in ("ltr", "rtl"))
    assert [line.baseline.tolist() for line in other] == [line.baseline.tolist() for line in usual[5:] + usual[:5]]
    assert np.all(np.diff([word.polygon[:, 0].mean() for word in other[0].words]) < 0)


def test_a_spoilt_page_has_a_lower_quality(page):
    good = process_page(page.image)
    spoilt = process_page(
        np.minimum(page.image, np.roll(draw_page(slant_deg=SLANT, lines=9, body=BODY, skew_deg=5).image, 20, 0))
    )
    assert good.quality > 0.9 > 0.8 > spoilt.quality > 0
    assert min(line.confidence for line in good.lines) > 0.9 > min(line.confidence for line in spoilt.lines) >= 0


@pytest.mark.parametrize("bilevel", [False, True])
@pytest.mark.parametrize("form", ["masked", "framed", "negative", "framed negative"])
def test_crops_from_other_tools_give_the_plain_crops_answer(form, bilevel):
    word = draw_word("the harbour master kept a full account", slant_deg=30)
    crop = np.where(word < 128, 0, 255).astype(np.uint8) if bilevel else (50 + word * 0.6).astype(np.uint8)
    height, width = crop.shape
    outline = [(x, 4 * (x // 60 % 2)) for x in range(0, width, 60)] + [
        (width, 30),
        (width - 40, height - 5),
        (20, height - 3),
    ]
    changed = {
        "masked": crop * cv2.fillPoly(np.zeros_like(crop), [np.array(outline)], 1),
        "framed": np.pad(crop, 6),
        "negative": 255 - crop,
        "framed negative": np.pad(255 - crop, 6),
    }[form]
    assert estimate_slant(changed) == pytest.approx(estimate_slant(crop), abs=1)
    upright = deslant(changed)
    assert abs(estimate_slant(upright)) < 3 and upright[[0, -1]].min() > 180


def test_tiny_writing_on_a_huge_sheet_is_found():
    small = draw_page(slant_deg=SLANT, lines=9, body=7)
    result = process_page(np.pad(small.image, ((2500, 1500), (3000, 1500)), mode="linear_ramp", end_values=205))
    assert_same_page(result, [line + (3000, 2500) for line in small.baselines], 7)
