"""What a sweep reads, and what it notices."""

import errno
import os
import shutil
import threading
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pyarrow.parquet as pq
import pytest
from support import ALTO, fingerprint, rows, run_here, write_scan, written

from deslant_core.errors import OutputError
from deslant_core.formats import TABLES, PageRow, Splicer, StoredPage, durably, stored_pages
from deslant_core.formats.texts import TextRow, store
from tasks import Workspace, plan_reading
from tasks.cache import LayoutHashes, layout_hashes, ledger, records
from tasks.output import Caption, RunInfo, tables, write_tables
from tasks.report import write_report

_GROUP = 3  # so that a few pages fill several row groups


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


@pytest.mark.parametrize("fault", ["footer", "cut short", "missing", "ledger"])
@pytest.mark.parametrize("name", TABLES)
def test_tables_that_cannot_be_copied_from_are_made_from_the_records(swept, name, fault):
    scans, out, sweep = swept
    path, before = out / f"{name}.parquet", {table: rows(out, table) for table in TABLES}
    status, data = path.stat(), path.read_bytes()
    if fault == "footer":  # the least page id of the first group, by which a filter would pass it over
        at = data.index(b"p10-", len(data) - 8 - int.from_bytes(data[-8:-4], "little"))
        path.write_bytes(data[:at] + b"q" + data[at + 1 :])
        os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    elif fault == "cut short":
        path.write_bytes(data[:-100])
    elif fault == "missing":
        path.unlink()
    else:
        table = pq.read_table(path := out / "cache" / "tables.parquet")
        groups = table.schema.metadata[b"groups"].replace(name.encode(), b'"')
        pq.write_table(table.replace_schema_metadata(table.schema.metadata | {b"groups": groups}), path)
    (scans / "70.png").unlink()
    assert len(sweep()) == 6 and sweep() == set()
    assert all(rows(out, table) == [r for r in own if r["page_id"][:3] != "p70"] for table, own in before.items())


@pytest.fixture
def many(first, tmp_path, monkeypatch):
    """Functions that store a record, and that write the tables, check them, and count the pages that were encoded."""
    workspace, fresh, encoded = Workspace(tmp_path / "out"), Workspace(tmp_path / "fresh"), []
    samples, stored, changed, write = list(stored_pages(first / "out")), {}, set(), Splicer.write
    monkeypatch.setattr(tables, "_GROUP", 4)
    monkeypatch.setattr(Splicer, "write", lambda self, table: encoded.append(table) or write(self, table))

    def put(page_id, sample):
        page = samples[sample] if sample is not None else None
        row = page.row if page else PageRow("", "gone.png", 0, "0" * 64, "failed", "unreadable")
        parts = [row], *([page.lines(), page.words()] if page else [[], []])
        stored[page_id] = records.Record("key", *(tuple(replace(r, page_id=page_id) for r in own) for own in parts))
        changed.add(page_id)
        for each in (workspace, fresh):
            each.scratch.mkdir(parents=True, exist_ok=True)
            records.store(each, stored[page_id])

    def check(page_ids, accepted=None, captions=None):
        ledger.forget(fresh)
        (fresh.out / "pages.parquet").unlink(missing_ok=True)
        write_tables(fresh, page_ids, accepted or {}, (), captions or {})
        encoded.clear()
        write_tables(workspace, page_ids, accepted or {}, set(page_ids) - changed, captions or {})
        changed.clear()
        for name in TABLES:
            ids = [row.page_id for page_id in page_ids for row in getattr(stored[page_id], name)]
            table = pq.read_table(workspace.out / f"{name}.parquet", page_checksum_verification=True)
            assert table["page_id"].to_pylist() == ids and table.equals(pq.read_table(fresh.out / f"{name}.parquet"))
        return sum(len(table) for table in encoded if "status" in table.column_names)

    return put, check


def test_only_the_row_groups_about_a_change_are_encoded(many):
    put, check = many
    ids = [f"p{number:02}" for number in range(48)]
    for number, page_id in enumerate(ids):
        put(page_id, None if 8 <= number < 26 else number % 7)  # whole groups have no lines
    assert check(ids) == 48 and check(ids) == 0
    for at, page_id in ((30, "middle"), (0, "first"), (50, "last"), (16, "among-failures")):
        put(page_id, 2)
        ids.insert(at, page_id)
        assert 0 < check(ids) <= 16
    put("p40", 0)
    assert 0 < check(ids) <= 8
    for page_id in ("p33", "first", "among-failures"):
        ids.remove(page_id)
        assert check(ids) <= 16
    assert 0 < check(ids, {"p44": "yes"}) <= 8
    assert 0 < check(ids, {"p44": "yes"}, {"p03": Caption("1r")}) <= 8
    assert 0 < check(ids) <= 16
    assert check(ids[20:] + ids[:20]) <= 24
    assert check([]) == 0


