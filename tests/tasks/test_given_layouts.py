"""Layouts with faults, with regions alone, and on scans that are turned or stretched."""

import cv2
import numpy as np
import pytest
import shapely
from PIL import Image
from support import rows, run_here

from deslant_core import open_results
from deslant_core.imaging import ring_within
from deslant_core.synthetic import draw_page

PAGE = draw_page(slant_deg=25, lines=4, body=14)
HEIGHT, WIDTH = PAGE.image.shape


def box(left, top, right, bottom):
    return np.array([[left, top], [right, top], [right, bottom], [left, bottom]])


LINES = [(line, box(*line.min(axis=0) - (10, 30), *line.max(axis=0) + (24, 12))) for line in PAGE.baselines]


def points(some):
    return some if isinstance(some, str) else " ".join(f"{x:.0f},{y:.0f}" for x, y in some)


def text_lines(lines):
    return "".join(
        f'<TextLine id="l{n}"><Coords points="{points(outline)}"/><Baseline points="{points(baseline)}"/></TextLine>'
        for n, (baseline, outline) in enumerate(lines)
    )


def run(folder, lines=(), body=None, image=PAGE.image, dpi=(300, 300), **settings):
    """The page's row, and those of its lines with their images."""
    (folder / "scans").mkdir(parents=True, exist_ok=True)
    Image.fromarray(image).save(folder / "scans" / "a.png", dpi=dpi)
    body = f'<TextRegion id="r">{text_lines(lines)}</TextRegion>' if body is None else body
    (folder / "scans" / "a.xml").write_text(
        f'<PcGts><Page imageWidth="{image.shape[1]}" imageHeight="{image.shape[0]}">{body}</Page></PcGts>'
    )
    page = run_here(folder / "scans", folder / "out", folder / "scans", **settings)["a.png"]
    return page, [
        n | {"pixels": cv2.imread(str(folder / "out" / n["image"]), 0)} for n in rows(folder / "out", "lines")
    ]


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return run(tmp_path_factory.mktemp("plain"), LINES)


def alike(lines, others):
    """The least correlation between the images of the same lines."""
    images = [
        [cv2.resize(n["pixels"], (100, 12), interpolation=cv2.INTER_AREA) for n in own] for own in (lines, others)
    ]
    return min(np.corrcoef(first.ravel(), second.ravel())[0, 1] for first, second in zip(*images, strict=True))


def test_bad_lines_are_left_out_by_name_and_cost_no_other(tmp_path, plain):
    off = np.array([[WIDTH + 50, 40], [WIDTH + 400, 40]])
    bad = [("", ""), ("5,5", "5,5"), ("5,5 5,5", ""), ("1,x 2,3", ""), (off, ""), ("", box(-90, -90, -9, -9))]
    page, lines = run(tmp_path, [*LINES, *bad, ("", "5,5 9,5 20,5")])
    assert [line["xml_id"] for line in lines] == ["l0", "l1", "l2", "l3"] and alike(lines, plain[1]) > 0.99
    assert page["needs_review"] and [text.removeprefix("the layout file's ") for text in page["warnings"][:4]] == [
        "lines l4, l5, l6 had to be left out: too few points",
        "line l7 had to be left out: 'x' is not a coordinate",
        "lines l8, l9 had to be left out: off the scan",
        "line l10 had to be left out: no area",
    ]


def test_a_line_with_one_good_shape_or_partly_off_the_scan_is_kept(tmp_path):
    far = np.vstack([LINES[2][0], [[9e6, LINES[2][0][-1, 1]]]])
    lines = [("5,5", LINES[0][1]), (LINES[1][0], "1,2 3"), (far, ""), (LINES[3][0], LINES[3][1] * (1e3, 1) - (2e5, 0))]
    _, found = run(tmp_path, lines)
    assert len(found) == 4 and all(0.02 < (line["pixels"] < 128).mean() < 0.5 for line in found)


def test_a_crossed_outline_loses_no_ink(tmp_path, plain):
    orders = [[0, 2, 1, 3], [0, 1, 3, 2]] * 2
    _, lines = run(tmp_path, [(line, outline[order]) for (line, outline), order in zip(LINES, orders, strict=True)])
    assert alike(lines, plain[1]) > 0.99 and all(shapely.Polygon(line["polygon"]).is_valid for line in lines)


def test_a_slip_in_an_outline_does_not_make_it_take_in_its_neighbours():
    bent = [[10, 10], [200, 10], [200, 32], [203, 29], [40, 30], [40, 200], [10, 200]]
    mended = shapely.Polygon(ring_within(np.array(bent, float), 300, 300))
    assert mended.is_valid and mended.contains(shapely.Point(20, 150)) and not mended.contains(shapely.Point(90, 90))


