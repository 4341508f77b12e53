"""Decoding scans in the forms that archives hold."""

import io

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image, ImageOps

from deslant_core.errors import ImageError
from deslant_core.formats.scans import check_frame, list_frames, read_frame
from deslant_core.synthetic import draw_word

GREY = draw_word("harbour")
RGB, BITS = np.dstack([GREY] * 3), GREY > 127
PICTURE = Image.fromarray(GREY)


def pillow(image, kind, **options):
    return lambda path: image.save(path, kind, **options)


def tiff(data, **options):
    return lambda path: tifffile.imwrite(path, data, **options)


FORMS = {
    "tiled": tiff(GREY, tile=(32, 32), compression="zlib"),
    "bigtiff": tiff(GREY, bigtiff=True, byteorder=">"),
    "white is zero": tiff(255 - GREY, photometric="miniswhite"),
    "16 bits, white is zero": tiff(65535 - GREY.astype(np.uint16) * 257, photometric="miniswhite"),
    "bits, white is zero": tiff(~BITS, photometric="miniswhite"),
    "bits, black is zero": tiff(BITS, photometric="minisblack"),
    "4 bits": tiff(GREY >> 4, bitspersample=4),
    "float": tiff(GREY / np.float32(255)),
    "float to 255": tiff(GREY.astype(np.float64), compression="lzw"),
    "signed": tiff((GREY.astype(np.int32) * 257 - 32768).astype(np.int16)),
    "12 bits in rgb 16": tiff(RGB.astype(np.uint16) * 16),
    "planar": tiff(np.moveaxis(RGB, 2, 0), photometric="rgb", planarconfig="separate"),
    "jpeg in tiff": tiff(RGB, compression="jpeg"),
    "infrared channel": tiff(np.dstack([RGB, GREY * 0]), photometric="rgb", extrasamples=["unspecified"]),
    "tiff alpha": pillow(Image.fromarray(np.dstack([RGB * 0, 255 - GREY])), "TIFF"),
    "tiff cmyk": pillow(PICTURE.convert("CMYK"), "TIFF"),
    "tiff palette": pillow(PICTURE.convert("RGB").quantize(32), "TIFF"),
    "group 3": pillow(Image.fromarray(BITS), "TIFF", compression="group3"),
    "group 4": pillow(Image.fromarray(BITS), "TIFF", compression="group4"),
    "jpeg": pillow(PICTURE.convert("RGB"), "JPEG", quality=95, progressive=True),
    "jpeg cmyk": pillow(PICTURE.convert("CMYK"), "JPEG", quality=95),
    "jpeg 2000": pillow(PICTURE, "JPEG2000"),
    "jpeg 2000, 16 bits": lambda path: path.write_bytes(imagecodecs.jpeg2k_encode(RGB.astype(np.uint16) * 257)),
    "png": pillow(PICTURE, "PNG"),
    "png 12 bits in rgb 16": lambda path: path.write_bytes(imagecodecs.png_encode(RGB.astype(np.uint16) * 16)),
    "png alpha": pillow(Image.fromarray(np.dstack([GREY * 0, 255 - GREY])), "PNG"),
    "webp": pillow(PICTURE, "WEBP", lossless=True),
    "bmp": pillow(PICTURE, "BMP"),
    "pdf": pillow(PICTURE, "PDF", resolution=437, quality=95),
    "pdf, group 4": pillow(Image.fromarray(BITS), "PDF", resolution=200),
}


def read_all(path):
    frames = list_frames(path)
    for frame in frames:
        check_frame(frame, 400)
    return [read_frame(path, index) for index in range(len(frames))]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_alike_whatever_its_extension(form, tmp_path):
    FORMS[form](tmp_path / "scan.jpg")
    (grey,) = read_all(tmp_path / "scan.jpg")
    assert grey.dtype == np.uint8 and grey.shape == GREY.shape
    assert np.abs(grey.astype(int) - GREY).mean() < 4


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kept", [0.02, 0.5, 0.9])
def test_a_truncated_file_fails(form, kept, tmp_path):
    path = tmp_path / "scan"
    FORMS[form](path)
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    with pytest.raises(ImageError):
        read_all(path)


def test_a_jpeg_whose_damage_hides_its_later_scans_fails(tmp_path):
    noise = np.random.default_rng(0).integers(0, 256, (64, 64), np.uint8)
    Image.fromarray(noise).save(tmp_path / "a.jpg", progressive=True)
    data = (tmp_path / "a.jpg").read_bytes()
    last = data.rindex(b"\xff\xda")
    (tmp_path / "a.jpg").write_bytes(data[:last] + b"\xff\xe5\xff\xf0" + data[last:])  # a segment of 65,520 bytes
    with pytest.raises(ImageError, match="truncated"):
        read_frame(tmp_path / "a.jpg", 0)


def test_a_jpeg_that_is_filled_up_with_zeros_fails(tmp_path):
    data = io.BytesIO()
    PICTURE.save(data, "JPEG", comment=b"\xff\xd9")
    (tmp_path / "scan").write_bytes(data.getvalue()[:1500] + bytes(50_000))
    with pytest.raises(ImageError, match="truncated"):
        read_all(tmp_path / "scan")


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "TIFF"])
@pytest.mark.parametrize("value", range(10))
def test_orientation(kind, value, tmp_path):
    tagged = PICTURE.copy()
    tagged.getexif()[0x0112] = value
    tagged.save(tmp_path / "scan", kind, exif=tagged.getexif())
    assert np.abs(read_frame(tmp_path / "scan", 0).astype(int) - np.array(ImageOps.exif_transpose(tagged))).mean() < 3


def test_a_bad_frame_costs_only_itself_and_thumbnails_are_no_pages(tmp_path):
    path = tmp_path / "book.tif"
    with tifffile.TiffWriter(path) as writer:
        for data, kind in [(GREY, 0), (GREY[::8, ::8], 1), (GREY, 0), (GREY[::-1], 0)]:
            writer.write(data, subfiletype=kind, compression="zlib")
    with tifffile.TiffFile(path) as file:
        start = file.pages[2].dataoffsets[0]
    data = path.read_bytes()
    path.write_bytes(data[:start] + bytes(40) + data[start + 40 :])
    assert len(list_frames(path)) == 3 and np.array_equal(read_frame(path, 2), GREY[::-1])
    with pytest.raises(ImageError, match="damaged TIFF"):
        read_frame(path, 1)


def test_a_tiff_that_is_cut_between_pages_says_so(tmp_path):
    path = tmp_path / "book.tif"
    PICTURE.save(path, save_all=True, append_images=[PICTURE] * 2)
    with tifffile.TiffFile(path) as file:
        cut = file.pages[2].offset
    path.write_bytes(path.read_bytes()[:cut])
    assert [frame.error and "truncated" in frame.error for frame in list_frames(path)] == [None, None, True]


def test_the_pixel_limit_is_checked_from_the_header(tmp_path):
    data = io.BytesIO()
    PICTURE.save(data, "JPEG")
    at = data.getvalue().index(b"\xff\xc0") + 5
    (tmp_path / "scan").write_bytes(data.getvalue()[:at] + (30000).to_bytes(2) * 2 + data.getvalue()[at + 4 :])
    (frame,) = list_frames(tmp_path / "scan")
    check_frame(frame, 1000)
    with pytest.raises(ImageError, match="30000 x 30000 pixels is over the limit of 400"):
        check_frame(frame, 400)
