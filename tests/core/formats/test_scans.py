"""Decoding scans in the forms that archives hold."""

import io
import logging
import sys
import warnings
import zlib

import imagecodecs
import numpy as np
import pillow_heif
import pytest
import tifffile
from PIL import Image, ImageOps

from deslant_core.errors import ImageError
from deslant_core.formats.scans import check_frame, is_plain, kind_of, list_frames, read_frame, squared
from deslant_core.formats.scans.colour import read_original
from deslant_core.synthetic import draw_page, draw_word

GREY = draw_word("harbour")
RGB, BITS = np.dstack([GREY] * 3), GREY > 127
PICTURE = Image.fromarray(GREY)


def pillow(image, kind, **options):
    return lambda path: image.save(path, kind, **options)


def tiff(data, **options):
    return lambda path: tifffile.imwrite(path, data, **options)


def encoded(encode, data, **options):
    return lambda path: path.write_bytes(encode(data, **options))


def behind_a_preview(path, flag=1):
    with tifffile.TiffWriter(path) as writer:
        writer.write(GREY[::4, ::4], subfiletype=flag, subifds=1, metadata=None)
        writer.write(GREY, metadata=None)


def palette_with_alpha(path):
    """The paper is black but transparent, and the palette is in no order."""
    image = Image.fromarray(np.dstack([np.where(GREY > 250, 0, GREY) ^ 0x55, (GREY <= 250) * 255]).astype(np.uint8))
    image.putpalette([level ^ 0x55 for level in range(256) for _ in range(3)])
    image.save(path, "TIFF")


def pnm(magic, top, samples):
    head = f"{magic}\n# a scanner's note\n{GREY.shape[1]} {GREY.shape[0]}\n{top}\n"
    return lambda path: path.write_bytes(head.encode() + samples)


