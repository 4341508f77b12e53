"""The deployments on a real worker, the systemd unit, and `deslant serve` on a server of the user's."""

import os
import re
import shlex
import shutil
import socket
import subprocess
import threading
from contextlib import ExitStack, contextmanager, suppress
from urllib.parse import urlsplit

import pytest
from support import (
    ROOT,
    all_gone,
    api,
    by_source,
    deslant,
    family,
    finish,
    fired,
    free_port,
    needs_program,
    receiver,
    running,
    start,
    wait_for,
    with_faults,
    write_scan,
)


@pytest.fixture
def unit(installed, env, tmp_path):
    """The systemd unit, with its paths and its server adjusted as its first line says."""
    text = (ROOT / "deployments" / "deslant-worker.service").read_text()
    (tmp_path / "state").mkdir()
    # The kernels that the other tests have compiled.
    text = text.replace("NUMBA_CACHE_DIR=/var/lib/deslant/numba", f"NUMBA_CACHE_DIR={env.get('NUMBA_CACHE_DIR', '')}")
    text = text.replace("/opt/deslant", str(installed)).replace("/var/lib/deslant", str(tmp_path / "state"))
    (tmp_path / "deslant-worker.service").write_text(text.replace("http://127.0.0.1:4200/api", env["PREFECT_API_URL"]))
    return tmp_path / "deslant-worker.service"


@needs_program("systemd-analyze")
def test_systemd_accepts_the_unit(unit):
    done = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True)
    assert done.returncode == 0 and unit.name not in done.stdout + done.stderr, done.stderr  # it only warns of typos


def test_deployments_run_on_the_units_worker_from_the_wheel(env, installed, unit, tmp_path):
    write_scan(tmp_path / "root" / "a" / "1.png")
    shutil.copy(ROOT / "deployments" / "prefect.yaml", tmp_path)
    env, url = (
        env | {"DESLANT_ROOT": str(tmp_path / "root"), "DESLANT_OUT": str(tmp_path / "out")},
        env["PREFECT_API_URL"],
    )
    api(url, "/work_pools/", {"name": "deslant", "type": "process"})
    program, *words = shlex.split(*re.findall(r"^ExecStart=(.*)", unit.read_text(), re.MULTILINE))
    (folder,) = re.findall(r"^WorkingDirectory=(.*)", unit.read_text(), re.MULTILINE)
    given = dict(re.findall(r"^Environment=(\w+)=(.*)", unit.read_text(), re.MULTILINE))
    bare = {"PATH": os.defpath, "ORT_DISABLE_TELEMETRY": "1", "PREFECT_WORKER_QUERY_SECONDS": "1"}
    with running(*words, program=program, env=bare | given, cwd=folder):
        finish(start("--no-prompt", "deploy", "--all", program=installed / "bin" / "prefect", env=env, cwd=tmp_path))
        sweep, single = (
            api(url, f"/deployments/name/{name}")
            for name in ("deslant-archive/nightly-sweep", "deslant-collection/on-demand")
        )
        assert sweep["schedules"][0]["schedule"]["cron"] == "0 2 * * *"
        for deployment in (sweep, single):
            assert deployment["global_concurrency_limit"]["limit"] == 1
            assert all(field["description"] for field in deployment["parameter_openapi_schema"]["properties"].values())
        assert sweep["entrypoint"] == "deslant.archive_flow"
        assert single["parameter_openapi_schema"]["properties"]["scans"]["type"] == "string"
        one = {"scans": str(tmp_path / "root" / "a"), "out": str(tmp_path / "single"), "settings": {"line_height": 32}}
        for deployment, parameters in [(sweep, {"settings": {"settle_s": 0}}), (single, one)]:
            run = api(url, f"/deployments/{deployment['id']}/create_flow_run", {"parameters": parameters})
            state = wait_for(
                lambda run=run: (
                    (s := api(url, f"/flow_runs/{run['id']}")["state"])["type"]
                    not in ("SCHEDULED", "PENDING", "RUNNING")
                    and s
                )
            )
            assert state["type"] == "COMPLETED", state
    assert (
        by_source(tmp_path / "out" / "a")["1.png"]["line_count"]
        == by_source(tmp_path / "single")["1.png"]["line_count"]
        == 4
    )


