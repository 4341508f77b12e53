"""The PDF, as qpdf, poppler and PDFium see it."""

import io
import shutil
import subprocess

import imagecodecs
import numpy as np
import pikepdf
import pypdfium2 as pdfium
import pytest
import tifffile
from lxml import etree
from pikepdf import Name
from PIL import Image, ImageCms
from support import needs_program, rows
from texts import PRINTED, command, export, give, on_the_word, poppler, printed_page, run

pytestmark = [needs_program("qpdf"), needs_program("pdftotext")]
PAGE = printed_page()
T = Image.Transpose
SCRIPTS = ["Ἐν ἀρχῇ ἦν ὁ λόγος (été) \\ ꝑ", "في سنة 1920 كتب الرسالة", "בראשית ברא אלהים", "手紙 𠮷野 भारत"]


def checked(out):
    path = export(out, "pdf")
    subprocess.run(["qpdf", "--check", path], check=True, capture_output=True)
    return path


def assert_pdfa(*paths):
    """By veraPDF, where that is installed."""
    for path in paths:
        with pikepdf.open(path) as pdf:
            assert pdf.open_metadata().pdfa_status == "2B", path
    if shutil.which("verapdf"):
        done = subprocess.run(["verapdf", "--flavour", "2b", *paths], capture_output=True, text=True)
        assert done.stdout.count('isCompliant="true"') == len(paths), done.stdout + done.stderr


def hit(page, word):
    """The box of the first, in pixels of the upright page."""
    text, scale = page.get_textpage(), 900 / page.get_width()
    found = text.search(word, match_whole_word=True).get_next()
    assert found and text.count_rects(*found) == 1, word
    left, bottom, right, top = text.get_rect(0)
    return np.array([left, page.get_height() - top, right, page.get_height() - bottom]) * scale


def assert_shows_the_page(page, image=PAGE.image):
    drawn = page.render(900 / page.get_width()).to_pil().convert("RGB").resize(image.size)
    small = [np.asarray(each.convert("RGB").reduce(6), float) for each in (drawn, image)]
    assert (
        np.abs(small[0] - small[1]).mean() < 6
        and np.corrcoef(small[0].mean(2).ravel(), small[1].mean(2).ravel())[0, 1] > 0.95
    )


def test_a_search_lights_up_the_word(leaf):
    give(leaf.out, PRINTED)
    path = checked(leaf.out)
    page = pdfium.PdfDocument(path)[0]
    assert page.get_size() == pytest.approx((900 * 72 / 150, 410 * 72 / 150), abs=0.01)
    assert (
        page.get_textpage().get_text_range().splitlines()
        == list(PRINTED)
        == list(filter(None, poppler(path).splitlines()))
    )
    assert all(on_the_word(true, hit(page, word)) for word, true in PAGE.boxes if len(word) > 4)
    words = etree.fromstring(poppler(path, "-bbox").encode()).findall(".//{*}word")
    for (text, true), word in zip(PAGE.boxes, words, strict=True):
        box = np.array([float(word.get(key)) for key in ("xMin", "yMin", "xMax", "yMax")]) * 150 / 72
        assert word.text == text and on_the_word(true, box)
    with_text = page.render().to_numpy().copy()
    command("text", leaf.out, "--forget", "read")
    assert (pdfium.PdfDocument(checked(leaf.out))[0].render().to_numpy() == with_text).all()


def test_any_script_can_be_searched_and_copied(leaf):
    give(leaf.out, SCRIPTS)
    path = checked(leaf.out)
    page = pdfium.PdfDocument(path)[0]
    assert page.get_textpage().get_text_range().splitlines() == SCRIPTS
    assert hit(page, "בראשית")[0] > hit(page, "אלהים")[0]
    copied = poppler(path).translate(dict.fromkeys(range(0x202A, 0x202F)))  # poppler marks the directions
    assert ["".join(line.split()) for line in copied.splitlines() if line] == [
        "".join(line.split()) for line in SCRIPTS
    ]


def tagged(orientation):
    exif = Image.Exif()
    exif[0x0112] = orientation
    return exif