def turned(shape, turns):
    """As `np.rot90` moves the pixels."""
    width, height = WIDTH, HEIGHT
    for _ in range(turns):
        shape, width, height = np.c_[shape[:, 1], width - 1 - shape[:, 0]], height, width
    return shape


@pytest.mark.parametrize("turns", [1, 2, 3])
def test_a_layout_on_a_turned_scan_gives_upright_lines(tmp_path, plain, turns):
    given = [(turned(baseline, turns), turned(outline, turns)) for baseline, outline in LINES]
    page, lines = run(tmp_path, given, image=np.rot90(PAGE.image, turns))
    assert page["quarter_turns"] == turns and abs(page["slant_deg"] - plain[0]["slant_deg"]) < 2
    assert alike(lines, plain[1]) > 0.9 and np.abs(lines[0]["baseline"] - given[0][0]).max() < 1


@pytest.mark.parametrize("turns", [0, 1, 2])
def test_baselines_that_were_drawn_backwards_follow_the_page(tmp_path, plain, turns):
    given = [(turned(baseline, turns)[::-1], turned(outline, turns)) for baseline, outline in LINES]
    _, lines = run(tmp_path, given, image=np.rot90(PAGE.image, turns), quarter_turns=turns, orient=False)
    assert alike(lines, plain[1]) > 0.9


def test_on_a_page_that_was_traced_from_the_right_a_low_outline_turns_no_line_over(tmp_path):
    given = [(baseline[::-1], outline) for baseline, outline in LINES]
    given[0] = given[0][0], given[0][1] + (0, 18)
    _, lines = run(tmp_path, given, orient=False)
    assert all(line["map_top"][0][0] < line["map_top"][-1][0] for line in lines)


def test_a_line_that_runs_against_its_page_is_upright_too(tmp_path, plain):
    given = [*LINES, (turned(LINES[0][0], 2) + (0, HEIGHT), turned(LINES[0][1], 2) + (0, HEIGHT))]
    below = np.where(np.arange(HEIGHT)[:, None] < LINES[0][1][2, 1], PAGE.image, PAGE.image[0, 0])[::-1, ::-1]
    page, lines = run(tmp_path, given, image=np.vstack([PAGE.image, below]))
    assert page["quarter_turns"] == 0 and alike(lines[4:], plain[1][:1]) > 0.8


def test_regions_without_lines_get_those_inside_them(tmp_path):
    middle, (top, _, bottom, _) = WIDTH // 2, (outline[2, 1] for _, outline in LINES)
    areas = {"right": box(middle, top, WIDTH, bottom), "left": box(0, top, middle, bottom)}
    body = "".join(f'<TextRegion id="{name}"><Coords points="{points(a)}"/></TextRegion>' for name, a in areas.items())
    body += f'<ImageRegion id="picture"><Coords points="{points(box(0, 0, WIDTH, top))}"/></ImageRegion>'
    page, lines = run(tmp_path, body=body, orient=False)
    assert [line["region_id"] for line in lines] == ["right", "right", "left", "left"]
    assert all(
        shapely.Polygon(areas[n["region_id"]]).buffer(3).covers(shapely.LineString(n["baseline"])) for n in lines
    )
    assert "inside the given regions" in page["warnings"][0]
    written = (tmp_path / "out" / page["page_xml"]).read_text()
    assert written.count("<TextRegion ") == 2 and written.count("<TextLine ") == 4 and 'id="picture"' in written


def test_a_file_with_nothing_in_it_gets_all_lines(tmp_path):
    page, lines = run(tmp_path, body="", orient=False)
    assert len(lines) == 4 and "neither lines nor text regions" in page["warnings"][0]


@pytest.mark.parametrize(("dpi", "factors"), [((204, 98), (1, 98 / 204)), ((200, 400), (0.5, 1))])
def test_pixels_that_are_not_square_give_the_true_slant_and_their_own_coordinates(tmp_path, plain, dpi, factors):
    image = cv2.resize(PAGE.image, None, fx=factors[0], fy=factors[1], interpolation=cv2.INTER_AREA)
    page, lines = run(tmp_path, [(a * factors, b * factors) for a, b in LINES], image=image, dpi=dpi)
    assert (page["height"], page["width"]) == image.shape and abs(page["slant_deg"] - plain[0]["slant_deg"]) < 2
    assert alike(lines, plain[1]) > 0.8 and np.abs(lines[3]["baseline"] - LINES[3][0] * factors).max() < 1
    results, centre = open_results(tmp_path / "out"), np.array(lines[3]["pixels"].shape[::-1]) / 2
    assert shapely.Polygon(lines[3]["polygon"]).contains(
        shapely.Point(results.line_to_scan(lines[3]["line_id"], centre))
    )
    size = np.array([page["image_width"], page["image_height"]])
    assert np.abs(results.page_to_scan(page["page_id"], size / 2) - np.array(image.shape[::-1]) / 2).max() < 2
