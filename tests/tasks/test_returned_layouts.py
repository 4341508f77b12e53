"""Our own exports, corrected in an editor that keeps nothing but sizes and shapes, and given back."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
import shapely
from lxml import etree
from PIL import Image
from support import by_source, rows, run_here, write_scan

from deslant.tasks import prune
from deslant.training import Source, read_pages
from deslant_core import Settings, process_page
from deslant_core.errors import LayoutError
from deslant_core.formats import matching_image, on_scan, read_layout
from deslant_core.formats.exports import EXPORTS, Request
from deslant_core.formats.layouts.image_match import Match
from deslant_core.formats.layouts.reading import layout_of
from deslant_core.formats.stores.exported_geometry import geometry_of_result
from deslant_core.formats.stores.geometry import mover
from deslant_core.imaging import apply
from deslant_core.synthetic import draw_page

BODY = 14
BENT = draw_page(slant_deg=30, skew_deg=2, bend=1.5, lines=4, body=BODY).image
KINDS = ("sheared", "layout")


def joined(points):
    return " ".join(f"{value:.0f}" for value in np.ravel(points))


def alto(size, lines, name="a.png"):
    """As eScriptorium writes lines that were drawn in it."""
    body = "".join(
        f'<TextLine ID="eSc_line_{n}" BASELINE="{joined(baseline)}">'
        f'<Shape><Polygon POINTS="{joined(outline)}"/></Shape><String CONTENT="line {n}"/></TextLine>'
        for n, (baseline, outline) in enumerate(lines)
    )
    return (
        '<alto xmlns="http://www.loc.gov/standards/alto/ns-v4#"><Description><MeasurementUnit>pixel</MeasurementUnit>'
        f"<sourceImageInformation><fileName>{name}</fileName></sourceImageInformation></Description><Layout>"
        f'<Page WIDTH="{size[0]}" HEIGHT="{size[1]}"><PrintSpace><TextBlock ID="eSc_dummyblock_">{body}</TextBlock>'
        "</PrintSpace></Page></Layout></alto>"
    ).encode()


def exported(folder, image=BENT, form="escriptorium", dpi=(300, 300), original=False, **settings):
    """Runs and exports a page. Returns its lines' rows, and the export's file."""
    (folder / "scans").mkdir(exist_ok=True)
    Image.fromarray(image).save(folder / "scans" / "a.png", dpi=dpi)
    run_here(folder / "scans", folder / "out", **settings)
    EXPORTS[form](Request(folder / "out", folder / "export", folder / "scans" if original else None))
    return rows(folder / "out", "lines"), next((folder / "export").rglob("*.xml"))


def edit(path, change=lambda lines: lines):
    layout = read_layout(path)
    lines = change([(line.as_drawn, line.polygon) for line in layout.lines])
    path.write_bytes(alto((int(layout.width), int(layout.height)), lines))


def given_back(folder, out="out", **settings):
    page = run_here(folder / "scans", folder / out, folder / "export", **settings)["a.png"]
    assert "layout_file" not in page["warning_codes"], page["warnings"]
    return rows(folder / out, "lines")


def apart(lines, others, shapes=("baseline", "polygon")):
    """Pixels, at the worst point of any line."""
    return max(
        shapely.hausdorff_distance(*(make(line[key]) for line in pair), densify=0.2)
        for pair in zip(lines, others, strict=True)
        for key, make in (("baseline", shapely.LineString), ("polygon", shapely.LinearRing))
        if key in shapes
    )


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("form", ["escriptorium", "transkribus", "page", "kraken"])
def test_an_export_lands_where_its_lines_were(tmp_path, kind, form):
    before, _ = exported(tmp_path, form=form, page_image=kind)
    assert len(before) == 4 and apart(before, given_back(tmp_path, page_image=kind)) < 2.5


@pytest.mark.parametrize("kind", KINDS)
def test_it_still_does_once_the_page_was_redone_and_the_cache_deleted(tmp_path, kind):
    before, path = exported(tmp_path, page_image=kind, strength=0.5, quarter_turns=2)
    edit(path)
    run_here(tmp_path / "scans", tmp_path / "out")
    first = given_back(tmp_path)
    shutil.rmtree(tmp_path / "out" / "cache")
    assert apart(before, first) < 2.5 and apart(first, given_back(tmp_path, strength=0.2), ["baseline"]) < 1e-6


def test_and_once_its_scan_was_away_while_the_folder_was_pruned(tmp_path):
    before, path = exported(tmp_path, page_image="layout", strength=0.5, quarter_turns=2)
    edit(path)
    (tmp_path / "scans" / "a.png").rename(tmp_path / "away.png")
    write_scan(tmp_path / "scans" / "b.png", lines=2, seed=9)
    run_here(tmp_path / "scans", tmp_path / "out")
    prune(tmp_path / "out", outputs=True, dry_run=False)
    assert not list((tmp_path / "out").glob("pages/a-*"))
    (tmp_path / "scans" / "b.png").unlink()
    (tmp_path / "away.png").rename(tmp_path / "scans" / "a.png")
    assert apart(before, given_back(tmp_path)) < 2.5


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("strength", [1, 0.6])
def test_in_a_new_folder_the_image_is_worked_out_again(tmp_path, kind, strength):
    before, path = exported(tmp_path, page_image=kind, strength=strength)
    edit(path)
    assert apart(before, given_back(tmp_path, "new"), ["baseline"]) < (2.5 if strength == 1 else BODY / 3)


@pytest.mark.parametrize(
    ("image", "options"),
    [(np.rot90(BENT), {}), (BENT[:, ::-1], {"mirror": "yes"}), (BENT[::2], {"dpi": (300, 150)})],
    ids=["turned", "mirrored", "fax"],
)
def test_a_scan_that_was_not_as_the_leaf_is(tmp_path, image, options):
    before, path = exported(tmp_path, image, page_image="layout", **options)
    edit(path)
    options = {key: value for key, value in options.items() if key != "dpi"}
    for out in ("out", "new"):
        assert len(before) == 4 and apart(before, given_back(tmp_path, out, **options)) < 2.5


@pytest.mark.parametrize("kind", KINDS)
def test_lines_that_were_split_redrawn_or_added_land_on_their_ink(tmp_path, kind):
    before, path = exported(tmp_path, page_image=kind)
    page = by_source(tmp_path / "out")["a.png"]
    to_image = np.reshape(page["to_image"], (2, 3))
    added = np.array([[60.0, 12], [200, 12]])  # in the margin of the scan

    def boxed(baseline):
        return baseline, np.vstack([baseline - (0, 10), baseline[::-1] + (0, 4)])

    def change(lines):
        (left, right), middle = lines[0][0][[0, -1]], lines[0][0][[0, -1]].mean(axis=0)
        halves = [boxed(np.array(ends)) for ends in ((left, middle), (middle, right))]
        return [*halves, *lines[1:], boxed(apply(to_image, added))]

    first = shapely.LineString(before[0]["baseline"])
    straight = shapely.LineString(np.array(before[0]["baseline"])[[0, -1]])
    edit(path, change)
    lines = given_back(tmp_path, page_image=kind)
    halves = shapely.LineString(lines[0]["baseline"] + lines[1]["baseline"])
    assert first.hausdorff_distance(straight) > BODY / 2  # the line sags; only a `layout` image has it straight
    assert halves.hausdorff_distance(first if kind == "layout" else straight) < BODY / 4
    assert np.abs(np.array(lines[-1]["baseline"]) - added).max() < 1.5 and lines[-1]["text"] == "line 5"


@pytest.mark.parametrize("original", [False, True])
def test_where_the_sizes_agree_the_lines_tell_the_scan_from_its_image(tmp_path, original):
    result = process_page(BENT)
    view = geometry_of_result(result)
    height, width = BENT.shape
    turned = np.array([[-1.0, 0, width - 1], [0, -1, height - 1]])
    page = replace(view.page, to_image=turned, image_width=width, image_height=height)
    view, place = replace(view, page=page), lambda shape: shape if original else apply(turned, shape)
    redrawn = [(place(line.baseline + (5, 2)), place(line.polygon)) for line in result.lines]
    match = matching_image(layout_of(alto((width, height), redrawn), "a.xml"), (width, height), [[view]], None)
    assert (match is None) if original else match.view is view


@pytest.mark.parametrize("kind", KINDS)
def test_an_export_of_the_original_is_not_moved(tmp_path, kind):
    before, _ = exported(tmp_path, original=True, page_image=kind)
    assert not (tmp_path / "out" / "views").exists()
    assert max(apart(before, given_back(tmp_path, out), ["baseline"]) for out in ("out", "new")) < 1


def test_a_layout_of_another_crop_is_still_refused(tmp_path):
    before, path = exported(tmp_path)
    shifted = [[np.add(line[key], (120, 0)) for key in ("baseline", "polygon")] for line in before]
    path.write_bytes(alto((BENT.shape[1] + 150, read_layout(path).height), shifted))
    with pytest.raises(LayoutError, match=r"a\.xml was made for an image of .* another shape"):
        given_back(tmp_path)


def test_a_page_with_none_of_our_lines_goes_by_its_size_and_is_queued(tmp_path):
    _, path = exported(tmp_path)
    edit(path, lambda lines: [(baseline[:2], outline) for baseline, outline in lines])
    page = run_here(tmp_path / "scans", tmp_path / "out", tmp_path / "export")["a.png"]
    assert page["line_count"] == 4 and page["needs_review"] and "few of its lines" in page["warnings"][0]


def test_regions_and_words_come_back_in_an_export_of_the_scan(tmp_path):
    exported(tmp_path, form="page")
    for name in ("before", "after"):
        EXPORTS["page"](Request(tmp_path / "out", tmp_path / name, tmp_path / "scans"))
        given_back(tmp_path)
    before, after = (
        [
            shapely.Polygon([point.split(",") for point in element.find("{*}Coords").get("points").split()])
            for element in etree.parse(next((tmp_path / name).glob("*.xml"))).iter("{*}TextRegion", "{*}Word")
        ]
        for name in ("before", "after")
    )
    assert len(before) > 10 and shapely.hausdorff_distance(before[0], after[0]) < 2.5
    assert shapely.distance(shapely.centroid(before), shapely.centroid(after)).max() < 2.5


@pytest.mark.parametrize("kind", KINDS)
def test_training_takes_it_back_to_the_scan(tmp_path, kind):
    before, path = exported(tmp_path, page_image=kind)
    edit(path)
    (page,) = read_pages(Source("a", tmp_path / "scans" / "a.png", None, {0: path}), ())
    lines = [{"baseline": (line.baseline + 0.5) * len(BENT) / len(page.image) - 0.5} for line in page.lines]
    assert apart(before, lines, ["baseline"]) < 3


@pytest.mark.parametrize("form", ["escriptorium", "transkribus", "alto"])
def test_every_name_of_an_export_finds_its_scan(tmp_path, form):
    scans, page = tmp_path / "scans", Image.fromarray(draw_page(slant_deg=20, lines=2, body=BODY).image)
    for folder in ("a", "b"):
        (scans / folder).mkdir(parents=True)
        page.save(scans / folder / "1.png")
        page.save(scans / folder / "book.tif", save_all=True, append_images=[page])
    page.save(scans / "a" / "1.jpg")
    run_here(scans, tmp_path / "out")
    EXPORTS[form](Request(tmp_path / "out", tmp_path / "export.zip"))
    run_here(scans, tmp_path / "out", tmp_path / "export.zip")
    assert [bool(row["given_layout"]) for row in rows(tmp_path / "out")] == [True] * 7


@pytest.fixture(scope="module")
def views():
    return [geometry_of_result(process_page(BENT, Settings(page_image=kind))) for kind in KINDS]


def test_any_shape_within_a_line_goes_there_and_back(views, random):
    for view in views:
        line = view.lines[random.integers(4)]
        start = random.uniform(0, 0.6)
        course = shapely.LineString(line.baseline)
        baseline = shapely.get_coordinates(course.interpolate(np.linspace(start, start + 0.3, 9), normalized=True))
        outline = np.vstack([baseline - (0, random.uniform(5, 25)), baseline[::-1] + (0, random.uniform(2, 12))])
        move = mover(view.page, line)
        drawn = layout_of(alto(view.size, [(move(baseline, False), move(outline, True))]), "a.xml")
        (back,) = on_scan(drawn, Match(view), view.scan_size).lines
        assert apart([vars(back)], [{"baseline": baseline, "polygon": outline}]) < 2.5
