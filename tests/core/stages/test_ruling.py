"""Lines without rules and frames, and pages that keep them."""

from types import SimpleNamespace

import cv2
import numpy as np
import pytest
from drawn import BODY, PITCH, SLANT, ink_in, ruled, stamp

from deslant_core import Settings, process_page
from deslant_core.imaging import apply, framed, levelling
from deslant_core.stages.cleaning.ruling import measure_rules, without_rules
from deslant_core.synthetic import draw_page, draw_word

COLUMNS = range(130, 760, 90)


def squared(page, shade=0.55):
    return ruled(page.image, np.arange(0, len(page.image), PITCH / 2), COLUMNS, shade)


def lifted(grey, courses, size=45.0):
    """Without the rules along these courses, which the model would have placed to a pixel or so."""
    rules = measure_rules(grey, SimpleNamespace(rules=[np.add(own, 0.8) for own in courses], size=size, lines=()))
    assert len(rules) == len(courses)
    return without_rules(grey, rules).astype(int)


def ink_of(result):
    return sum(ink_in(line).sum() for line in result.lines)


@pytest.mark.parametrize(("shade", "degrees", "within"), [(0.55, 0, 0.04), (0.55, 1.3, 0.06), (0.05, 0, 0.12)])
def test_line_images_leave_rules_out_unless_they_are_wanted(page, plain, shade, degrees, within):
    turn, size = framed(levelling(degrees), *page.image.shape[::-1])
    image = cv2.warpAffine(squared(page, shade), turn, size, borderMode=cv2.BORDER_REPLICATE)
    assert ink_of(process_page(image)) == pytest.approx(ink_of(plain), rel=within)
    assert ink_of(process_page(image, Settings(keep_furniture=True))) > 1.25 * ink_of(plain)


@pytest.mark.parametrize(("zoom", "turns"), [(1.15, 0), (1.37, 1), (1.9, 2)])
@pytest.mark.parametrize("shade", [0.55, 0.05])
def test_rules_are_left_out_at_any_size_and_turn(page, zoom, turns, shade):
    bare, with_rules = (
        np.rot90(cv2.resize(own, None, fx=zoom, fy=zoom), turns).copy() for own in (page.image, squared(page, shade))
    )
    settings = Settings(quarter_turns=turns)
    first, second = (ink_of(process_page(own, settings)) for own in (bare, with_rules))
    assert second == pytest.approx(first, rel=0.05 if shade > 0.5 else 0.12)


def test_line_images_leave_dotted_guides_out(page, plain):
    guides = ruled(page.image, [line[0, 1] + 5 for line in page.baselines], [], 0.3)
    image = np.where(np.arange(guides.shape[1]) % 6 < 3, guides, page.image)
    assert ink_of(process_page(image)) == pytest.approx(ink_of(plain), rel=0.04)


@pytest.mark.parametrize("height", [-0.4 * BODY, 0.5 * BODY], ids=["underline", "strike-through"])
def test_a_stroke_under_or_through_a_line_belongs_to_the_writing(page, plain, height):
    image, y = page.image.copy(), int(page.baselines[4][0, 1] - height)
    cv2.line(image, (200, y), (560, y + 1), 50, 2, cv2.LINE_AA)
    result = process_page(image)
    assert ink_in(result.lines[4]) > 1.12 * ink_in(plain.lines[4]) and result._image_kind == "sheared"


@pytest.mark.parametrize("shade", [0.55, 0.05])
def test_rules_are_upright_and_unbroken_in_the_default_page(shade):
    page = draw_page(slant_deg=SLANT, skew_deg=1.5, lines=9, body=BODY, seed=4)
    result = process_page(squared(page, shade))
    assert result._image_kind == "layout"
    for x in COLUMNS:
        across, down = np.rint(apply(result.to_page, [(x + 0.5, y) for y in range(20, len(page.image) - 20)])).T
        assert np.ptp(across) <= 2
        assert cv2.erode(result.image, np.ones((1, 3)))[down.astype(int), across.astype(int)].max() < 200
    again = process_page(result.image)
    assert len(again.lines) == 9 and abs(again.slant_deg) < 2


def test_the_kind_of_page_suits_it_unless_it_is_forced(page, plain):
    mixed = np.pad(page.image, ((60, 0), (0, 0)), mode="edge")
    for y in (10, 65):
        stamp(mixed, draw_word("the harbour master kept a full account", body=BODY), 60, y)
    edged = cv2.rectangle(np.pad(page.image, 20, mode="edge"), (18, 18), np.add(page.image.shape[::-1], 20), 90, 2)
    assert [plain._image_kind, process_page(edged)._image_kind] == ["sheared"] * 2
    for image in (mixed, squared(page), draw_page(slant_deg=SLANT, columns=2, lines=6, body=BODY).image):
        kinds = [process_page(image, Settings(page_image=kind))._image_kind for kind in ("auto", "sheared")]
        assert kinds == ["layout", "sheared"]
    assert process_page(page.image, Settings(page_image="layout"))._image_kind == "layout"


