"""Given layouts in, exports out, and the way back to the scan."""

import io
import json
import shutil
import zipfile
from types import SimpleNamespace

import cv2
import numpy as np
import pyarrow.parquet as pq
import pytest
import shapely
from lxml import etree
from PIL import Image
from support import ROOT, SHARED, by_source, deslant, needs_shared, rows, write_scan

from deslant.cli import main
from deslant.tasks import Workspace
from deslant.tasks.cache import records
from deslant_core import DeslantError, open_results
from deslant_core.formats import read_layout

SCHEMAS = {"page": "page-2019-07-15.xsd", "page2013": "page-2013-07-15.xsd", "alto": "alto-4-3.xsd"}


def export(out, target, *flags):
    assert main(["export", str(out), "--to", str(target), *flags]) == 0
    return target


@pytest.fixture(scope="module")
def given(env, tmp_path_factory):
    """A run with layouts at half size, in reverse order, with transcriptions; pages keep their layout."""
    folder = tmp_path_factory.mktemp("given")
    (folder / "layout").mkdir()
    for name in ("without", "other-shape"):
        write_scan(folder / "scans" / f"{name}.png")
    page = write_scan(folder / "scans" / "with.png", 30, bend=1)
    texts = [*page.texts[:3], 'a <b> & "c"']
    lines = []
    for n, (baseline, text) in enumerate(zip(page.baselines, texts, strict=True)):
        points = " ".join(f"{x / 2:.0f},{y / 2:.0f}" for x, y in baseline)
        (left, top), (right, bottom) = (baseline.min(axis=0) - (10, 30)) / 2, (baseline.max(axis=0) + (24, 12)) / 2
        box = f'<Coords points="{left},{top} {right},{top} {right},{bottom} {left},{bottom}"/>'
        shapes = [box, f'<Baseline points="{points}"/>'][n == 0 : 1 if n == 1 else 2]  # one lacks each
        escaped = text.replace("&", "&amp;").replace("<", "&lt;")
        lines.append(
            f'<TextLine id="tr.{n}">{"".join(shapes)}<TextEquiv><Unicode>{escaped}</Unicode></TextEquiv></TextLine>'
        )
    for name, (height, width) in [("with", np.array(page.image.shape) // 2), ("other-shape", (100, 100))]:
        body = f'<TextRegion id="main">{"".join(lines[::-1])}</TextRegion>'
        (folder / "layout" / f"{name}.xml").write_text(
            f'<PcGts><Page imageWidth="{width}" imageHeight="{height}">{body}</Page></PcGts>'
        )
    flags = ("--layout", folder / "layout", "--page-image", "layout", "--workers", 1)
    deslant("run", folder / "scans", "--out", folder / "out", *flags, env=env, status=3)
    return SimpleNamespace(out=folder / "out", scans=folder / "scans", page=page, texts=texts)


def test_a_layout_keeps_its_ids_order_and_text(given):
    pages = by_source(given.out)
    lines = [line for line in rows(given.out, "lines") if line["page_id"] == pages["with.png"]["page_id"]]
    assert [(line["xml_id"], line["text"]) for line in lines] == [(f"tr.{n}", given.texts[n]) for n in (3, 2, 1, 0)]
    for line, truth in zip(lines, given.page.baselines[::-1], strict=True):
        assert "." not in line["line_id"] and abs(np.mean(line["baseline"], axis=0)[1] - truth[:, 1].mean()) < 6
    assert "no layout file" in pages["without.png"]["warnings"][0] and pages["without.png"]["line_count"] == 4
    assert "other-shape.xml was made for" in pages["other-shape.png"]["error"]


@pytest.mark.parametrize("form", SCHEMAS)
@pytest.mark.parametrize("image", ["deslanted", "original"])
def test_xml_describes_the_image_beside_it(given, tmp_path, form, image):
    export(given.out, tmp_path, "--format", form, "--image", image)
    path = tmp_path / f"{by_source(given.out)['with.png']['page_id']}.xml"
    layout, picture = read_layout(path), cv2.imread(str(path.with_suffix(".png")), 0)
    assert etree.parse(path).getroot().prefix is None and (layout.height, layout.width) == picture.shape
    assert [(line.id, line.text) for line in layout.lines] == [(f"tr.{n}", given.texts[n]) for n in (3, 2, 1, 0)]
    inside = np.zeros_like(picture)
    for line in layout.lines:
        assert shapely.Polygon(line.polygon).is_valid and (line.polygon == line.polygon.round()).all()
        cv2.fillPoly(inside, [line.polygon.astype(np.int32)], 1)
    assert inside[picture < 100].mean() > 0.99 and inside.mean() < 0.5


@needs_shared
@pytest.mark.parametrize("form", SCHEMAS)
def test_xml_is_valid(collection, given, tmp_path, form):
    schema = etree.XMLSchema(file=str(SHARED / "schemas" / SCHEMAS[form]))
    for out, image in [(collection.out, "deslanted"), (collection.out, "original"), (given.out, "deslanted")]:
        files = list(export(out, tmp_path / image, "--format", form, "--image", image).glob("*.xml"))
        assert files
        for path in files + (list(out.glob("pages/*.xml")) if form == "page" else []):
            schema.assertValid(etree.parse(path))


def test_a_zip_holds_each_image_with_its_xml(collection, tmp_path):
    with zipfile.ZipFile(
        export(collection.out, tmp_path / "all.zip", "--format", "alto", "--image", "original")
    ) as archive:
        page = by_source(collection.out)["p10.jpg"]["page_id"]
        assert len(archive.namelist()) == 10 and f"{page}.jpg".encode() in archive.read(f"{page}.xml")
        assert archive.read(f"{page}.jpg") == (collection.scans / "p10.jpg").read_bytes()


def test_a_scan_that_changed_is_not_exported_with_old_lines(given, tmp_path, capsys):
    scans = shutil.copytree(given.scans, tmp_path / "moved")
    write_scan(scans / "with.png", 5)
    assert main(["export", str(given.out), "--format", "page", "--image", "original", "--scans", str(scans)]) == 1
    assert "with.png has changed" in capsys.readouterr().err


def test_training_formats(given, tmp_path):
    lines = export(given.out, tmp_path / "lines", "--format", "lines")
    assert len(list(lines.glob("*.png"))) == 8
    assert sorted(path.read_text() for path in lines.glob("*.gt.txt")) == sorted(f"{text}\n" for text in given.texts)
    laia = export(given.out, tmp_path / "laia", "--format", "pylaia")
    name, *tokens = (laia / "tokens.txt").read_text().splitlines()[0].split()
    assert (laia / "images" / f"{name}.png").exists() and tokens[:3] == ["a", "<space>", "<"]
    assert set(tokens) <= set((laia / "syms.txt").read_text().split()) and (laia / "syms.txt").read_text().startswith(
        "<ctc> 0"
    )
    table = pq.read_table(export(given.out, tmp_path / "words.parquet", "--format", "parquet", "--words"))
    assert json.loads(table.schema.metadata[b"huggingface"])["info"]["features"]["image"] == {"_type": "Image"}
    assert len(table) == len(rows(given.out, "words")) and set(given.texts[0].split()) <= set(table["text"].to_pylist())
    assert Image.open(io.BytesIO(table["image"][0]["bytes"].as_py())).height == 64


def dots_of_i(image):
    """The centres of the small marks that stand free, and of their own ink alone."""
    count, labels, stats, _ = cv2.connectedComponentsWithStats((image < 140).astype(np.uint8))
    sides = stats[:, 2:4].max(axis=1)
    return np.array(
        [np.argwhere(labels == i)[:, ::-1].mean(axis=0) for i in range(1, count) if sides[i] <= 8 and stats[i, 4] >= 3]
    )


@pytest.mark.parametrize("kind", ["line", "sheared page", "layout page"])
def test_points_map_back_to_the_scan_within_a_pixel(collection, given, kind):
    out, name, drawn = (
        (given.out, "with.png", given.page)
        if kind == "layout page"
        else (collection.out, "p2.png", collection.drawn["p2.png"])
    )
    row = by_source(out)[name]
    if kind == "line":
        row = max(
            (n for n in rows(out, "lines") if n["page_id"] == row["page_id"]),
            key=lambda n: len(dots_of_i(cv2.imread(str(out / n["image"]), 0))),
        )
    points, results = dots_of_i(cv2.imread(str(out / row["image"]), 0)), open_results(out)
    back = (
        results.line_to_scan(row["line_id"], points) if kind == "line" else results.page_to_scan(row["page_id"], points)
    )
    assert len(back) >= 3
    assert np.linalg.norm(back[:, None] - dots_of_i(drawn.image), axis=2).min(axis=1).max() < 1
    with pytest.raises(DeslantError, match="no line_id 'x'"):
        results.line_to_scan("x", [0, 0])


def test_results_of_format_1_still_open(tmp_path):
    out = shutil.copytree(ROOT / "tests" / "format-1", tmp_path / "out")
    assert main(["report", str(out)]) == 0 and json.loads((out / "report" / "summary.json").read_text())["lines"] == 2
    assert len(read_layout(next(export(out, tmp_path / "alto", "--format", "alto").glob("*.xml"))).lines) == 2
    line = rows(out, "lines")[0]
    assert open_results(out).line_to_scan(line["line_id"], [0, 0]).tolist() == line["map_top"][0]


def test_the_cache_of_format_1_is_passed_over_so_that_its_pages_are_redone():
    workspace = Workspace(ROOT / "tests" / "format-1")
    assert any((workspace.out / "cache").rglob("*.parquet"))
    assert records.load(workspace, rows(workspace.out)[0]["page_id"]) is None


def test_results_of_a_later_format_are_refused_and_left_alone(collection, copy, env):
    table = pq.read_table(copy / "pages.parquet")
    pq.write_table(table.replace_schema_metadata({"deslant.format_version": "99"}), copy / "pages.parquet")
    assert "needs a later release" in deslant("run", collection.scans, "--out", copy, env=env, status=1)
    with pytest.raises(DeslantError, match="format version 99"):
        open_results(copy)