def test_a_table_that_cannot_be_written_leaves_all_three_as_they_were(swept, monkeypatch):
    scans, out, sweep = swept
    before = {path: path.read_bytes() for path in out.glob("*.*") if path.is_file()}
    (scans / "70.png").unlink()

    def full(_):
        raise OSError(errno.ENOSPC, "")

    with monkeypatch.context() as patch, pytest.raises(OutputError, match="No space left"):
        patch.setattr(os, "fsync", full)
        sweep()
    assert {path: path.read_bytes() for path in out.glob("*.*") if path.is_file()} == before
    assert sweep() == set() and len(rows(out)) == 6


def test_a_plan_of_reading_opens_the_lines_and_text_of_changed_pages_only(swept, monkeypatch):
    scans, out, sweep = swept
    workspace, opened, lines, newest_key = Workspace(out), set(), StoredPage.lines, store.newest_key
    monkeypatch.setattr(StoredPage, "lines", lambda page: opened.add(page.row.page_id[:3]) or lines(page))
    monkeypatch.setattr(store, "newest_key", lambda out, own: opened.add(own[:3]) or newest_key(out, own))
    recogniser = SimpleNamespace(name="any", wants_scan=True)

    def plan(version="1", swept=True):
        """The pages to be read, which then count as read, and those that were opened."""
        opened.clear()
        jobs = plan_reading(workspace, scans, recogniser, version, swept=swept)
        for job in jobs:
            store.save(out, "read", job.id, [TextRow("", "", "", False, None, None, np.zeros((2, 2)), key=job.key)])
        return {job.id[:3] for job in jobs}, set(opened)

    everyone = {f"p{number}0" for number in range(1, 8)}
    assert plan() == (everyone, everyone) and plan() == (set(), everyone)
    before = written(out)
    assert plan() == (set(), set()) and plan(swept=False) == (set(), everyone) and written(out) == before

    write_scan(scans / "25.png", lines=3)
    write_scan(scans / "10.png", -10)
    next(out.glob("text/read/p60*")).write_bytes(b"")
    sweep()
    assert plan() == ({"p10", "p25", "p60"},) * 2 and plan()[0] == set()
    (out / "cache" / "readings.parquet").write_bytes(b"PAR1")
    assert plan() == (set(), everyone | {"p25"})
    with next(out.glob("lines/p30*/*.png")).open("ab") as image:  # `deslant text` follows no sweep
        image.write(b"\0")
    assert plan(swept=False)[0] == {"p30"}
    assert plan("2")[0] == everyone | {"p25"}
    ledger.forget(workspace)
    assert plan("2") == plan("2") == (set(), everyone | {"p25"})


def test_a_layout_is_read_again_only_when_it_has_changed(tmp_path, file, monkeypatch):
    path, other, workspace = file(ALTO, name="a.xml"), file(ALTO + "  ", name="b.xml"), Workspace(tmp_path / "out")
    with workspace.claimed():
        with LayoutHashes(workspace) as first:
            hashes = first.of([path, tmp_path / "gone.xml"]) | first.of([other])
        with monkeypatch.context() as unread:
            unread.setattr(layout_hashes, "layout_bytes", None)
            assert LayoutHashes(workspace).of(hashes) == hashes
        path.write_text(ALTO + " ")
        with pytest.raises(KeyboardInterrupt), LayoutHashes(workspace) as interrupted:
            changed = interrupted.of([path])
            raise KeyboardInterrupt
        assert changed[path] != hashes[path] and hashes[tmp_path / "gone.xml"] == "unreadable"
        monkeypatch.setattr(layout_hashes, "layout_bytes", None)
        assert LayoutHashes(workspace).of([path, other]) == changed | {other: hashes[other]}
        with LayoutHashes(workspace) as without:
            without.of([other])
        assert pq.read_table(workspace.cache / "layouts.parquet")["sha256"].to_pylist() == [hashes[other]]


def test_a_write_that_fails_while_the_disk_catches_up_is_not_forgotten(tmp_path, monkeypatch):
    failed = threading.Event()

    def once(_):
        if not failed.is_set():
            failed.set()
            raise OSError(errno.EIO, "lost")

    monkeypatch.setattr(os, "fsync", once)
    with pytest.raises(OSError, match="lost"), durably(tmp_path / "table") as stream:
        stream.write(b"rows")
        failed.wait(60)
