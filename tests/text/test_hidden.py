"""What was blacked out, switched off or left out is in no export."""

import io

import numpy as np
import pikepdf
import pypdfium2 as pdfium
import pytest
from pikepdf import Dictionary, Name
from PIL import ImageDraw
from support import by_source, rows
from texts import PRINTED, command, export, give, printed_page, run, shown

from deslant_core.errors import ImageError
from deslant_core.formats.scans import read_frame

PAGE = printed_page()
LEFT, TOP, RIGHT, BOTTOM = dict(PAGE.boxes)["ships"].astype(int) + (-4, -4, 4, 4)
WIDTH, HEIGHT = PAGE.image.size
BOX = [float(own) for own in (LEFT, HEIGHT - BOTTOM, RIGHT, HEIGHT - TOP)]
PAINT = f"0 g {BOX[0]} {BOX[1]} {BOX[2] - BOX[0]} {BOX[3] - BOX[1]} re f"


def jpeg(image):
    image.save(data := io.BytesIO(), "JPEG", quality=85)
    return data.getvalue()


def picture(pdf, image):
    facts = {"Width": image.width, "Height": image.height, "ColorSpace": Name.DeviceRGB, "BitsPerComponent": 8}
    return pdf.make_stream(jpeg(image), Type=Name.XObject, Subtype=Name.Image, Filter=Name.DCTDecode, **facts)


def add_page(pdf, resources, steps=f"q {WIDTH} 0 0 {HEIGHT} 0 0 cm /Scan Do Q"):
    page = pdf.add_blank_page(page_size=(WIDTH, HEIGHT))
    page.Resources, page.Contents = resources, pdf.make_stream(steps.encode())
    return page


def blacked_out(path, how):
    if how == "pixels":
        ImageDraw.Draw(image := PAGE.image.copy()).rectangle((LEFT, TOP, RIGHT, BOTTOM), "black")
        return image.save(path, "JPEG")
    pdf = pikepdf.new()
    page = add_page(pdf, Dictionary(XObject=Dictionary(Scan=picture(pdf, PAGE.image))))
    if how == "annotation":
        look = pdf.make_stream(PAINT.encode(), Type=Name.XObject, Subtype=Name.Form, BBox=BOX)
        page.Annots = [Dictionary(Type=Name.Annot, Subtype=Name.Square, Rect=BOX, F=4, AP=Dictionary(N=look))]
    elif how == "drawing":
        page.contents_add(f"BT 3 Tr /F 20 Tf {BOX[0]} {BOX[1]} Td (ships) Tj ET {PAINT}".encode())
    elif how == "polygon":
        corners = [BOX[at] for at in (0, 1, 2, 1, 2, 3, 0, 3)]
        page.Annots = [Dictionary(Type=Name.Annot, Subtype=Name.Polygon, Rect=BOX, Vertices=corners, IC=[0])]
    return pdf.save(path)