def test_a_painted_picture_keeps_its_place_and_its_shades(page):
    image = np.pad(page.image, ((0, 260), (0, 0)), mode="edge")
    image[-240:-80, 250:550] = np.linspace(20, 100, 300)
    result = process_page(image, Settings(deskew=False))
    assert result._image_kind == "layout"
    np.testing.assert_allclose(result.image[-220:-100, 270:530], 1.15 * image[-220:-100, 270:530], rtol=0.15)


def test_beyond_the_leaf_the_page_is_white(page):
    image = np.pad(page.image, ((0, 0), (0, 260)), constant_values=70)
    image[40:-40, -160:-80] = 235
    image[50:-50:8, -160:-120] = 20
    image = cv2.add(image, np.random.default_rng(0).integers(0, 12, image.shape, np.uint8))
    result = process_page(image, Settings(page_image="layout", deskew=False))
    assert len(result.lines) == 9 and result.image[:, -250:].min() == 255


@pytest.mark.parametrize("seed", range(4))
def test_printed_ruling_is_divided_out_at_any_small_slope(seed):
    random, light = np.random.default_rng(seed), np.ones((300, 700), np.float32)
    x, y = np.meshgrid(np.arange(700), np.arange(300))
    across = (y - (slope := random.uniform(-0.06, 0.06)) * x) % 40 - 20
    light -= random.uniform(0.2, 0.5) * np.exp(-((across / 1.8) ** 2))
    clear = np.where(cv2.resize(random.random((60, 140)), (700, 300)) > 0.8, 70, 200).astype(np.uint8)
    grey = (clear * light).astype(np.uint8)
    error = np.abs(lifted(grey, [[(0, y), (699, y + 699 * slope)] for y in range(60, 260, 40)]) - clear)[90:-90, 60:-60]
    assert np.quantile(error, 0.99) < 0.25 * np.abs(grey.astype(int) - clear).max()


@pytest.mark.parametrize("way", [1, -1], ids=["across", "down"])
@pytest.mark.parametrize("own", [0, 80, 160])
def test_a_rule_leaves_the_strokes_that_cross_it(way, own):
    grey, turn = np.full((60, 400), 200, np.uint8), np.copy if way > 0 else cv2.transpose
    grey[29:31] = own
    grey[10:50, 40:43], grey[10:50, 100:103] = 20, own
    plain, strokes = lifted(turn(grey), [np.array([(0, 29), (399, 29)])[:, ::way]]), grey[10] < 200
    plain = plain if way > 0 else plain.T
    assert plain[:, ~strokes].min() > 185 and np.abs(plain[10:50, strokes] - grey[10, strokes]).max() <= 20


def test_two_scratches_along_a_line_leave_its_letters(page):
    film = np.where(page.image > 150, 255, 0).astype(np.uint8)
    scratched, y = film.copy(), int(page.baselines[4][0, 1] - BODY / 2)
    scratched[y - 3 : y - 1] = scratched[y + 2 : y + 4] = 0
    assert ink_in(process_page(scratched).lines[4]) == pytest.approx(ink_in(process_page(film).lines[4]), rel=0.25)


@pytest.mark.parametrize("at_once", [True, False])
def test_crossings_of_rules_turn_into_plain_paper_however_they_were_printed(at_once):
    rows, columns = (np.where(np.arange(side) % 30 < 3, 0.5, 1) for side in (400, 500))
    light = np.minimum.outer(rows, columns) if at_once else np.outer(rows, columns)
    grey = np.uint8(200 * light)
    courses = [[(0, y), (499, y)] for y in range(30, 390, 30)] + [[(x, 0), (x, 399)] for x in range(30, 490, 30)]
    assert np.abs(lifted(grey, courses)[20:-20, 20:-20] - 200).max() < 10


def test_rules_are_found_where_the_lines_climb_across_them():
    page = draw_page(slant_deg=SLANT, skew_deg=7, lines=9, body=BODY, seed=4)
    result = process_page(squared(page))
    assert ink_of(result) == pytest.approx(ink_of(process_page(page.image)), rel=0.04)
    assert np.ptp(apply(result.to_page, [(300, 0), (300, 600)])[:, 0]) < 2


def test_a_column_rule_that_is_darker_in_places_leaves_no_stubs(page, plain):
    image, x = page.image.copy(), int(page.baselines[0][0, 0]) - 14
    image[:, x : x + 2] = np.where(np.arange(len(image)) % 30 < 8, 60, 140)[:, None]
    for line, clean in zip(process_page(image).lines, plain.lines, strict=True):
        starts = [np.flatnonzero((own.image < 128).sum(axis=0).cumsum() > 60)[0] for own in (line, clean)]
        assert starts[0] == pytest.approx(starts[1], abs=10)


def test_a_row_of_heavy_letters_is_no_rule(page):
    heavy, (start, end) = cv2.erode(page.image, np.ones((3, 5))), page.baselines[4][[0, -1]]
    course = np.array([start, end]) - (0, BODY / 2)
    assert not measure_rules(heavy, SimpleNamespace(rules=[course], size=45.0, lines=()))
