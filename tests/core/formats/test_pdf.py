"""PDFs that hold a page in layers, and locked ones."""

import zlib

import numpy as np
import pikepdf
import pytest
from pikepdf import Dictionary, Name
from PIL import Image

from deslant_core.errors import ImageError
from deslant_core.formats.scans import list_frames, read_frame
from deslant_core.formats.scans.colour import read_original
from deslant_core.synthetic import draw_page

PAPER = draw_page(lines=5, body=10).image[:320, :480] > 127
WHOLE = "120 0 0 80 0 0 cm"


def image(pdf, pixels, **entries):
    kind = {"ImageMask": True} if pixels.dtype == bool else {"BitsPerComponent": 8, "ColorSpace": Name.DeviceGray}
    data = zlib.compress((np.packbits(pixels, axis=1) if pixels.dtype == bool else pixels).tobytes())
    size = {"Height": pixels.shape[0], "Width": pixels.shape[1]}
    return pdf.make_stream(data, Subtype=Name.Image, Filter=Name.FlateDecode, **size, **kind, **entries)


def flat(pdf, level, **entries):
    return image(pdf, np.full((40, 60), level, np.uint8), **entries)


def form(pdf, content, drawn, **entries):
    resources = Dictionary(XObject=Dictionary(A=drawn))
    return pdf.make_stream(content.encode(), Subtype=Name.Form, BBox=[0, 0, 120, 80], Resources=resources, **entries)


def alpha(pdf):
    return image(pdf, np.where(PAPER, 0, 255).astype(np.uint8))


def patches(pdf):
    """Each is far smaller than the picture below it."""
    places = [(x, y) for x in range(0, 480, 120) for y in range(0, 320, 80)]
    content = "".join(f"q 30 0 0 20 {x / 4} {60 - y / 4} cm /P{x}-{y} Do Q " for x, y in places)
    return content, {f"P{x}-{y}": image(pdf, PAPER[y : y + 80, x : x + 120]) for x, y in places}, {}


def soft_group(pdf):
    group = form(pdf, f"{WHOLE} /A Do", alpha(pdf), Group=Dictionary(S=Name.Transparency, CS=Name.DeviceGray))
    state = Dictionary(S=Dictionary(SMask=Dictionary(S=Name.Luminosity, G=group)))
    return "/S gs 0 0 120 80 re f", {}, {"ExtGState": state}


#: Each gives what is drawn over the coarse paper, its images, and other resources.
LAYERS = {
    "mask": lambda pdf: (f"{WHOLE} /A Do", {"A": flat(pdf, 0, Mask=image(pdf, PAPER))}, {}),
    "soft mask": lambda pdf: (f"{WHOLE} /A Do", {"A": flat(pdf, 0, SMask=alpha(pdf))}, {}),
    "stencil": lambda pdf: (f"{WHOLE} /A Do", {"A": image(pdf, PAPER)}, {}),
    "stencils in patches": patches,
    "mask in a form": lambda pdf: (
        "2 0 0 2 0 0 cm /A Do",
        {"A": form(pdf, f"{WHOLE} /A Do", flat(pdf, 0, Mask=image(pdf, PAPER)), Matrix=[0.5, 0, 0, 0.5, 0, 0])},
        {},
    ),
    "soft mask of the graphics state": soft_group,
}


def write(path, layers, **options):
    pdf = pikepdf.new()
    content, images, others = layers(pdf)
    page = pdf.add_blank_page(page_size=(120, 80))
    page.Resources = Dictionary(XObject=Dictionary(Paper=flat(pdf, 255), **images), **others)
    page.Contents = pdf.make_stream(f"q {WHOLE} /Paper Do Q {content}".encode())
    pdf.save(path, **options)
    return path


@pytest.mark.parametrize("kind", LAYERS)
def test_ink_in_a_sharp_layer_is_read_at_its_own_resolution(kind, tmp_path):
    path = write(tmp_path / "a.pdf", LAYERS[kind])
    assert [(frame.height, frame.width) for frame in list_frames(path)] == [PAPER.shape]
    assert np.array_equal(read_frame(path, 0) > 127, PAPER)


def test_a_short_note_counts_and_a_fine_logo_does_not(tmp_path):
    def layers(pdf):
        images = {"Note": image(pdf, PAPER[:40, :120]), "Logo": flat(pdf, 90)}
        return "q 30 0 0 10 0 70 cm /Note Do Q 3 0 0 2 0 0 cm /Logo Do", images, {}

    assert read_frame(write(tmp_path / "a.pdf", layers), 0).shape == PAPER.shape


