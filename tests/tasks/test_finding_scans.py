"""What a run must not take for scans, and scans that are there twice."""

import json
import shutil

import cv2
import pytest
from support import by_source, catalogue_of, deslant, run_here, write_scan

from deslant.cli import main
from deslant.tasks import LOCK
from deslant.tasks.catalogue import find_twins
from deslant.tasks.inputs import list_scans, without_exports


def listed(scans):
    return [file.source for file in without_exports(list_scans(scans, scans.parent / "elsewhere", None)).files]


@pytest.mark.parametrize("lost", [(), ("cache",), ("run.json", "pages.parquet")], ids=["whole", "no cache", "stopped"])
def test_results_are_known_without_their_lock_file(collection, file, tmp_path, lost):
    file("x", name="scans/1.jpg")
    shutil.copytree(collection.out, tmp_path / "scans/old", ignore=shutil.ignore_patterns(LOCK, *lost))
    assert listed(tmp_path / "scans") == ["1.jpg"]


def test_exports_among_the_scans_are_not_read_unless_they_are_all_there_is(collection, copy, tmp_path):
    scans = shutil.copytree(collection.scans, tmp_path / "scans")
    before = listed(scans)
    for form, place in {"lines": "z", "pylaia": "a/b", "page": ".", "escriptorium": "e", "pdf": "z/all.pdf"}.items():
        assert main(["export", str(copy), "--format", form, "--to", str(scans / place)]) == 0
    assert listed(scans) == before and len(list_scans(scans, copy, None).files) > 50
    assert listed(scans / "e") == [file.source for file in list_scans(scans / "e", copy, None).files]
    write_scan(scans / "e" / "p2.png")
    assert set(listed(scans)) - set(before) == {"e/p2.png"}


def test_twins_are_found_by_what_they_show(tmp_path):
    scans = tmp_path / "scans"
    for n, name in enumerate(["tif/1.tif", "tif/2.tif", "other/1.jpg"]):
        page = write_scan(scans / name, seed=n)
    cv2.imwrite(str(scans / "tif/1.png"), cv2.resize(page.image, None, fx=0.7, fy=0.7, interpolation=cv2.INTER_AREA))
    shutil.copy(scans / "tif/2.tif", scans / "again.tif")
    for name in ("blank.png", "white.png"):
        write_scan(scans / name, lines=0)
    run_here(scans, tmp_path / "out")
    for _ in range(2):
        with catalogue_of(tmp_path / "out") as catalogue:
            assert find_twins(catalogue) == [["again.tif", "tif/2.tif"], ["other/1.jpg", "tif/1.png"]]
        shutil.rmtree(tmp_path / "out/previews", ignore_errors=True)  # they are not opened again


def test_a_sweep_passes_over_exports_survives_links_to_themselves_and_names_twins(env, copy, tmp_path):
    root, out = tmp_path / "root", tmp_path / "results"
    write_scan(root / "box" / "1.png")
    shutil.copy(root / "box" / "1.png", root / "box" / "<b>.png")
    for link in (root / "loop", root / "box" / "loop", root / "box" / "loop.jpg"):
        link.symlink_to(link)
    for place in ("exports/lines", "box/lines"):
        assert main(["export", str(copy), "--format", "lines", "--to", str(root / place)]) == 0
    printed = deslant("archive", root, "--out", out, "--workers", 1, env=env, status=3)
    assert list(json.loads((out / "archive.json").read_text())["collections"]) == ["box", "loop"]
    assert {name: row["status"] for name, row in by_source(out / "box").items()} == {
        "1.png": "ok",
        "<b>.png": "ok",
        "loop.jpg": "failed",
    }
    assert "Files in no collection: exports/" in printed and "`deslant export` wrote, not read as scans" in printed
    assert "more than once: 1.png = <b>.png" in printed
    assert "1.png = &lt;b&gt;.png" in (out / "box/report/index.html").read_text()