DEEP, DEEP_RGB = GREY.astype(np.uint16) * 16, RGB.astype(np.uint16) * 16
FORMS = {
    "behind a preview": behind_a_preview,
    "behind a preview without a flag": lambda path: behind_a_preview(path, 0),
    "tiff palette with alpha": palette_with_alpha,
    "jpeg, 12 bits": encoded(imagecodecs.jpeg_encode, DEEP, level=95, bitspersample=12),
    "jpeg, 12 bits in colour": encoded(imagecodecs.jpeg_encode, DEEP_RGB, level=95, bitspersample=12),
    "jpeg, lossless": encoded(imagecodecs.jpeg_encode, GREY, lossless=True),
    "jpeg, lossless in colour": encoded(imagecodecs.jpeg_encode, RGB, lossless=True),
    "jpeg, lossless, 16 bits": encoded(imagecodecs.jpeg_encode, DEEP * 16, lossless=True, bitspersample=16),
    "jpeg, lossless, 6 bits": encoded(imagecodecs.jpeg_encode, GREY >> 2, lossless=True, bitspersample=6),
    "jpeg, lossless, as cameras code it": encoded(imagecodecs.ljpeg_encode, DEEP, bitspersample=12),
    "jpeg xl": encoded(imagecodecs.jpegxl_encode, GREY, distance=0.5),
    "jpeg xl in a container, 16 bits": encoded(imagecodecs.jpegxl_encode, DEEP_RGB * 16, usecontainer=True),
    "jpeg xl alpha": encoded(imagecodecs.jpegxl_encode, np.dstack([RGB * 0, 255 - GREY])),
    "pbm": pillow(Image.fromarray(BITS), "PPM"),
    "pgm": pillow(PICTURE, "PPM"),
    "pgm, 12 bits": pnm("P5", 4095, DEEP.astype(">u2").tobytes()),
    "pgm as text": pnm("P2", 255, " ".join(map(str, GREY.ravel())).encode()),
    "ppm": pillow(PICTURE.convert("RGB"), "PPM"),
    "ppm, 16 bits": pnm("P6", 65535, (DEEP_RGB * 16).astype(">u2").tobytes()),
    "gif": pillow(PICTURE, "GIF"),
    "avif": encoded(imagecodecs.avif_encode, GREY, level=95, speed=10),
    "avif, 12 bits": encoded(imagecodecs.avif_encode, DEEP_RGB, level=95, speed=10, bitspersample=12),
    "heic": lambda path: pillow_heif.from_pillow(PICTURE.convert("RGB")).save(path, quality=90),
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


@pytest.mark.parametrize("kind", ["PNG", "JPEG", "TIFF", "AVIF"])
@pytest.mark.parametrize("value", range(10))
def test_orientation(kind, value, tmp_path):
    tagged = PICTURE.copy()
    tagged.getexif()[0x0112] = value
    tagged.save(tmp_path / "scan", kind, exif=tagged.getexif().tobytes(), speed=10)
    assert np.abs(read_frame(tmp_path / "scan", 0).astype(int) - np.array(ImageOps.exif_transpose(tagged))).mean() < 3


@pytest.mark.parametrize("kind", ["HEIC", "JPEG XL"])
def test_a_photograph_is_turned_once(kind, tmp_path):
    exif, data = Image.Exif(), io.BytesIO()
    exif[0x0112] = 6
    if kind == "HEIC":
        pillow_heif.from_pillow(PICTURE).save(tmp_path / "scan", exif=exif.tobytes(), quality=90)
    else:
        PICTURE.save(data, "JPEG", exif=exif, quality=95)
        (tmp_path / "scan").write_bytes(imagecodecs.jpegxl_encode_jpeg(data.getvalue()))
    (grey,) = read_all(tmp_path / "scan")
    assert np.abs(grey.astype(int) - np.rot90(GREY, -1)).mean() < 3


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


@pytest.mark.parametrize("tile", [None, (32, 32)])
@pytest.mark.parametrize("fault", ["short", "empty", "unlisted"])
def test_a_tiff_that_lacks_some_pixels_is_not_filled_up_with_black(tile, fault, tmp_path, caplog):
    tifffile.imwrite(path := tmp_path / "a.tif", GREY, compression="zlib", rowsperstrip=32, tile=tile)
    with tifffile.TiffFile(path, mode="r+") as file:
        page, piece = file.pages.first, zlib.compress(b"\xff" * 101)
        first, _, *rest = page.databytecounts
        sizes = {"short": (first, len(piece), *rest), "empty": (first, 0, *rest), "unlisted": page.databytecounts[:-1]}
        if fault == "short":
            file.filehandle.seek(page.dataoffsets[1])
            file.filehandle.write(piece)
        page.tags["TileByteCounts" if tile else "StripByteCounts"].overwrite(sizes[fault])
    for read in (read_frame, read_original):
        with caplog.at_level(logging.CRITICAL, "tifffile"), pytest.raises(ImageError, match="damaged TIFF"):
            read(path, 0)


@pytest.mark.parametrize("form", ["tiff palette", "group 4", "planar", "jpeg, lossless", "jpeg xl", "png", "pdf"])
def test_whatever_a_damaged_header_causes_is_called_damage(form, tmp_path):
    FORMS[form](path := tmp_path / "scan")
    sound, random, refused = path.read_bytes(), np.random.default_rng(0), 0
    for at, value in zip(random.integers(-200, 200, 120), random.choice([0, 1, 2, 3, 255], 120), strict=True):
        data = bytearray(sound)
        data[at] = value
        path.write_bytes(data)
        try:
            check_frame(list_frames(path)[0], 1)
            read_frame(path, 0)
        except ImageError:
            refused += 1
    assert refused


def deprecated(*_, **__):
    warnings.warn("this decoder will go", DeprecationWarning, stacklevel=2)


@pytest.mark.parametrize(
    ("name", "stand_in", "error"),
    [
        ("deslant_core.formats.scans.single.imagecodecs", sys, AttributeError),
        ("imagecodecs.jpeg_decode", imagecodecs.zlib_decode, TypeError),
        ("imagecodecs.jpeg_decode", deprecated, DeprecationWarning),
        ("deslant_core.formats.scans.single.oriented", lambda grey, _: grey.reshape(7), ValueError),
    ],
    ids=["decoder removed", "arguments changed", "decoder deprecated", "our own slip"],
)
def test_a_fault_of_ours_is_not_blamed_on_the_file(name, stand_in, error, tmp_path, monkeypatch):
    FORMS["jpeg"](tmp_path / "scan")
    monkeypatch.setattr(name, stand_in)
    with pytest.raises(error) as raised:
        read_frame(tmp_path / "scan", 0)
    assert not isinstance(raised.value, ImageError)


RED = np.dstack([np.full_like(GREY, 255), GREY, GREY])
INK = np.dstack([255 - GREY, GREY * 0, GREY * 0, 255 - GREY])  # red, dimmed by its alpha
COLOURED = {
    "rgb": tiff(RED),
    "palette": pillow(Image.fromarray(RED).quantize(64), "TIFF"),
    "cmyk": pillow(Image.fromarray(RED).convert("CMYK"), "TIFF"),
    "ycbcr": pillow(Image.fromarray(RED).convert("YCbCr"), "TIFF"),
    "alpha": tiff(INK | np.uint8([255, 0, 0, 0]), photometric="rgb", extrasamples=["unassalpha"]),
    "applied alpha": tiff(INK, photometric="rgb", extrasamples=["assocalpha"]),
    "turned": tiff(np.rot90(RED), extratags=[(0x0112, "H", 1, 6)]),
}


@pytest.mark.parametrize("form", COLOURED)
def test_a_tiff_is_shown_in_its_colours(form, tmp_path):
    COLOURED[form](tmp_path / "scan")
    assert np.abs(read_original(tmp_path / "scan", 0).pixels.astype(int) - RED).mean() < 1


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


PAGES = [draw_page(lines=5, body=10, seed=seed).image[:320, :480] for seed in range(2)]


@pytest.mark.parametrize("tile", [None, (64, 64)])
def test_levels_without_a_flag_are_no_pages_but_another_page_of_half_the_size_is(tile, tmp_path):
    first, second = PAGES
    thumbnail = np.array(Image.fromarray(first).resize((100, 67)))
    with tifffile.TiffWriter(tmp_path / "book.tif") as writer:
        for data in (thumbnail, first, first[::2, ::2], first[::4, ::4], second, first[::2, ::2]):
            writer.write(data, tile=tile, metadata=None)
    found = read_all(tmp_path / "book.tif")
    assert len(found) == 3 and all(map(np.array_equal, found, (first, second, first[::2, ::2])))


def test_a_pyramid_without_flags_may_go_down_to_a_pixel(tmp_path):
    grain = np.random.default_rng(0).integers(0, 256, (701, 503), np.uint8)
    with tifffile.TiffWriter(tmp_path / "a.tif") as writer:
        for level in range(11):
            writer.write(grain[:: 2**level, :: 2**level], metadata=None)
    assert len(list_frames(tmp_path / "a.tif")) == 1


def test_each_page_behind_its_preview_is_read_and_turned_as_the_preview_says(tmp_path):
    with tifffile.TiffWriter(tmp_path / "book.tif") as writer:
        for page in PAGES:
            writer.write(page[::8, ::8], subfiletype=1, subifds=2, metadata=None, extratags=[(0x0112, "H", 1, 3)])
            writer.write(page[::2, ::2], subfiletype=1, metadata=None)
            writer.write(page, metadata=None)
    assert np.array_equal(read_all(tmp_path / "book.tif"), np.array(PAGES)[:, ::-1, ::-1])


@pytest.mark.parametrize("kind", ["GIF", "JPEG XL", "HEIC"])
def test_each_frame_is_a_page(kind, tmp_path):
    first, second = map(Image.fromarray, PAGES)
    if kind == "GIF":
        first.save(tmp_path / "scan", kind, save_all=True, append_images=[second])
    elif kind == "HEIC":
        pictures = pillow_heif.from_pillow(first)
        pictures.add_from_pillow(second)
        pictures.save(tmp_path / "scan", quality=90)
    else:
        (tmp_path / "scan").write_bytes(imagecodecs.jpegxl_encode(np.array(PAGES)[..., None], effort=1))
    assert np.abs(np.array(read_all(tmp_path / "scan"), int) - PAGES).mean(axis=(1, 2)).max() < 3


@pytest.mark.parametrize("shape", [(8, 8), (64, 96), (600, 800), (513, 77), (3, 9000)])
def test_the_size_of_jpeg_xl_comes_from_its_header(shape, tmp_path):
    (tmp_path / "scan").write_bytes(imagecodecs.jpegxl_encode(np.zeros(shape, np.uint8), effort=1))
    assert [(frame.height, frame.width) for frame in list_frames(tmp_path / "scan")] == [shape]


def test_heic_without_its_extra_names_it(tmp_path, monkeypatch):
    FORMS["heic"](tmp_path / "scan")
    monkeypatch.setitem(sys.modules, "pillow_heif", None)
    with pytest.raises(ImageError, match="install deslant with its `heic` extra"):
        list_frames(tmp_path / "scan")


@pytest.mark.parametrize("start", ["P1 12 notes on the box", "\0\0\0\x18ftypisom\0\0\0\0isommp42 heic"])
def test_notes_and_films_are_no_scans(file, start):
    assert kind_of(file(start)) is None


@pytest.mark.parametrize("form", ["jpeg, 12 bits", "jpeg, lossless", "behind a preview", "tiff palette with alpha"])
def test_a_file_that_other_programs_misread_is_not_passed_on(form, tmp_path):
    FORMS[form](tmp_path / "scan")
    assert not is_plain(tmp_path / "scan")


@pytest.mark.parametrize("kind", ["TIFF", "PNG", "JPEG", "BMP"])
@pytest.mark.parametrize(
    ("dpi", "aspect"), [((204, 98), 204 / 98), ((200, 400), 0.5), ((300, 299), 1), ((300, 1), 1), ((1, 1), 1)]
)
def test_the_shape_of_a_pixel_comes_from_the_two_resolutions(kind, dpi, aspect, tmp_path):
    PICTURE.save(tmp_path / "scan", kind, dpi=dpi)
    (frame,) = list_frames(tmp_path / "scan")
    height, width = squared(read_frame(tmp_path / "scan", 0), frame.aspect).shape
    assert frame.aspect == pytest.approx(aspect, 0.001) and height >= GREY.shape[0] and width >= GREY.shape[1]
    assert height / width == pytest.approx(aspect * GREY.shape[0] / GREY.shape[1], 0.01)


@pytest.mark.parametrize("kind", ["TIFF", "JPEG", "WEBP"])
def test_the_shape_of_a_pixel_turns_with_the_page(kind, tmp_path):
    exif = Image.Exif()
    exif.update({0x0112: 6, 0x011A: 200, 0x011B: 100, 0x0128: 2})
    PICTURE.save(tmp_path / "scan", kind, exif=exif)
    assert list_frames(tmp_path / "scan")[0].aspect == 0.5


def test_a_jpeg_with_exif_alone_has_two_resolutions_too(tmp_path):
    exif, data = Image.Exif(), io.BytesIO()
    exif.update({0x011A: 200, 0x011B: 100, 0x0128: 2})
    PICTURE.save(data, "JPEG", exif=exif)
    (tmp_path / "scan").write_bytes(b"\xff\xd8" + data.getvalue()[data.getvalue().index(b"\xff\xe1") :])
    assert list_frames(tmp_path / "scan")[0].aspect == 2


def test_every_image_of_a_pnm_file_is_a_page(tmp_path):
    path = tmp_path / "feeder.pnm"
    path.write_bytes(
        b"P5\n# one\n2 1\n15\n\x00\x0f" + b"P4 9 1\n\x80\x80" + b"\nP6 1 1 255\n\x80\x80\x80" + b"P5 2 2 255\n\0"
    )
    assert [(frame.width, frame.height) for frame in list_frames(path)] == [(2, 1), (9, 1), (1, 1), (2, 2)]
    assert [read_frame(path, i).tolist() for i in range(3)] == [[[0, 255]], [[0, *[255] * 7, 0]], [[128]]]
    with pytest.raises(ImageError, match="truncated"):
        read_frame(path, 3)


@pytest.mark.parametrize("step", [1, 3])
def test_a_dng_is_read_by_its_full_size_preview_or_refused_as_raw(tmp_path, step):
    with tifffile.TiffWriter(path := tmp_path / "a.dng") as writer:
        writer.write(RGB[::9, ::9], photometric="rgb", subfiletype=1, subifds=2, metadata=None)
        pattern = [(33421, "H", 2, (2, 2)), (33422, "B", 4, (0, 1, 1, 2))]
        writer.write(np.pad(GREY, 2).astype(np.uint16), photometric=32803, extratags=pattern, metadata=None)
        writer.write(RGB[::step, ::step], photometric="rgb", subfiletype=1, metadata=None)
    (frame,) = list_frames(path)
    if step == 1:
        assert frame.error is None and np.array_equal(read_frame(path, 0), GREY)
    else:
        assert "camera raw" in frame.error