def scanned_pdf(path):
    """On its side with /Rotate, with a margin that is cropped off, and with an earlier recogniser's text."""
    PAGE.image.transpose(T.ROTATE_90).save(data := io.BytesIO(), "PDF", resolution=72, quality=90)
    with pikepdf.open(data) as pdf:
        page = pdf.pages[0]
        font = pikepdf.Dictionary(Type=pikepdf.Name.Font, Subtype=pikepdf.Name.Type1, BaseFont=pikepdf.Name.Helvetica)
        page.Resources.Font = pikepdf.Dictionary(F=font)
        page.contents_add(b"BT 3 Tr /F 20 Tf 50 50 Td (stale) Tj ET")
        page.Rotate, page.CropBox, page.MediaBox = 90, page.MediaBox, [-50, -20, 500, 950]
        pdf.save(path)


PIXELS = np.asarray(PAGE.image)
PROFILE = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
UNSTATED = 11.7 * 72
#: By name: how the scan is written, and its width in points.
FORMS = {
    "exif.jpg": (lambda p: PAGE.image.transpose(T.ROTATE_90).save(p, exif=tagged(6), icc_profile=PROFILE), UNSTATED),
    "mirror.jpg": (lambda p: PAGE.image.transpose(T.TRANSVERSE).save(p, exif=tagged(7), progressive=True), UNSTATED),
    "cmyk.jpg": (lambda p: PAGE.image.convert("CMYK").save(p, dpi=(100, 100)), 648),
    "box.jp2": (lambda p: PAGE.image.save(p), UNSTATED),
    "bare.j2k": (lambda p: PAGE.image.save(p), UNSTATED),
    "alpha.png": (lambda p: PAGE.image.convert("RGBA").save(p, dpi=(200, 200)), 324),
    "palette.gif": (lambda p: PAGE.image.save(p), UNSTATED),
    "deep.tif": (
        lambda p: tifffile.imwrite(p, PIXELS.astype(np.uint16) * 257, resolution=(50, 50), resolutionunit=3),
        510.2,
    ),
    "fax.tif": (lambda p: PAGE.image.resize((900, 205)).save(p, dpi=(200, 100)), 324),
    "new.jxl": (lambda p: p.write_bytes(imagecodecs.jpegxl_encode(PIXELS)), UNSTATED),
    "plain.ppm": (lambda p: PAGE.image.save(p), UNSTATED),
    "turned.pdf": (scanned_pdf, 900),
}


def test_every_form_of_scan_is_upright_in_colour_and_of_its_true_size(tmp_path, capsys):
    (scans := tmp_path / "scans").mkdir()
    for name, (write, _) in FORMS.items():
        write(scans / name)
    run(scans, out := tmp_path / "out")
    give(out, PRINTED * len(FORMS))
    path = checked(out)
    with pikepdf.open(path) as pdf:
        streams = [each.read_raw_bytes() for each in pdf.objects if isinstance(each, pikepdf.Stream)]
    for row, page in zip(rows(out), pdfium.PdfDocument(path), strict=True):
        name = row["source"]
        assert page.get_size() == pytest.approx((FORMS[name][1], FORMS[name][1] * 410 / 900), abs=0.1), name
        if name != "cmyk.jpg":  # readers turn inks into colours each in its own way
            assert_shows_the_page(page)
        assert on_the_word(dict(PAGE.boxes)["timber"], hit(page, "timber")), name
        is_kept = any(own.endswith((scans / name).read_bytes()) for own in streams)
        assert is_kept == name.endswith((".jpg", ".jp2", ".j2k")), name
    with pikepdf.open(scans / "turned.pdf") as source:
        assert all(image.read_raw_bytes() in streams for image in source.pages[0].Resources.XObject.values())
    assert PROFILE in streams and "stale" not in poppler(path)
    subprocess.run(["pdftoppm", "-r", "30", "-png", path, tmp_path / "drawn"], check=True)
    for drawn in tmp_path.glob("drawn-*.png"):
        red, _, blue = np.median(Image.open(drawn).convert("RGB"), axis=(0, 1))
        assert red > 200 and red - blue > 25, drawn
    access = export(out, "pdf", "--access", name="access.pdf")
    for row, page in zip(rows(out), pdfium.PdfDocument(access), strict=True):
        assert on_the_word(dict(PAGE.boxes)["timber"], hit(page, "timber")), row["source"]
        if row["source"] != "cmyk.jpg":
            assert_shows_the_page(page)
    assert_pdfa(path, access)


