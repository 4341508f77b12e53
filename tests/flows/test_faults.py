"""Faults, injected from outside. Nothing may be lost, and no process left behind."""

import json
import os
import signal
import subprocess
from pathlib import Path

import pytest
from support import (
    all_gone,
    api,
    by_source,
    deslant,
    family,
    fingerprint,
    finish,
    fired,
    kill_tree,
    last_run,
    running,
    start,
    wait_for,
    with_faults,
    write_scan,
    written,
)


def held_at(page, calm, env, tmp_path, *flags):
    """Start a run, and return once a worker is stuck on this page."""
    faulty, (log,) = with_faults(env, tmp_path, {"path": f"/six/{page}.png", "action": "pause", "times": 1})
    process = start("run", calm.scans, "--out", tmp_path / "out", *(flags or ("--workers", 1)), env=faulty)
    wait_for(lambda: fired(log) or process.poll() is not None)
    assert process.poll() is None, process.communicate()
    return process, log


def test_passing_faults_cost_nothing(calm, env, tmp_path):
    faulty, logs = with_faults(
        env,
        tmp_path,
        {"path": "/six/1.png", "action": "EIO", "times": 2},
        # A worker that dies at once has not yet told the server of its task runs, so none could be marked.
        {"path": "/six/3.png", "action": "SIGKILL", "times": 1, "after_s": 4},
        {"path": "/six/5.png", "action": "memory", "times": 1},
        {"path": "/six/6.png", "within": "look", "action": "ESTALE", "times": 1},
    )
    deslant("run", calm.scans, "--out", tmp_path / "out", "--workers", 2, env=faulty)
    assert [len(fired(log)) for log in logs] == [2, 1, 1, 1]
    assert fingerprint(tmp_path / "out") == calm.results
    url = env["PREFECT_API_URL"]
    own = {"flow_runs": {"id": {"any_": [last_run(url, "six")["id"]]}}}
    wait_for(
        lambda: {task["state_type"] for task in api(url, "/task_runs/filter", own)} == {"COMPLETED", "CRASHED"}, 30
    )


def test_pages_that_crash_hang_or_are_corrupt_fail_alone(calm, env, tmp_path):
    scans, out = tmp_path / "mixed", tmp_path / "out"
    for name in ("crash", "fine", "hang"):
        write_scan(scans / f"{name}.png")
    (scans / "torn.png").write_bytes((scans / "fine.png").read_bytes()[:5000])
    faults = [
        {"path": "/crash.png", "action": "SIGSEGV"},
        {"path": "/hang.png", "action": "hang"},
        {"path": "/torn.png", "action": "count"},
    ]
    faulty, (crashes, hangs, reads) = with_faults(env, tmp_path, *faults)
    deslant("run", scans, "--out", out, "--workers", 2, "--page-timeout-s", 12, env=faulty, status=3)
    pages = by_source(out)
    assert pages["fine.png"]["status"] == "ok" and "damaged PNG" in pages["torn.png"]["error"]
    assert "crashed or was killed 3 times" in pages["crash.png"]["error"] and len(fired(crashes)) == 3
    assert "stopped after 12 s" in pages["hang.png"]["error"] and len(fired(hangs)) == 1
    assert not os.path.exists(f"/proc/{fired(hangs)[0]}")
    once = fired(reads)
    counting, (again,) = with_faults(env, tmp_path, faults[2])
    assert "2 pages needed work" in deslant("run", scans, "--out", out, "--workers", 1, env=counting, status=3)
    assert once and not fired(again)  # a corrupt file is not tried again; the other two are


