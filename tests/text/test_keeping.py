"""Whose text a line shows, and what becomes of it when the page is redone or comes back from an editor."""

import re
import shutil

import pyarrow.parquet as pq
import pytest
from lxml import etree
from PIL import Image
from support import ROOT, SHARED, needs_shared, rows
from texts import PRINTED, command, export, give, printed_page, run, shown

EDITED = [
    ("escriptorium", "deslanted"),
    ("transkribus", "deslanted"),
    ("page", "original"),
    ("alto", "original"),
]


def edit(folder, old, new):
    (path,) = folder.rglob("*.xml")
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))
    return path


def truths(out):
    return [row["text"] for row in pq.read_table(export(out, "parquet")).to_pylist()]


def test_a_persons_text_wins_and_only_that_is_ground_truth(leaf, capsys):
    give(leaf.out, ["true"], suffix=".gt.txt", name="typed")
    give(leaf.out, ["one", "two"])
    assert "Still showing a person's text: 1 line" in capsys.readouterr().out
    give(leaf.out, ["uno", "dos"], name="again")
    assert shown(leaf.out) == ["true", "dos", None, None] and truths(leaf.out) == ["true", None, None, None]
    assert [path.read_text() for path in export(leaf.out, "lines").glob("*.txt")] == ["true\n"]
    assert (export(leaf.out, "pylaia") / "text.txt").read_text() == f"{leaf.ids[0]} true\n"
    command("text", leaf.out, "--forget", "again")
    command("text", leaf.out, "--forget", "typed")
    assert shown(leaf.out) == ["one", "two", None, None]
    command("text", leaf.out, "--forget", "typo", status=1)
    assert "there is 'read'" in capsys.readouterr().err


def test_text_survives_pruning_and_follows_its_line(leaf):
    give(leaf.out, PRINTED)
    command("cache", "prune", leaf.out, "--outputs")
    shutil.rmtree(leaf.out / "cache")
    run(leaf.scans, leaf.out, strength=0.5, line_height=48)
    assert shown(leaf.out) == list(PRINTED)
    # The same lines under other ids, in another order, and the last one cut short.
    lines = [line["baseline"] for line in rows(leaf.out, "lines")]
    lines[3] = [lines[3][0], [lines[3][0][0] + 300, lines[3][0][1]]]
    body = "".join(
        f'<TextLine id="l00{n}"><Baseline points="{" ".join(f"{x},{y + 2}" for x, y in line)}"/></TextLine>'
        for n, line in enumerate(lines[::-1], 1)
    )
    (layout := leaf.out.parent / "layout").mkdir()
    (layout / "leaf.xml").write_text(f"<PcGts><Page><TextRegion>{body}</TextRegion></Page></PcGts>")
    assert run(leaf.scans, leaf.out, layout) == leaf.ids
    assert shown(leaf.out) == [None, *PRINTED[2::-1]]
    assert [row["text"] for row in rows(leaf.out, "text") if not row["line_id"]] == [PRINTED[3]]
    assert PRINTED[3] in next(leaf.out.glob("report/pages/*.html")).read_text()
    assert PRINTED[3] not in (export(leaf.out, "text") / "leaf.txt").read_text()
    run(leaf.scans, leaf.out, forget=["layout"])
    assert shown(leaf.out) == list(PRINTED)


def test_a_new_scan_keeps_the_text_only_of_the_same_writing(leaf, capsys):
    give(leaf.out, PRINTED)
    printed_page([PRINTED[0], PRINTED[1], "for many years no other vessel was seen", PRINTED[0]]).image.save(
        leaf.scans / "leaf.jpg", quality=70
    )
    run(leaf.scans, leaf.out)
    assert shown(leaf.out) == [*PRINTED[:2], None, None]
    (leaf.scans / "leaf.jpg").unlink()
    printed_page(["in a year of storms the quay stood empty"] * 4).image.save(leaf.scans / "other.jpg")
    run(leaf.scans, leaf.out)
    command("cache", "prune", leaf.out, "--outputs")
    assert shown(leaf.out) == [None] * 4 and [row["text"] for row in rows(leaf.out, "text")] == list(PRINTED)
    command("status", leaf.out)
    assert "Texts that have lost their line: 4" in capsys.readouterr().out


def test_damaged_imported_text_is_never_written_over(leaf, capsys):
    give(leaf.out, ["one"])
    (path,) = leaf.out.glob("text/imported/*")
    path.write_bytes(cut := path.read_bytes()[:-20])
    command("text", leaf.out, "--from", leaf.out.parent / "read", status=1)
    assert f"{path} is damaged" in capsys.readouterr().err and path.read_bytes() == cut


