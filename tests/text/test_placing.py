"""Where words lie, in ALTO, in word images, and in the report."""

import cv2
import numpy as np
import pytest
from lxml import etree
from support import needs_program
from texts import PRINTED, alto_words, command, export, give, on_the_word, printed_page, run

from deslant_core.synthetic import draw_word
from deslant_core.text import word_spans

ARABIC = "في المدينةالكبيرة مكتبة قديمة و فيها مخطوطات"


def test_fulltext_has_a_box_on_each_word_and_no_image(leaf):
    give(leaf.out, PRINTED[:3])
    (path,) = export(leaf.out, "fulltext", "--image", "deslanted").iterdir()
    root, words = etree.parse(path), list(alto_words(path))
    assert (path.name, root.findtext(".//{*}fileName"), root.find(".//{*}Page").get("WIDTH")) == (
        "leaf.xml",
        "leaf.jpg",
        "900",
    )
    assert [text for text, _ in words] == " ".join(PRINTED[:3]).split()
    assert all(on_the_word(true, box) for (_, true), (_, box) in zip(printed_page().boxes, words, strict=False))
    assert (export(leaf.out, "text") / "leaf.txt").read_text() == "\n".join([*PRINTED[:3], "", ""])


def test_letters_decide_where_blanks_mislead():
    parts = [("the", 30), ("har", 36), ("bour", 22), ("master", 0), ("kept", 0)]
    inks = [image[:, (image < 160).any(axis=0)] for image in (draw_word(text) for text, _ in parts)]
    line = np.hstack(
        [np.pad(ink, ((0, 0), (0, gap)), constant_values=255) for ink, (_, gap) in zip(inks, parts, strict=True)]
    )
    starts = np.cumsum([0, *(ink.shape[1] + gap for ink, (_, gap) in zip(inks, parts, strict=True))])
    spans = word_spans(line, ["the", "harbour", "master", "kept"])
    assert np.abs(spans[:, 0] - starts[[0, 1, 3, 4]]).max() < 24


def test_any_text_gets_spans_in_order(random):
    image = np.where(random.random((64, random.integers(2, 400))) < random.choice([0, 0.002, 0.5, 1]), 0, 255).astype(
        np.uint8
    )
    words = ["".join(random.choice(list("a.W\u0301語"), random.integers(1, 30))) for _ in range(random.integers(1, 60))]
    for places in (None, np.sort(random.uniform(-50, 500, 2 * len(words))).reshape(-1, 2)):
        spans = word_spans(image, words, places)
        assert spans.shape == (len(words), 2) and (np.diff(spans.ravel()) >= 0).all()
        assert spans.min() >= 0 and spans.max() <= image.shape[1] + 1e-6


@pytest.mark.parametrize("direction", ["ltr", "rtl"])
def test_an_arabic_line_begins_on_the_right(leaf, direction):
    run(leaf.scans, leaf.out, direction=direction)
    give(leaf.out, [ARABIC, "New York"], suffix=".gt.txt")
    lefts = [box[0] for _, box in alto_words(export(leaf.out, "fulltext") / "leaf.xml")]
    assert lefts[:7] == sorted(lefts[:7], reverse=True) and lefts[7] < lefts[8]
    folder = export(leaf.out, "lines", "--words")
    widths = {
        path.read_text().strip(): cv2.imread(str(path).replace(".gt.txt", ".png")).shape[1]
        for path in folder.glob("*.txt")
    }
    # The line shows "The harbour master kept a full account", so its third word from the right is the shortest.
    assert set(widths) == set(ARABIC.split()) and min(widths, key=widths.get) == ARABIC.split()[2]


def test_figures_follow_the_layouts_direction(leaf):
    layout = export(leaf.out, "alto", "--image", "original", name="given")
    (path,) = layout.glob("*.xml")
    path.rename(layout / "leaf.xml").write_text(
        path.with_name("leaf.xml").read_text().replace("<TextBlock ", '<TextBlock BASEDIRECTION="rtl" ')
    )
    run(leaf.scans, leaf.out, layout)
    give(leaf.out, ["12 345"])
    (_, first), (_, second) = alto_words(export(leaf.out, "fulltext") / "leaf.xml")
    assert first[0] > second[0]


@pytest.mark.parametrize(("form", "name"), [("text", "leaf.txt"), ("fulltext", "leaf.xml"), ("pdf", "leaf.jpg")])
def test_the_users_files_are_spared(leaf, capsys, form, name):
    path = leaf.scans / name
    before = path.read_bytes() if path.exists() else path.write_text("mine") and b"mine"
    command("export", leaf.out, "--format", form, "--to", path if form == "pdf" else leaf.scans, status=2)
    assert "would write over" in capsys.readouterr().err and path.read_bytes() == before


@needs_program("chromium")
def test_the_report_shows_and_searches_the_text(leaf, browser):
    odd = "</script><img src=x onerror=alert(1)> ÉTÉ"
    command("report", leaf.out)
    assert not (leaf.out / "report" / "search.html").exists() and not (leaf.out / "text.parquet").exists()
    give(leaf.out, [PRINTED[0], odd])
    browser.goto((leaf.out / "report" / "index.html").as_uri())
    browser.click("text=Search the text")
    browser.fill("#query", "ete script")
    assert browser.inner_text("#count") == "1 of 2 lines" and browser.inner_text("#hits .text") == odd
    browser.click("#hits a")
    assert browser.input_value("li:target input") == odd and "by a machine: read" in browser.inner_text("li:target")
    give(leaf.out, ["changed"])
    browser.reload()
    assert browser.locator(".lines input").first.input_value() == "changed"
    browser.go_back()
    browser.reload()
    browser.fill("#query", "CHANGED")
    assert browser.inner_text("#hits mark") == "changed"