def drawn(path):
    return np.asarray(
        pdfium.PdfDocument(path)[0].render(1).to_pil().convert("L").resize((WIDTH // 4, HEIGHT // 4)), float
    )


@pytest.mark.parametrize("how", ["annotation", "drawing", "pixels"])
def test_no_text_lies_under_a_black_box_that_was_added_later(tmp_path, how):
    (scans := tmp_path / "scans").mkdir()
    blacked_out(source := scans / "in.pdf", "none")
    run(scans, out := tmp_path / "out")
    give(out, PRINTED, suffix=".gt.txt")
    layout = export(out, "alto", "--image", "original", name="layout")
    blacked_out(source, how)
    for given in (None, layout):
        run(scans, out, given)
        assert PRINTED[1] not in shown(out) and PRINTED[2] in shown(out)
        for form in ("text", "alto", "page", "fulltext", "lines", "pylaia"):
            files = [path for path in export(out, form).rglob("*") if path.suffix in (".txt", ".xml")]
            assert not any("ships" in path.read_text() for path in files)
        text = pdfium.PdfDocument(path := export(out, "pdf"))[0].get_textpage().get_text_range()
        assert "timber" in text and "ships" not in text
    assert drawn(path)[(TOP + BOTTOM) // 8, (LEFT + RIGHT) // 8] < 30
    assert how != "annotation" or jpeg(PAGE.image) not in path.read_bytes()


def test_a_shape_that_cannot_be_drawn_fails_its_page(tmp_path):
    blacked_out(tmp_path / "in.pdf", "polygon")
    with pytest.raises(ImageError, match="annotation without a stored appearance"):
        read_frame(tmp_path / "in.pdf", 0)


def test_a_layer_that_is_switched_off_stays_off_and_out(tmp_path):
    (scans := tmp_path / "scans").mkdir()
    pdf, secret = pikepdf.new(), printed_page(PRINTED[::-1]).image
    layer = pdf.make_indirect(Dictionary(Type=Name.OCG, Name="names"))
    pdf.Root.OCProperties = Dictionary(OCGs=[layer], D=Dictionary(OFF=[layer]))
    images = Dictionary(Scan=picture(pdf, PAGE.image), Secret=picture(pdf, secret))
    steps = f"{WIDTH} 0 0 {HEIGHT} 0 0 cm /Scan Do /OC /L BDC /Secret Do EMC"
    add_page(pdf, Dictionary(XObject=images, Properties=Dictionary(L=layer)), steps)
    pdf.save(scans / "in.pdf")
    run(scans, out := tmp_path / "out")
    path = export(out, "pdf")
    assert np.abs(drawn(path) - drawn(scans / "in.pdf")).mean() < 2 and jpeg(secret) not in path.read_bytes()


def test_a_page_that_is_left_out_leaves_every_export_and_the_report(tmp_path, capsys):
    (scans := tmp_path / "scans").mkdir()
    pdf, secret = pikepdf.new(), printed_page(PRINTED[::-1]).image
    shared = pdf.make_indirect(
        Dictionary(XObject=Dictionary(Scan=picture(pdf, PAGE.image), Secret=picture(pdf, secret)))
    )
    steps = f"{WIDTH} 0 0 {HEIGHT} 0 0 cm /Scan Do".encode()
    shared.XObject.Form = pdf.make_stream(steps, Subtype=Name.Form, BBox=[0, 0, WIDTH, HEIGHT], Resources=shared)
    add_page(pdf, shared, "/Form Do")
    add_page(pdf, shared, f"{WIDTH} 0 0 {HEIGHT} 0 0 cm /Secret Do")
    pdf.save(scans / "in.pdf")
    run(scans, out := tmp_path / "out")
    give(out, [*PRINTED, "a confession"], suffix=".gt.txt")
    hidden, forms = rows(out)[1]["page_id"], ("pdf", "lines", "escriptorium")
    path, *_ = (export(out, form) for form in forms)
    assert jpeg(secret) in path.read_bytes()
    (out / "overrides.csv").write_text(f"page,skip\n{hidden},yes\n")
    run(scans, out)
    path, *folders = (export(out, form) for form in forms)
    assert jpeg(secret) not in path.read_bytes() and jpeg(PAGE.image) in path.read_bytes()
    assert [len(list(folder.glob("*.png"))) for folder in folders] == [4, 1]
    command("report", out)
    command("status", out)
    assert "lost" not in capsys.readouterr().out.rpartition("Report")[0].rpartition("Report")[2]
    assert not [path for path in out.rglob(f"{hidden}*") if path.suffix in (".png", ".jpg", ".html")]
    assert (
        "confession" not in (out / "report" / "text.js").read_text() and by_source(out)["in.pdf"]["status"] == "skipped"
    )


def test_a_frame_or_the_edge_of_a_film_beside_the_lines_withholds_nothing(tmp_path):
    (scans := tmp_path / "scans").mkdir()
    pen = ImageDraw.Draw(image := PAGE.image.copy())
    pen.rectangle((10, 10, 50, HEIGHT - 10), "black")
    pen.rectangle((740, 60, 762, 130), "black")
    image.save(scans / "a.png")
    run(scans, out := tmp_path / "out")
    give(out, PRINTED, suffix=".gt.txt")
    assert shown(out) == list(PRINTED) and not by_source(out)["a.png"]["black_boxes"]