def test_serve_names_a_bad_schedule(env, tmp_path):
    assert "--timezone 'Mars'" in deslant(
        "serve", tmp_path, "--out", tmp_path / "o", "--timezone", "Mars", env=env, status=2
    )
    assert "--cron 'nightly'" in deslant(
        "serve", tmp_path, "--out", tmp_path / "o", "--cron", "nightly", env=env, status=2
    )
    printed = deslant("serve", tmp_path, "--out", tmp_path / "o", "--webhook", "chat/token", env=env, status=2)
    assert "--webhook" in printed and "token" not in printed


@contextmanager
def relay(port, url):
    """While the block lasts, the server at `url` also answers on this port."""
    ends = [socket.create_server(("127.0.0.1", port))]

    def pump(source, target):
        with suppress(OSError):
            while data := source.recv(1 << 16):
                target.sendall(data)
            target.shutdown(socket.SHUT_WR)

    def accept():
        with suppress(OSError):
            while True:
                pair = ends[0].accept()[0], socket.create_connection(("127.0.0.1", urlsplit(url).port))
                ends.extend(pair)
                for way in (pair, pair[::-1]):
                    threading.Thread(target=pump, args=way, daemon=True).start()

    threading.Thread(target=accept, daemon=True).start()
    try:
        yield
    finally:
        for end in ends:
            with end, suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)


def test_serve_waits_out_an_outage_repeats_the_sweep_that_it_spoilt_and_takes_its_sweep_along(env, tmp_path):
    write_scan(tmp_path / "root" / "a" / "1.png")
    url, port, screen = env["PREFECT_API_URL"], free_port(), tmp_path / "printed"
    held = ({"path": f"/{out}/", "within": "locked", "action": "pause", "times": 1} for out in ("swept", "last"))
    faulty, (first, last) = with_faults(env, tmp_path, *held)
    faulty |= {"PREFECT_API_URL": f"http://127.0.0.1:{port}/api", "PREFECT_RUNNER_POLL_FREQUENCY": "1"}
    faulty |= {"PREFECT_CLIENT_MAX_RETRIES": "0"}  # else the sweep would wait for a minute, and miss the outage
    flags = ("--out", tmp_path / "swept", "--cron", "0 0 29 2 *", "--settle-s", 0, "--workers", 1)
    root = str(tmp_path / "root")  # other tests share the server, and may have left a deployment there
    with ExitStack() as stack:
        webhook, calls = stack.enter_context(receiver())
        with relay(port, url):
            printed = stack.enter_context(screen.open("w"))
            process = stack.enter_context(
                running("serve", tmp_path / "root", *flags, "--webhook", webhook, env=faulty, stderr=printed)
            )
            (deployment,) = wait_for(
                lambda: [d for d in api(url, "/deployments/filter", {}) if d["parameters"].get("root") == root]
            )
            run = api(url, f"/deployments/{deployment['id']}/create_flow_run", {})
            wait_for(lambda: fired(first))
        wait_for(lambda: calls)
        first.with_suffix(".fired.go").touch()
        wait_for(lambda: len(calls) == 2)
        with relay(port, url):
            wait_for(lambda: len(calls) == 3)
            assert [call["state"] for call in calls] == ["ServerDown", "Crashed", "Completed"]
            assert api(url, f"/flow_runs/{run['id']}")["state_type"] == "CRASHED" and calls[2]["summary"]["pages"] == 1
            said = screen.read_text().splitlines()
            assert len(said) == 2 and f"{port}/api is down" in said[0] and "is back" in said[1]

            elsewhere = {"parameters": {"out": str(tmp_path / "last")}}
            api(url, f"/deployments/{deployment['id']}/create_flow_run", elsewhere)
            wait_for(lambda: fired(last))
            members = family(process)
            process.kill()
            assert fired(last)[0] in [member.pid for member in members] and all_gone(members)
