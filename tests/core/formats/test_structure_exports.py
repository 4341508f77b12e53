"""Leaves, zones and tables in the tables, the XML, the PDF, the spreadsheet and the report."""

import csv
import shutil
from types import SimpleNamespace

import cv2
import numpy as np
import pypdfium2
import pytest
from drawn import open_book, register
from lxml import etree
from support import SHARED, by_source, deslant, needs_shared, rows, run_here, write_scan

from deslant.cli import main
from deslant_core import open_results, process_page
from deslant_core.formats import read_layout


@pytest.fixture(scope="module")
def run(env, tmp_path_factory):
    folder = tmp_path_factory.mktemp("structure")
    (scans := folder / "scans").mkdir()
    image, cells = register(ruled=True)
    cv2.imwrite(str(scans / "register.png"), image)
    cv2.imwrite(str(scans / "book.png"), open_book((2, -2), lines=12))
    deslant("run", scans, "--out", out := folder / "out", "--workers", 1, env=env)
    return SimpleNamespace(out=out, scans=scans, cells=cells, pages=by_source(out))


def export(run, target, *flags, status=0):
    assert main(["export", str(run.out), "--to", str(target), *flags]) == status
    return target


def lines_of(out, page):
    return [line for line in rows(out, "lines") if line["page_id"] == page["page_id"]]


def test_rows_has_each_entry_with_its_place_and_its_cells_as_text(run, tmp_path, capsys):
    lines = lines_of(run.out, run.pages["register.png"])
    texts = ["=1+1", 'a "b", c', "0012", "Émile"] + ["w"] * 2 + ["the har-", "bour master"]
    for line, text in zip(lines, texts, strict=False):
        (tmp_path / f"{line['line_id']}.gt.txt").write_text(text, "utf-8")
    assert main(["text", str(run.out), "--from", str(tmp_path)]) == 0
    with export(run, tmp_path / "r.csv", "--format", "rows").open(encoding="utf-8-sig", newline="") as file:
        entries = list(csv.DictReader(file))
    assert "Wrote 10 rows" in (said := capsys.readouterr().out) and "no table: 1" in said
    assert [(own["source"], int(own["row"])) for own in entries] == [("register.png", n) for n in range(1, 11)]
    assert [entries[0][f"column_{n}"] for n in range(4)] == ["'=1+1", *texts[1:4]]
    assert entries[1]["column_2"] == "the harbour master"
    for row, _, x, y in run.cells:
        left, top, width, height = (int(entries[row - 1][key]) for key in ("x", "y", "width", "height"))
        assert left < x + 10 < left + width and top < y - 5 < top + height
    export(run, tmp_path / "r.xlsx", "--format", "rows", status=2)


@needs_shared
@pytest.mark.parametrize(
    ("form", "schema"), [("page", "page-2019-07-15"), ("page2013", "page-2013-07-15"), ("alto", "alto-4-3")]
)
def test_the_xml_has_the_table_and_gives_it_back(run, tmp_path, form, schema):
    page = run.pages["register.png"]
    path = export(run, tmp_path, "--format", form) / f"{page['page_id']}.xml"
    etree.XMLSchema(file=SHARED / "schemas" / f"{schema}.xsd").assertValid(etree.parse(path))
    assert [line.cell for line in read_layout(path).lines] == [(row - 1, column) for row, column, *_ in run.cells]
    assert {line.zone for line in read_layout(tmp_path / f"{run.pages['book.png']['page_id']}.xml").lines} == {
        "MainZone"
    }


def test_lines_of_leaves_that_were_levelled_apart_go_back_to_the_scan(run, tmp_path):
    page = run.pages["book.png"]
    lines, drawn = lines_of(run.out, page), read_layout(run.out / page["page_xml"]).lines
    assert len(page["leaf_to_image"]) == 2 and all(np.ptp(line.baseline[:, 1]) < 10 for line in drawn)
    back = open_results(run.out).page_to_scan(page["page_id"], [line.baseline[0] for line in drawn])
    np.testing.assert_allclose(back, [line["baseline"][0] for line in lines], atol=3)
    (tmp_path / "layout").mkdir()
    shutil.copy(run.out / page["page_xml"], tmp_path / "layout" / "book.xml")
    again = run_here(run.scans, tmp_path / "out", tmp_path / "layout")
    given = lines_of(tmp_path / "out", again["book.png"])
    np.testing.assert_allclose([n["baseline"][0] for n in given], [n["baseline"][0] for n in lines], atol=3)
    assert [n["leaf"] for n in given] == [n["leaf"] for n in lines]
    assert again["register.png"]["warning_codes"] == ["no_layout"] and not again["register.png"]["needs_review"]


@pytest.mark.parametrize("image", ["deslanted", "original"])
def test_a_spread_is_split_into_leaves_with_their_own_lines(run, tmp_path, image):
    folder = export(run, tmp_path, "--format", "page", "--split", "--image", image)
    for leaf in (0, 1):
        stem = f"{run.pages['book.png']['page_id']}_leaf{leaf}"
        drawn, found = (
            read_layout(folder / f"{stem}.xml").lines,
            process_page(cv2.imread(str(folder / f"{stem}.png"), 0)).lines,
        )
        np.testing.assert_allclose([n.baseline[0] for n in drawn], [n.baseline[0] for n in found], atol=15)


def test_a_pdf_is_split_and_cropped_without_a_second_copy_of_the_scan(run, tmp_path):
    paths = [
        export(run, tmp_path / f"{n}.pdf", "--format", "pdf", *own)
        for n, own in enumerate([[], ["--crop"], ["--split"]])
    ]
    whole, cropped, split = (
        [page.render(0.5, grayscale=True).to_numpy() for page in pypdfium2.PdfDocument(p)] for p in paths
    )
    assert (len(whole), len(cropped), len(split)) == (2, 2, 3) and paths[2].stat().st_size < 1.02 * paths[
        0
    ].stat().st_size
    assert all(np.mean(own < 60) < 0.6 * np.mean(whole[0] < 60) for own in (cropped[0], *split[:2]))
    assert split[0].shape[1] == pytest.approx(cropped[0].shape[1] / 2, rel=0.1)
    export(run, tmp_path / "editor", "--format", "escriptorium", "--split", status=2)


def test_the_report_draws_the_grid(run):
    page = run.pages["register.png"]
    view = etree.HTML((run.out / "report" / "pages" / f"{page['page_id']}.html").read_bytes())
    assert view.find(".//g[@class='overlay table']/path").get("d").count("M") == len(page["grid"]) == 3 + 9


def test_the_types_of_a_given_layout_win(tmp_path):
    drawn = write_scan(tmp_path / "scans" / "a.png")
    kinds = [
        'custom="structure {type:MarginTextZone:note;}" type="paragraph"',
        'type="page-number"',
        'type="other"',
        'custom="structure {type:StampZone;}"',
    ]
    regions = "".join(
        f'<TextRegion {kind}><TextLine><Baseline points="{" ".join(f"{x:.0f},{y:.0f}" for x, y in line)}"/>'
        "</TextLine></TextRegion>"
        for kind, line in zip(kinds, drawn.baselines, strict=True)
    )
    (tmp_path / "scans" / "a.xml").write_text(f"<PcGts><Page>{regions}</Page></PcGts>")
    run_here(tmp_path / "scans", tmp_path / "out", tmp_path / "scans")
    assert [n["zone"] for n in rows(tmp_path / "out", "lines")] == [
        "MarginTextZone",
        "NumberingZone",
        "MainZone",
        "StampZone",
    ]