@pytest.mark.parametrize(
    ("change", "settings"),
    [
        (T.ROTATE_90, {"quarter_turns": 1}),
        (T.ROTATE_180, {"quarter_turns": 2}),
        (T.ROTATE_270, {"quarter_turns": 3}),
        (T.FLIP_LEFT_RIGHT, {"mirror": "yes"}),
    ],
)
def test_a_page_stands_as_the_run_turned_it(tmp_path, change, settings):
    (scans := tmp_path / "scans").mkdir()
    bilevel = PAGE.image.convert("L").point(lambda grey: 255 * (grey > 140)).convert("1")
    bilevel.transpose(change).save(scans / "leaf.tif", compression="group4")
    run(scans, out := tmp_path / "out", **settings)
    give(out, PRINTED)
    page = pdfium.PdfDocument(path := checked(out))[0]
    assert_shows_the_page(page, bilevel)
    assert on_the_word(dict(PAGE.boxes)["harbour"], hit(page, "harbour")) and path.stat().st_size < 12_000


def test_a_changed_scan_leaves_no_half_pdf(leaf, capsys):
    (leaf.scans / "leaf.jpg").write_bytes(b"other")
    command("export", leaf.out, "--format", "pdf", status=1)
    assert "leaf.jpg has changed" in capsys.readouterr().err and not list(leaf.out.glob("export/*"))


def scan_page(pdf, before="", after="", **resources):
    """The printed page as a JPEG, between these commands."""
    PAGE.image.save(data := io.BytesIO(), "PDF", resolution=72)
    with pikepdf.open(data) as source:
        image = next(iter(source.pages[0].Resources.XObject.values()))
        own = pdf.make_stream(image.read_raw_bytes(), {key: value for key, value in image.items() if key != "/Length"})
    own.Interpolate = True
    page, font = pdf.add_blank_page(page_size=PAGE.image.size), {"/Subtype": Name.Type1, "/BaseFont": Name.Helvetica}
    page.Resources = pikepdf.Dictionary(XObject={"/Scan": own}, Font={"/F": font | {"/Type": Name.Font}}, **resources)
    page.Contents = pdf.make_stream(f"{before} q 900 0 0 410 0 0 cm /Scan Do Q {after}".encode())


def test_earlier_text_goes_however_it_was_hidden_and_a_file_claims_only_what_it_is(tmp_path, capsys):
    (scans := tmp_path / "scans").mkdir()
    old, stamp = "BT /F 14 Tf 40 180 Td (outdated) Tj ET", "BT /F 14 Tf 40 10 Td (Digitised) Tj ET"
    with pikepdf.new() as pdf:
        scan_page(pdf, before=old)
        scan_page(pdf, after=f"/Clear gs {old}", ExtGState={"/Clear": {"/ca": 0}})
        scan_page(pdf, after=f"0 0 1 1 re W n /Span <</ActualText (outdated)>> BDC {old} EMC")
        pdf.save(scans / "a.pdf")
        scan_page(pdf, before=f"{old} {old} {old}", after=stamp)
        del pdf.pages[:3]
        pdf.save(scans / "b.pdf")
    run(scans, out := tmp_path / "out")
    give(out, [f"new {line['line_id']}" for line in rows(out, "lines")])
    folder = export(out, "pdf", "--volumes", name="volumes")
    assert "b.pdf has text in fonts of its own" in capsys.readouterr().out
    assert "outdated" not in poppler(folder / "a.pdf") + (stamped := poppler(folder / "scans.pdf"))
    assert "Digitised" in stamped and not pikepdf.open(folder / "scans.pdf").open_metadata().pdfa_status
    assert (folder / "a.pdf").stat().st_size < (scans / "a.pdf").stat().st_size / 2  # its one image is stored once
    assert_pdfa(folder / "a.pdf")