def test_interruptions_of_every_kind_then_a_resumed_run(calm, env, tmp_path):
    url, out = env["PREFECT_API_URL"], tmp_path / "out"

    def cancel(process):
        api(url, f"/flow_runs/{last_run(url, 'six')['id']}/set_state", {"state": {"type": "CANCELLING"}})

    def second_run_then_kill(process):
        assert "another deslant run is using" in deslant("run", calm.scans, "--out", out, env=env, status=1)
        assert "in progress" in deslant("status", out)
        assert json.loads(deslant("status", out, "--json")).items() >= {"running": True, "last_run": None}.items()
        kill_tree(process)

    for page, stop, status in [
        (2, lambda process: os.killpg(process.pid, signal.SIGINT), 1),
        (4, subprocess.Popen.terminate, 1),
        (5, cancel, 1),
        (6, second_run_then_kill, -9),
    ]:
        process, _ = held_at(page, calm, env, tmp_path)
        members = family(process)
        stop(process)
        printed = finish(process, status)
        assert all_gone(members)
        assert stop is not cancel or (last_run(url, "six")["state_type"] == "CANCELLED" and "was cancelled" in printed)
    assert "6 pages needed work" not in deslant("run", calm.scans, "--out", out, "--workers", 1, env=env)
    assert fingerprint(out) == calm.results


def test_progress_moves_inside_a_batch_and_a_cancelled_run_resumes_its_stages(calm, env, tmp_path):
    url, out = env["PREFECT_API_URL"], tmp_path / "out"
    faulty, (log,) = with_faults(env, tmp_path, {"path": str(out), "within": "publish", "action": "pause", "times": 1})
    terminal = faulty | {"FORCE_COLOR": "1", "TERM": "xterm"}
    with (
        (tmp_path / "terminal").open("w") as screen,
        running("run", calm.scans, "--out", out, "--workers", 1, env=terminal, stderr=screen) as process,
    ):
        wait_for(lambda: fired(log))  # its batch of four has been through nine of ten stages, and no page is written
        run = last_run(url, "six")["id"]
        own = {"flow_runs": {"id": {"any_": [run]}}}
        wait_for(lambda: [found["data"] for found in api(url, "/artifacts/filter", own)] == [50], 60)
        wait_for(lambda: "3/6" in (tmp_path / "terminal").read_text(), 60)
        api(url, f"/flow_runs/{run}/set_state", {"state": {"type": "CANCELLING"}})
        assert process.wait(240) == 1 and api(url, f"/flow_runs/{run}")["state_type"] == "CANCELLED"
    measured = written(out, "cache/local_slant/**/*")
    deslant("run", calm.scans, "--out", out, "--workers", 1, env=env)
    assert len(measured) == 4 and measured.items() < written(out, "cache/local_slant/**/*").items()
    assert fingerprint(out) == calm.results


def test_killing_only_the_parent_takes_its_workers_and_server_along(calm, bare_env, tmp_path):
    process, _ = held_at(1, calm, bare_env, tmp_path)
    members = family(process)
    listening = {c.laddr.ip for member in members for c in member.net_connections() if c.status == "LISTEN"}
    process.kill()
    assert listening == {"127.0.0.1"} and all_gone(members)
    assert not list(Path(bare_env["DESLANT_HOME"]).glob("secret-*"))


@pytest.mark.parametrize(
    ("error", "within", "text"), [("ENOSPC", "publish", "No space left"), ("EROFS", "locked", "Read-only")]
)
def test_a_full_or_read_only_disk_gives_one_clear_error(calm, env, tmp_path, error, within, text):
    faulty, _ = with_faults(env, tmp_path, {"path": str(tmp_path / "out"), "within": within, "action": error})
    printed = deslant("run", calm.scans, "--out", tmp_path / "out", "--workers", 1, env=faulty, status=1)
    assert printed.count(text) == 1 and "cannot write" in printed and not list(tmp_path.rglob("*.unfinished"))


def test_a_server_that_goes_away_loses_nothing(calm, bare_env, tmp_path):
    process, log = held_at(4, calm, bare_env, tmp_path)
    members = family(process)
    (server,) = [member for member in members if any(part.endswith("server.py") for part in member.cmdline())]
    server.kill()
    log.with_suffix(".fired.go").touch()
    assert "went away" in finish(process)
    assert fingerprint(tmp_path / "out") == calm.results and all_gone(members)


def test_pages_over_the_memory_budget_wait_their_turn(calm, env, tmp_path):
    faulty, (log,) = with_faults(env, tmp_path, {"path": "/six/", "action": "count"})
    deslant("run", calm.scans, "--out", tmp_path / "out", "--workers", 2, "--memory-gb", 0.001, env=faulty)
    assert len(set(fired(log))) == 1  # the second worker never had room
    assert fingerprint(tmp_path / "out") == calm.results
