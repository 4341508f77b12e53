"""What a sweep reads, and what it notices."""

import os
import shutil

import pytest
from support import ALTO, fingerprint, rows, run_here, write_scan, written

from tasks import Workspace
from tasks.cache import hash_layouts, layout_hashes, records
from tasks.output import RunInfo, tables
from tasks.report import write_report


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    for number in range(1, 8):
        write_scan(folder / "scans" / f"{number}0.png", lines=1 + number % 3)
    run_here(folder / "scans", folder / "out")
    RunInfo(name="n", started="", seconds=0, scans="", settings={"strength": 1, "local_slant": "dp"}, processed=0,
            waiting=[], ignored=[], notes=[]).save(folder / "out")  # fmt: skip
    write_report(folder / "out")
    return folder


@pytest.fixture
def swept(first, tmp_path, monkeypatch):
    """A copy of a finished collection, and a function that sweeps it and says whose records were read."""
    shutil.copytree(first, tmp_path, dirs_exist_ok=True)
    read, load = set(), records.load
    monkeypatch.setattr(records, "load", lambda workspace, page_id: read.add(page_id[:3]) or load(workspace, page_id))
    monkeypatch.setattr(tables, "_GROUP", 3)

    def sweep():
        read.clear()
        run_here(tmp_path / "scans", tmp_path / "out")
        write_report(tmp_path / "out")
        return read

    return tmp_path / "scans", tmp_path / "out", sweep


def test_only_the_records_and_views_of_new_pages_and_their_neighbours_are_touched(swept, tmp_path):
    scans, out, sweep = swept
    views = written(out, "report/pages/*.html")
    assert sweep() == set() and written(out, "report/pages/*.html") == views
    write_scan(scans / "25.png", lines=3)
    assert sweep() == {"p25"}
    assert len(written(out, "report/pages/*.html").items() - views.items()) <= 4
    (scans / "50.png").unlink()
    write_scan(scans / "10.png", -10)
    assert sweep() == {"p10"} and len(written(out, "report/pages/*.html")) == 7
    run_here(scans, tmp_path / "afresh")
    assert fingerprint(out)[0] == fingerprint(tmp_path / "afresh")[0]


@pytest.mark.parametrize("pattern", ["lines/p30*/*.png", "pages/p30*.xml", "previews/p30*", "cache/write/p30*"])
def test_an_emptied_file_is_noticed(swept, pattern):
    _, out, sweep = swept
    path, before = next(out.glob(pattern)), fingerprint(out)
    path.write_bytes(b"")
    assert sweep() == {"p30"} and path.stat().st_size and fingerprint(out) == before and sweep() == set()


def test_a_table_that_rotted_in_silence_is_made_from_the_records(swept):
    scans, out, sweep = swept
    path, words = out / "words.parquet", rows(out, "words")
    status, data = path.stat(), bytearray(path.read_bytes())
    data[len(data) // 3] ^= 0xFF
    path.write_bytes(data)
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    write_scan(scans / "80.png")
    assert len(sweep()) == 8 and rows(out, "words")[: len(words)] == words


def test_a_layout_is_read_again_only_when_it_has_changed(tmp_path, file, monkeypatch):
    path, workspace = file(ALTO, name="a.xml"), Workspace(tmp_path / "out")
    with workspace.claimed():
        hashes = hash_layouts(workspace, [path, tmp_path / "gone.xml"])
        with monkeypatch.context() as patch:
            patch.setattr(layout_hashes, "layout_bytes", None)
            assert hash_layouts(workspace, hashes) == hashes and hashes[tmp_path / "gone.xml"] == "unreadable"
        path.write_text(ALTO + " ")
        assert hash_layouts(workspace, [path])[path] != hashes[path]
