"""`deslant run` and `archive`, with the real Prefect."""

import json
import os
import shutil
import threading
from collections import Counter
from datetime import UTC, datetime

import cv2
import numpy as np
import pyarrow.parquet as pq
import pytest
from support import (
    api,
    by_source,
    deslant,
    fingerprint,
    fired,
    last_run,
    rows,
    wait_for,
    with_faults,
    write_scan,
    written,
)

from deslant_core import process_page

STAGES = ["read", "detect", "clean", "main-body", "fragments", "page-slant", "lines", "words", "local-slant", "write"]


def changed(out, before):
    return {name for name, time in written(out).items() if before.get(name) != time}


def test_tables(collection):
    pages = by_source(collection.out)
    assert list(pages) == [collection.odd_name, "p2.png", "p10.jpg", "p10.png", "z/blank.png", "z/cut.jpg"]
    assert [page["status"] for page in pages.values()] == ["ok"] * 4 + ["blank", "failed"]
    assert [page["slant_deg"] for page in pages.values()][:4] == pytest.approx([40, 30, -15, 10], abs=1.5)
    assert pages["z/cut.jpg"]["error"] == "z/cut.jpg: the JPEG data is truncated"
    lines, words = rows(collection.out, "lines"), rows(collection.out, "words")
    assert len({line["line_id"] for line in lines}) == len(lines) == 24
    assert {word["line_id"] for word in words} == {line["line_id"] for line in lines}
    assert all(cv2.imread(str(collection.out / line["image"]), -1).shape == (64, line["image_width"]) for line in lines)
    assert all(pq.read_schema(p).metadata[b"deslant.format_version"] == b"1" for p in collection.out.rglob("*.parquet"))


def test_the_terminal_shows_a_summary_and_no_log(collection):
    assert "6 pages: " in collection.printed and "z/cut.jpg" in collection.printed and "notes.txt" in collection.printed
    assert (
        "ETA" in collection.printed and "Task run" not in collection.printed and ".DS_Store" not in collection.printed
    )


def test_the_flow_gives_what_process_page_gives(collection):
    page = by_source(collection.out)["p2.png"]
    assert np.array_equal(
        cv2.imread(str(collection.out / page["image"]), 0), process_page(collection.drawn["p2.png"].image).image
    )


def test_the_prefect_ui_has_stages_logs_artifacts_and_an_honest_state(collection, env):
    url = env["PREFECT_API_URL"]
    run = api(url, "/flow_runs/filter", {"flow_runs": {"name": {"any_": ["letters"]}}, "sort": "START_TIME_ASC"})[0]
    assert (run["state"]["name"], run["state"]["type"]) == ("CompletedWithFailures", "COMPLETED")
    assert run["state"]["message"].endswith("Failed: z/cut.jpg")
    own = {"flow_runs": {"id": {"any_": [run["id"]]}}}
    wait_for(lambda: {*STAGES, "report"} <= {task["name"].split(":")[0] for task in api(url, "/task_runs/filter", own)})
    logs = api(url, "/logs/filter", {"logs": {"flow_run_id": {"any_": [run["id"]]}, "level": {"ge_": 40}}})
    assert [log["message"] for log in logs] == ["z/cut.jpg: the JPEG data is truncated"]
    artifacts = {found["description"]: found["data"] for found in api(url, "/artifacts/filter", own)}
    assert (
        artifacts["6 of 6 pages done"] == 100
        and "truncated" in artifacts["Failed pages"]
        and "blank" in artifacts["Summary"]
    )


def test_a_second_run_opens_no_scan_and_recomputes_nothing(collection, copy, env, tmp_path):
    before = written(copy)
    spying, (opened,) = with_faults(env, tmp_path, {"path": "/letters/p", "within": "<module>", "action": "count"})
    assert "0 pages needed work" in deslant(
        "run", collection.scans, "--out", copy, "--max-failed-share", 0.1, env=spying, status=3
    )
    assert not fired(opened) and fingerprint(copy) == fingerprint(collection.out)
    kept = ("cache/", "pages", "lines", "words", "report/pages/")
    assert not [name for name in changed(copy, before) if name.startswith(kept)]
    assert last_run(env["PREFECT_API_URL"], "letters")["state"]["type"] == "FAILED"


def test_a_dp_setting_recomputes_only_dp_and_the_output_and_prune_drops_the_old(collection, copy, env):
    before = written(copy)
    deslant("run", collection.scans, "--out", copy, "--dp-evidence", 2, "--workers", 1, env=env, status=3)
    assert {name.split("/")[1] for name in changed(copy, before) if name.startswith("cache/")} == {
        "local_slant",
        "write",
    }
    assert "Would remove 5 files" in deslant("cache", "prune", copy, "--dry-run")
    kept = written(copy)
    deslant("cache", "prune", copy, "--outputs")
    assert set(kept) - set(written(copy)) == {name for name in before if name.startswith("cache/local_slant/")}


