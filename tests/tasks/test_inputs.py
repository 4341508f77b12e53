"""How folders of scans are listed, and layouts matched to them."""

import os
import zipfile

import pytest
from support import ALTO

from deslant.tasks import inputs
from deslant.tasks.inputs import list_scans
from deslant_core.errors import DeslantError
from deslant_core.formats import read_layout


def match_layouts(given, files, out):
    return inputs.match_layouts(given, inputs.layout_files(given, out), files)


def test_layouts_match_by_stem_then_by_the_name_inside_and_never_across_folders(file, tmp_path):
    for name in ("a/1.jpg", "b/1.jpg", "2.jpg", "3.tif", "4.jpg"):
        file("x", name=f"scans/{name}")
    for name, image in [("a/page/1.xml", "1.jpg"), ("deep/2.xml", ""), ("export-77.xml", "3.jpg")]:
        file(ALTO.format(version=4, image=image, lines=""), name=f"layout/{name}")
    file("<mets", name="layout/mets.xml")
    found = match_layouts(
        tmp_path / "layout", list_scans(tmp_path / "scans", tmp_path / "out", None).files, tmp_path / "out"
    )
    assert {scan: path.name for scan, path in found.items()} == {
        b"a/1.jpg": "1.xml",
        b"2.jpg": "2.xml",
        b"3.tif": "export-77.xml",
    }


def matches(tmp_path, scans, layouts, form="tree"):
    """For each scan, its layout's place in the export. `layouts` gives the image that each file names."""
    files = {name: ALTO.format(version=4, image=image, lines="") for name, image in layouts.items()}
    files |= {name: '<PcGts><Page imageFilename=""/></PcGts>' for name, image in layouts.items() if image is None}
    files |= {"7/Title/mets.xml": "<mets/>", "7/Title/metadata.xml": "<trpDocMetadata/>", "__MACOSX/1.xml": ""}
    loose = {f"scans/{name}": "x" for name in scans} | {
        f"given/{n}": text for n, text in files.items() if form == "tree"
    }
    for name, text in loose.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    root = tmp_path / "given"
    if form != "tree":
        root.mkdir()
        with zipfile.ZipFile(root := root / "export.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for name, text in files.items():
                archive.writestr(name.replace("/", "\\") if form == "zip from Windows" else name, text)
    listed = list_scans(tmp_path / "scans", tmp_path / "out", None).files
    found = match_layouts(root.parent if form == "zip in a folder" else root, listed, tmp_path / "out")
    assert all(read_layout(path) is not None for path in found.values())
    return {scan: path.relative_to(root).as_posix() for scan, path in found.items()}


@pytest.mark.parametrize("form", ["tree", "zip", "zip from Windows", "zip in a folder"])
def test_an_export_is_taken_as_it_was_downloaded(tmp_path, form):
    scans = ["Title/1.jpg", "Other/1.jpg", "Third/1.jpg", "été.jpg", "f3.tif", "metadata.jpg", "book.pdf"]
    layouts = {
        "7/Title/alto/1.xml": "1.jpg",
        "7/Title/page/1.xml": None,
        "8/Other/page/1.xml": "1.jpg",
        "8/Other/page/0002_été.xml": "0002_été.jpg",
        "8/Other/page/0003_x.xml": "f3.tif",
        "book.pdf_page_2.xml": "book.pdf_page_2.png",
    }
    assert matches(tmp_path, scans, layouts, form) == {
        b"Title/1.jpg": "7/Title/page/1.xml",
        b"Other/1.jpg": "8/Other/page/1.xml",
        "été.jpg".encode(): "8/Other/page/0002_été.xml",
        b"f3.tif": "8/Other/page/0003_x.xml",
        (b"book.pdf", 1): "book.pdf_page_2.xml",
    }


def test_a_layout_that_could_be_of_two_scans_is_given_to_neither(tmp_path):
    layouts = {"1.xml": "1.jpg", "7/A/page/2.xml": "2.jpg", "8/B/page/2.xml": "2.jpg"}
    assert matches(tmp_path, ["a/1.jpg", "b/1.jpg", "2.jpg"], layouts) == {}


def test_a_zip_that_was_cut_short_is_named(file, tmp_path):
    with pytest.raises(DeslantError, match=r"the layouts in export\.zip cannot be read"):
        match_layouts(file("PK\3\4", name="export.zip"), [], tmp_path / "out")


def test_listing(file, tmp_path):
    scans = ["p2.jpg", "P3.TIF", "p10.jpg", "p10.png", "p10a.jpg", os.fsdecode(b"r\xe9.jpg"), "z/1.jpg", "ü.jpg"]
    for name in [
        *scans,
        "out/pages/a.png",
        "old/.deslant.lock",
        "old/b.png",
        "._p2.jpg",
        "Thumbs.db",
        "a.md5",
        "q.jpg.part",
    ]:
        file("x", name=name)
    file("%PDF-1.4", name="q.dat")
    (tmp_path / "z" / "loop").symlink_to(tmp_path)
    listing = list_scans(tmp_path, tmp_path / "out", None)
    expected = [*scans[:5], "q.dat", "r\\xe9.jpg", "ü.jpg", "z/1.jpg"]
    assert [found.source for found in listing.files] == expected and listing.ignored == ["a.md5", "q.jpg.part"]
    ids = [found.id for found in listing.files]
    assert len(set(ids)) == len(ids) and all(name[0].isalpha() and "." not in name for name in ids)


def test_an_empty_or_missing_folder_is_an_error(tmp_path):
    for folder, message in [(tmp_path, "no scans in"), (tmp_path / "gone", "does not exist")]:
        with pytest.raises(DeslantError, match=message):
            list_scans(folder, tmp_path / "out", None)


def test_results_are_never_written_among_the_scans(file, tmp_path):
    file("x", name="pages/1.png")
    for scans in (tmp_path, tmp_path / "pages"):
        with pytest.raises(DeslantError, match="among the scans"):
            list_scans(scans, tmp_path, None)
