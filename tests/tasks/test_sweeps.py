"""What a sweep reads, and what it notices."""

import errno
import os
import shutil
from types import SimpleNamespace

import numpy as np
import pytest
from support import ALTO, catalogue_of, fingerprint, rows, run_here, write_scan, written

from deslant.tasks import plan_reading, report
from deslant.tasks.cache import records
from deslant.tasks.inputs import given
from deslant.tasks.output import RunInfo, tables
from deslant.tasks.readers import Checked
from deslant_core.errors import OutputError
from deslant_core.formats import TABLES, StoredPage
from deslant_core.formats.transcriptions import TextRow, store

_GROUP = 3  # so that a few pages fill several row groups


def write_report(out):
    with catalogue_of(out) as catalogue:
        report.write_report(catalogue)


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    for number in range(1, 8):
        write_scan(folder / "scans" / f"{number}0.png", lines=1 + number % 3)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tables, "_GROUP", _GROUP)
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
    monkeypatch.setattr(tables, "_GROUP", _GROUP)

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
    write_scan(scans / "10.png", 20.5, lines=2)  # a new scan of that leaf
    assert sweep() == {"p10"} and len(written(out, "report/pages/*.html")) == 7
    run_here(scans, tmp_path / "afresh")
    assert fingerprint(out)[0] == fingerprint(tmp_path / "afresh")[0]


@pytest.mark.parametrize("pattern", ["lines/p30*/*.png", "pages/p30*.xml", "previews/p30*", "cache/write/p30*"])
def test_an_emptied_file_is_noticed(swept, pattern):
    _, out, sweep = swept
    path, before = next(out.glob(pattern)), fingerprint(out)
    path.write_bytes(b"")
    assert sweep() == {"p30"} and path.stat().st_size and fingerprint(out) == before and sweep() == set()


@pytest.mark.parametrize(
    ("pattern", "redone", "returns"),
    [("cache/*/??", 0, False), ("report", 0, True), ("previews", 7, True), ("cache", 7, True)],
)
def test_what_a_sweep_does_about_a_part_that_was_deleted(swept, pattern, redone, returns):
    _, out, sweep = swept
    before, images, files = fingerprint(out), written(out, "pages/*.png"), set(written(out))
    for folder in list(out.glob(pattern)):
        shutil.rmtree(folder)
    left = set(written(out))
    sweep()
    assert left < files and set(written(out)) == (files if returns else left) and fingerprint(out) == before
    assert len(written(out, "pages/*.png").items() - images.items()) == redone


def test_a_table_that_rotted_in_silence_is_made_from_the_records(swept):
    scans, out, sweep = swept
    path, words = out / "words.parquet", rows(out, "words")
    status, data = path.stat(), bytearray(path.read_bytes())
    data[len(data) // 3] ^= 0xFF
    path.write_bytes(data)
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    write_scan(scans / "80.png")
    assert len(sweep()) == 8 and rows(out, "words")[: len(words)] == words


@pytest.mark.parametrize("fault", ["cut short", "missing"])
@pytest.mark.parametrize("name", TABLES)
def test_tables_that_cannot_be_copied_from_are_made_from_the_records(swept, name, fault):
    scans, out, sweep = swept
    path, before = out / f"{name}.parquet", {table: rows(out, table) for table in TABLES}
    if fault == "cut short":
        path.write_bytes(path.read_bytes()[:-100])
    else:
        path.unlink()
    (scans / "70.png").unlink()
    assert len(sweep()) == 6 and sweep() == set()
    assert all(rows(out, table) == [r for r in own if r["page_id"][:3] != "p70"] for table, own in before.items())


def test_a_table_that_cannot_be_written_leaves_all_three_as_they_were(swept, monkeypatch):
    scans, out, sweep = swept
    before = {path: path.read_bytes() for path in out.glob("*.parquet")}
    (scans / "70.png").unlink()

    def full(_):
        raise OSError(errno.ENOSPC, "")

    with monkeypatch.context() as patch, pytest.raises(OutputError, match="No space left"):
        patch.setattr(os, "fsync", full)
        sweep()
    assert {path: path.read_bytes() for path in out.glob("*.parquet")} == before
    assert sweep() == set() and len(rows(out)) == 6


def test_a_plan_of_reading_opens_the_lines_and_text_of_changed_pages_only(swept, monkeypatch):
    scans, out, sweep = swept
    opened, lines, newest_key = set(), StoredPage.lines, store.newest_key
    monkeypatch.setattr(StoredPage, "lines", lambda page: opened.add(page.row.page_id[:3]) or lines(page))
    monkeypatch.setattr(store, "newest_key", lambda out, own: opened.add(own[:3]) or newest_key(out, own))
    recogniser = SimpleNamespace(name="any", wants_scan=True)

    def plan(version="1", swept=True):
        """The pages to be read, which then count as read, and those that were opened."""
        opened.clear()
        with catalogue_of(out) as catalogue:
            jobs = plan_reading(catalogue, scans, Checked(recogniser, version), set(catalogue.pages), swept=swept)
        for job in jobs:
            store.save(out, "read", job.id, [TextRow("", "", "", False, None, None, np.zeros((2, 2)), key=job.key)])
        return {job.id[:3] for job in jobs}, set(opened)

    everyone = {f"p{number}0" for number in range(1, 8)}
    assert plan() == (everyone, everyone) and plan() == (set(), everyone)
    before = written(out)
    assert plan() == (set(), set()) and plan(swept=False) == (set(), everyone) and written(out) == before

    write_scan(scans / "25.png", lines=3)
    write_scan(scans / "10.png", 20.5, lines=2)  # a new scan of that leaf
    next(out.glob("text/read/p60*")).write_bytes(b"")
    sweep()
    assert plan() == ({"p10", "p25", "p60"},) * 2 and plan()[0] == set()
    with next(out.glob("lines/p30*/*.png")).open("ab") as image:  # `deslant text` follows no sweep
        image.write(b"\0")
    assert plan(swept=False)[0] == {"p30"}
    assert plan("2")[0] == everyone | {"p25"}


def test_a_layout_is_read_again_only_when_it_has_changed(swept, file, monkeypatch):
    scans, out, _ = swept
    path = file(
        ALTO.format(version=4, image="", lines="").replace('WIDTH="200" HEIGHT="100"', ""), name="layout/10.xml"
    )
    run_here(scans, out, path.parent)
    before = written(out, "pages/*.png")
    with monkeypatch.context() as unread:
        unread.setattr(given, "layout_bytes", None)
        run_here(scans, out)
    path.write_text(path.read_text() + " ")
    run_here(scans, out)
    assert [name[6:9] for name, time in written(out, "pages/*.png").items() if time != before[name]] == ["p10"]