def test_deleted_output_and_damaged_cache_come_back(collection, copy, env):
    pages = by_source(copy)
    (copy / pages["p2.png"]["image"]).unlink()
    (copy / "words.parquet").unlink()
    shutil.rmtree(copy / "lines" / pages["p10.png"]["page_id"])
    (copy / "cache" / "write" / f"{pages['p10.jpg']['page_id']}.parquet").write_bytes(b"")
    for path in (copy / "cache").glob("[cl][li]*/*/*.parquet"):
        data = bytearray(path.read_bytes())
        data[len(data) // 3] ^= 0xFF
        path.write_bytes(data)
    assert "3 pages needed work" in deslant("run", collection.scans, "--out", copy, "--workers", 1, env=env, status=3)
    assert fingerprint(copy) == fingerprint(collection.out)


def test_a_damaged_table_is_written_again_though_no_page_changed(collection, copy, env):
    data = bytearray((copy / "lines.parquet").read_bytes())
    data[len(data) // 3] ^= 0xFF
    (copy / "lines.parquet").write_bytes(data)
    assert "0 pages needed work" in deslant("run", collection.scans, "--out", copy, env=env, status=3)
    assert fingerprint(copy) == fingerprint(collection.out)


def test_overrides_redo_just_their_pages(collection, copy, env):
    pages = by_source(copy)
    (copy / "overrides.csv").write_text(
        f"page;slant;turn;skip\n{pages['p2.png']['page_id']};12,5;;\nz/cut.jpg;;;x\np10.jpg;;2;\nnone;1;;"
    )
    printed = deslant("run", collection.scans, "--out", copy, "--workers", 1, env=env)
    assert "2 pages needed work" in printed and "no page is named 'none'" in printed
    now = by_source(copy)
    assert (now["p2.png"]["slant_deg"], now["z/cut.jpg"]["status"], now["p10.png"]) == (
        12.5,
        "skipped",
        pages["p10.png"],
    )
    assert now["p10.jpg"]["to_image"][0] == pytest.approx(-1, abs=0.05)


def test_a_sweep_of_an_archive(env, tmp_path):
    root = tmp_path / "archive"
    out = root / "out"
    for name in ("a/1.png", "a/2.png", "a/3.png", "b <i>/1.png"):
        write_scan(root / name)
    (root / "empty").mkdir()
    for decoy in ("tasks.py", "flows/__init__.py"):  # the user's own, in the working directory and on the path
        (tmp_path / decoy).parent.mkdir(exist_ok=True)
        (tmp_path / decoy).write_text("raise SystemExit('the wrong module')")
    spying, (readers,) = with_faults(env, tmp_path, {"path": "/1.png", "action": "count"})
    spying["PYTHONPATH"] = f"{tmp_path}{os.pathsep}{spying['PYTHONPATH']}"
    options = {"env": spying, "cwd": tmp_path, "status": 3}
    assert "empty: not run: no scans in" in deslant("archive", root, "--out", out, "--workers", 1, **options)
    assert len(fired(readers)) >= 2 and len(set(fired(readers))) == 1  # one worker served both collections
    first, other = by_source(out / "a"), fingerprint(out / "b <i>")

    (root / "a/1.png").unlink()
    (root / "b <i>/1.png").unlink()  # as if its share were not mounted
    write_scan(root / "a/0.png", -10, seed=5)
    write_scan(root / "a/3.png", 40)
    stop = threading.Event()

    def copy_slowly():
        with (root / "a/4.png").open("wb", buffering=0) as growing:
            while not stop.wait(0.1):
                growing.write(b"x")

    threading.Thread(target=copy_slowly).start()
    try:
        printed = deslant("archive", root, "--out", out, "--workers", 1, **options)
    finally:
        stop.set()
    second = by_source(out / "a")
    assert list(second) == ["0.png", "2.png", "3.png"] and second["2.png"] == first["2.png"]
    assert second["3.png"]["slant_deg"] == pytest.approx(40, abs=2) and fingerprint(out / "b <i>") == other
    assert "2 pages needed work" in printed and "left for the next run: 4.png" in printed
    index = (out / "index.html").read_text()
    assert "b &lt;i&gt;" in index and "b%20%3Ci%3E/report/index.html" in index and "Earlier results are kept" in index
    assert json.loads((out / "summary.json").read_text())["pages"] == 4
    status = json.loads(deslant("status", out, "--json"))
    assert (status["pages"], status["waiting"], list(status["errors"])) == (4, 1, ["b <i>", "empty"])
    assert [each["name"] for each in status["collections"]] == ["a", "b <i>"]
    stale, mine = out / "a" / first["1.png"]["image"], out / "a" / "pages" / "mine.png"
    mine.touch()
    assert stale.exists() and "Removed" in deslant("cache", "prune", out, "--outputs")
    assert mine.exists() and not stale.exists() and (out / "a" / second["2.png"]["image"]).exists()


def test_mistakes_are_named_before_any_work(bare_env, tmp_path):
    (tmp_path / "c.toml").write_text("strenght = 1")
    out = tmp_path / "out"
    assert "strenght" in deslant("run", tmp_path, "--out", out, "--config", tmp_path / "c.toml", env=bare_env, status=2)
    assert "strength = 1.5" in deslant("run", tmp_path, "--out", out, "--strength", 1.5, env=bare_env, status=2)
    assert "does not exist" in deslant("run", tmp_path / "gone", "--out", out, env=bare_env, status=1)
    assert "no finished run" in deslant("status", tmp_path, status=1)
    assert not out.exists()


def test_status(collection):
    printed = deslant("status", collection.out)
    assert "1 blank, 1 failed" in printed and "z/cut.jpg: the JPEG data is truncated" in printed


def test_status_as_json(collection):
    status, pages = json.loads(deslant("status", collection.out, "--json")), rows(collection.out)
    assert (status["running"], status["pages"], status["blank"], status["failed"]) == (False, 6, 1, 1)
    assert status["review"] == sum(page["needs_review"] for page in pages) == 4 - status["ready"]
    assert [(each["source"], each["error"]) for each in status["failures"]] == [("z/cut.jpg", pages[-1]["error"])]
    assert status["warnings"] == Counter(code for page in pages for code in set(page["warning_codes"]))
    assert status["reasons"] == Counter(code for page in pages for code in page["reason_codes"])
    started, finished = (datetime.fromisoformat(status["last_run"][end]) for end in ("started", "finished"))
    assert started <= finished <= datetime.now(UTC)