def test_labels_and_bookmarks_come_from_folders_and_pdfs_without_those_of_pages_that_are_left_out(tmp_path, file):
    (scans := tmp_path / "Letters: 1750").mkdir()
    for name in ("box 1/f1r.jpg", "box 1/in/f2.jpg"):
        (scans / name).parent.mkdir()
        PAGE.image.save(scans / name, quality=60 + len(name))
    with pikepdf.new() as pdf:
        for _ in range(3):
            scan_page(pdf)
        with pdf.open_outline() as outline:
            outline.root += [pikepdf.OutlineItem("Secret", 0), part := pikepdf.OutlineItem("Part", 1)]
            part.children.append(pikepdf.OutlineItem("Chapter", 2))
        pdf.Root.PageLabels, pdf.Root.Lang = pikepdf.Dictionary(Nums=[0, pikepdf.Dictionary(S=Name.r)]), "he"
        pdf.save(scans / "book.pdf")
    run(scans, out := tmp_path / "out", direction="rtl")
    run(scans, out, None, file(f"page,skip\n{rows(out)[0]['page_id']},yes"), direction="rtl")
    command("export", out, "--format", "pdf")
    document = pdfium.PdfDocument(path := out / "export" / "Letters_ 1750.pdf")
    assert [document.get_page_label(at) for at in range(4)] == ["ii", "iii", "f1r", "f2"]
    marks = [(own.level, own.get_title(), own.get_dest().get_index()) for own in document.get_toc()]
    assert marks == [(0, "book", 0), (1, "Part", 0), (2, "Chapter", 1), (0, "box 1", 2), (1, "in", 3)]
    with pikepdf.open(path) as pdf:
        assert (pdf.Root.Lang, pdf.Root.ViewerPreferences.Direction) == ("he", Name.R2L)
        assert pdf.open_metadata()["dc:title"] == "Letters: 1750"
    volumes = export(out, "pdf", "--volumes", name="volumes").glob("*.pdf")
    assert sorted(own.name for own in volumes) == ["book.pdf", "box 1.pdf", "box 1_in.pdf"]


def test_an_access_copy_is_small_and_keeps_pale_writing(tmp_path):
    (scans := tmp_path / "scans").mkdir()
    pale = np.asarray(printed_page(PRINTED * 4).image.resize((2700, 3750))) * 0.15 + 195
    noisy = pale + np.random.default_rng(0).normal(0, 4, pale.shape)
    Image.fromarray(noisy.clip(0, 255).astype(np.uint8)).save(scans / "pale.jpg", quality=95)
    run(scans, out := tmp_path / "out")
    path = export(out, "pdf", "--access")
    assert path.stat().st_size < 320_000 < (scans / "pale.jpg").stat().st_size / 4
    page = pdfium.PdfDocument(path)[0]
    drawn = np.asarray(page.render(900 / page.get_width()).to_pil().convert("L").resize((900, 1250)))
    assert np.corrcoef(drawn.ravel(), pale.mean(axis=2).reshape(1250, 3, 900, 3).mean(axis=(1, 3)).ravel())[0, 1] > 0.9


def test_broken_words_are_whole_and_text_is_composed(leaf):
    texts = ["The ge\u0301ne\u0301ral Recrui\u00ac", "ting, at Saint-", "Denis q\u0303 12-", "14 and"]
    give(leaf.out, texts)
    path = checked(leaf.out)
    wanted = ["The", "général", "Recruiting,", "at", "Saint-Denis", "q\u0303", "12-", "14", "and"]
    assert (
        poppler(path, "-raw").split() == pdfium.PdfDocument(path)[0].get_textpage().get_text_range().split() == wanted
    )
    assert "q\u0303" in poppler(path).split()
    assert_pdfa(path)
    alto = etree.parse(export(leaf.out, "fulltext") / "leaf.xml")
    parts = [
        [own.get(key) for key in ("CONTENT", "SUBS_TYPE", "SUBS_CONTENT")] for own in alto.iterfind(".//*[@SUBS_TYPE]")
    ]
    assert parts[:2] == [["Recrui", "HypPart1", "Recruiting,"], ["ting,", "HypPart2", "Recruiting,"]]
    assert [own.get("CONTENT") for own in alto.iterfind(".//{*}HYP")] == ["\u00ac", "-"]
    assert (export(leaf.out, "text") / "leaf.txt").read_text().startswith("The général Recrui\u00ac\nting")