@pytest.mark.parametrize(("form", "image"), EDITED)
def test_only_what_was_edited_becomes_a_persons(leaf, capsys, form, image):
    give(leaf.out, ["frist", "second <b> & co"])
    folder = export(leaf.out, form, "--image", image)
    edit(folder, "frist", "first")
    (folder / "METS.xml").write_text("<mets/>")
    command("text", leaf.out, "--from", shutil.make_archive(str(folder), "zip", folder))
    assert "Not edited since the export" in capsys.readouterr().out
    assert shown(leaf.out)[:2] == ["first", "second <b> & co"] and truths(leaf.out) == ["first", None, None, None]
    command("text", leaf.out, "--from", folder, "--by", "person")
    assert truths(leaf.out)[:2] == ["first", "second <b> & co"]


def test_a_machines_text_stays_one_in_a_given_layout_until_it_is_corrected(leaf):
    give(leaf.out, ["frist", "second"])
    layout = export(leaf.out, "transkribus", "--image", "original")
    edit(layout, "frist", "first")
    run(leaf.scans, leaf.out, layout)
    assert truths(leaf.out) == ["first", None, None, None]
    give(leaf.out, ["first", "other"], name="later")  # a recogniser that agrees takes nothing from the person
    assert truths(leaf.out)[0] == "first" and shown(leaf.out)[:2] == ["first", "other"]
    give(leaf.out, ["First!"], suffix=".gt.txt", name="typed")
    for form in ("page", "alto"):
        said = next(export(leaf.out, form).glob("*.xml")).read_text()
        assert "First!" in said and "first" not in said


def test_an_editors_own_lines_go_by_their_place_or_wait(leaf, capsys):
    give(leaf.out, ["one", "two"])
    folder = export(leaf.out, "escriptorium", "--image", "original")
    tree = etree.parse(path := folder / "leaf.xml")
    first, second, *_ = tree.iterfind(".//{*}TextLine")
    first.set("ID", "eSc_line_1")
    x, y = map(int, second.get("BASELINE").split()[:2])
    second.set("BASELINE", f"{x} {y} {x + 200} {y}")
    first.find("{*}String").set("CONTENT", "renamed")
    second.find("{*}String").set("CONTENT", "half")
    tree.write(path)
    command("text", leaf.out, "--from", path)
    assert "leaf.xml: l002" in capsys.readouterr().out and shown(leaf.out)[:2] == ["renamed", "two"]
    run(leaf.scans, leaf.out, folder)
    assert shown(leaf.out)[:2] == truths(leaf.out)[:2] == ["renamed", "half"]
    assert [row["text"] for row in rows(leaf.out, "text") if not row["line_id"]] == ["two"]


def test_xml_of_another_image_is_refused(leaf, capsys):
    give(leaf.out, ["one"])
    (path,) = export(leaf.out, "page").glob("*.xml")
    path.write_text(re.sub(r'imageHeight="\d+"', 'imageHeight="2000"', path.read_text()))
    command("text", leaf.out, "--from", path, status=1)
    assert "neither the scan leaf.jpg nor its corrected page" in capsys.readouterr().err


def test_a_turned_page_comes_back_from_either_image(tmp_path):
    (scans := tmp_path / "scans").mkdir()
    printed_page().image.transpose(Image.Transpose.ROTATE_180).save(scans / "leaf.png")
    run(scans, out := tmp_path / "out", quarter_turns=2, slant_deg=0, deskew=False, page_image="sheared")
    give(out, PRINTED)
    for old, image in [("tide", "deslanted"), ("the deslanted", "original")]:  # both have one size
        command("text", out, "--from", edit(export(out, "alto", "--image", image, name=image), old, image))
        assert shown(out)[1].endswith(image)


@needs_shared
def test_xml_with_text_is_valid(leaf, file):
    command("text", leaf.out, "--from", file(f"{leaf.ids[0]}\t0.5\ta \1 <b>\n{leaf.ids[1]}\t1.0\tברא אלהים"))
    schemas = {"page": "page-2019-07-15", "page2013": "page-2013-07-15", "alto": "alto-4-3", "fulltext": "alto-4-3"}
    for form, name in schemas.items():
        (path,) = export(leaf.out, form).glob("*.xml")
        etree.XMLSchema(file=str(SHARED / "schemas" / f"{name}.xsd")).assertValid(etree.parse(path))
        assert '"0.500"' in path.read_text() and "&lt;b&gt;" in path.read_text()
        assert form == "page2013" or "text by a machine: file" in path.read_text()


def test_an_output_of_the_first_format_takes_text(tmp_path):
    out = shutil.copytree(next((ROOT / "tests" / "format-1").rglob("pages.parquet")).parent, tmp_path / "out")
    give(out, ["two words"], suffix=".gt.txt")
    assert any("two words" in path.read_text() for path in export(out, "text").iterdir())
    assert any('CONTENT="words"' in path.read_text() for path in export(out, "fulltext").iterdir())