def test_a_fax_keeps_its_finer_resolution(tmp_path):
    Image.fromarray(PAPER[::2]).save(tmp_path / "a.pdf", dpi=(200, 100))
    assert read_frame(tmp_path / "a.pdf", 0).shape == PAPER.shape


@pytest.mark.parametrize(
    ("faults", "drawn"),
    [
        ("q 1 cm Do scn /DeviceGray cs 0 scn Q Q", lambda pdf: flat(pdf, 0, Mask=image(pdf, PAPER))),
        ("q 1 0 0 1 0 /x cm Q", lambda pdf: image(pdf, PAPER)),
    ],
)
def test_a_page_with_faulty_commands_is_still_read(tmp_path, faults, drawn):
    path = write(tmp_path / "a.pdf", lambda pdf: (f"{faults} {WHOLE} /A Do", {"A": drawn(pdf)}, {}))
    assert np.array_equal(read_frame(path, 0) > 127, PAPER)


def test_masks_are_found_in_resources_that_the_page_inherits(tmp_path):
    with pikepdf.open(write(tmp_path / "a.pdf", LAYERS["mask"])) as pdf:
        pdf.Root.Pages.Resources = pdf.pages[0].Resources
        del pdf.pages[0].obj["/Resources"]
        pdf.save(tmp_path / "b.pdf")
    assert np.array_equal(read_frame(tmp_path / "b.pdf", 0) > 127, PAPER)


def test_a_password_is_asked_for_only_where_reading_needs_one(tmp_path):
    path = write(tmp_path / "a.pdf", LAYERS["mask"], encryption=pikepdf.Encryption(owner="o", user=""))
    assert np.array_equal(read_frame(path, 0) > 127, PAPER)
    write(path, LAYERS["mask"], encryption=pikepdf.Encryption(owner="o", user="u"))
    with pytest.raises(ImageError, match=r"^the PDF file needs a password"):
        list_frames(path)


def saved(path, content, change=lambda pdf, sheet: None, **drawn):
    """One page of 120 x 80 points. Each image is a function of the file."""
    pdf = pikepdf.new()
    sheet = pdf.add_blank_page(page_size=(120, 80))
    sheet.Resources = Dictionary(XObject=Dictionary({f"/{name}": make(pdf) for name, make in drawn.items()}))
    sheet.Contents = pdf.make_stream(content.encode())
    change(pdf, sheet)
    pdf.save(path)
    return path


def test_a_scan_that_is_an_annotation_is_read_at_its_own_size(tmp_path):
    def annotate(pdf, sheet):
        look = form(pdf, f"{WHOLE} /A Do", image(pdf, PAPER * np.uint8(255)), Matrix=[3, 0, 0, 3, 7, 7])
        sheet.Annots = [None, Dictionary(Subtype=Name.Stamp, Rect=[0, 0, 120, 80], F=4, AP=Dictionary(N=look))]

    assert np.array_equal(read_frame(saved(tmp_path / "a.pdf", "", annotate), 0) > 127, PAPER)
    assert np.array_equal(read_original(tmp_path / "a.pdf", 0).pixels[..., 0] > 127, PAPER)


@pytest.mark.parametrize(("writing", "width"), [("10 10 m 60 70 l S", 500), ("", 60)])
def test_outlines_on_a_coarse_picture_set_the_resolution(tmp_path, writing, width):
    path = saved(tmp_path / "a.pdf", f"q {WHOLE} /A Do Q {writing}", A=lambda pdf: flat(pdf, 230))
    assert read_frame(path, 0).shape[1] == list_frames(path)[0].width == width


@pytest.mark.parametrize(
    ("before", "after"), [(b"", bytes(20_000)), (b"\r\n", b""), (b"Content-Type: x\n\n", b" \n" * 5000)]
)
def test_bytes_around_a_pdf_do_no_harm_and_hide_no_cut(tmp_path, before, after):
    path = saved(tmp_path / "a.pdf", f"{WHOLE} /A Do", A=lambda pdf: image(pdf, PAPER * np.uint8(255)))
    whole = path.read_bytes()
    path.write_bytes(before + whole + after)
    assert np.array_equal(read_frame(path, 0) > 127, PAPER)
    path.write_bytes(before + whole[:-400] + after)
    with pytest.raises(ImageError, match="truncated"):
        list_frames(path)
