"""How folders of scans are listed, and layouts matched to them."""

import os

import pytest
from support import ALTO

from deslant_core.errors import DeslantError
from tasks.inputs import list_scans, match_layouts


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
