"""A Dask cluster of separate processes, under a Prefect server on PostgreSQL that asks for a password."""

import shutil
import signal
import subprocess
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace

import pytest
from distributed import Client
from support import (
    api,
    deslant,
    fingerprint,
    finish,
    fired,
    free_port,
    last_run,
    running,
    start,
    unprivileged,
    unprivileged_folder,
    wait_for,
    with_faults,
    write_scan,
    written,
)

SECRET = "archive:pass-word"
STOPS = {"SIGINT": 1, "SIGKILL": -9}
# Debian keeps the server's programs off the path.
INITDB = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)


@pytest.fixture(scope="module")
def postgres():
    """The URL of an empty database. PostgreSQL refuses to run as root."""
    if not INITDB:
        pytest.skip("PostgreSQL is not installed")
    port = free_port()
    with unprivileged_folder() as folder:

        def call(program, *arguments):
            command = [*unprivileged(), Path(INITDB).with_name(program), "-D", folder / "data", *arguments]
            subprocess.run(command, cwd=folder, check=True)

        call("initdb", "--username=prefect", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync")
        call("pg_ctl", "start", "-t", "240", "-l", folder / "log", "-o", f"-h 127.0.0.1 -p {port} -k {folder} -F")
        try:
            yield f"postgresql+asyncpg://prefect@127.0.0.1:{port}/postgres"
        finally:
            call("pg_ctl", "stop", "-m", "immediate")


@pytest.fixture(scope="module")
def cluster(postgres, bare_env, tmp_path_factory):
    tmp_path = tmp_path_factory.mktemp("cluster")
    port, address = free_port(), f"tcp://127.0.0.1:{free_port()}"
    url = f"http://127.0.0.1:{port}/api"
    server = bare_env | {
        "PREFECT_HOME": str(tmp_path / "server"),
        "PREFECT_SERVER_DATABASE_CONNECTION_URL": postgres,
        "PREFECT_SERVER_API_AUTH_STRING": SECRET,
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
    }
    # Only the command's profile knows the server and its password. The workers must get both from the run.
    (tmp_path / "profiles.toml").write_text(
        f'active = "shared"\n[profiles.shared]\nPREFECT_API_URL = "{url}"\nPREFECT_API_AUTH_STRING = "{SECRET}"\n'
    )
    user = bare_env | {"PREFECT_HOME": str(tmp_path)}
    stalls = [{"path": f"/{name}/1.png", "action": "pause", "times": 1} for name in STOPS]
    faulty, (log, *held) = with_faults(
        bare_env, tmp_path, {"path": "/six/3.png", "action": "SIGKILL", "times": 1}, *stalls
    )
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    with ExitStack() as stack:
        for program, words, env in [
            ("prefect", ("server", "start", "--host", "127.0.0.1", "--port", port, "--no-ui"), server),
            ("dask", ("scheduler", "--port", address.rpartition(":")[2], *local), bare_env),
            ("dask", ("worker", address, "--nworkers", 2, "--nthreads", 1, *local), faulty),
        ]:
            stack.enter_context(running(*words, program=program, env=env, cwd=tmp_path))
        wait_for(lambda: api(url, "/health"))
        yield SimpleNamespace(
            folder=tmp_path, url=url, address=address, user=user, log=log, held=dict(zip(STOPS, held, strict=True))
        )


def test_dask_gives_a_local_runs_rows_though_a_worker_is_killed(calm, cluster, tmp_path):
    url, address, user = cluster.url, cluster.address, cluster.user
    printed = deslant("run", calm.scans, "--out", tmp_path / "out", "--dask", address, "--workers", 2, env=user)
    assert url in printed and SECRET not in printed
    assert fired(cluster.log) and fingerprint(tmp_path / "out") == calm.results
    run = last_run(url, "six", SECRET)
    assert run["state_type"] == "COMPLETED" and not (cluster.folder / "server" / "prefect.db").exists()

    def from_workers():
        """Task states and log lines each take their own way to the server."""
        tasks = api(url, "/task_runs/filter", {"task_runs": {"name": {"like_": "write: "}}}, SECRET)
        lines = api(url, "/logs/filter", {"logs": {"flow_run_id": {"any_": [run["id"]]}}}, SECRET)
        return {task["state_type"] for task in tasks} == {"COMPLETED"} and "6.png: slant" in str(lines)

    wait_for(from_workers, 60)


@pytest.mark.parametrize("stop", STOPS)
def test_the_workers_of_a_stopped_run_write_nothing_more(cluster, tmp_path, stop):
    write_scan(tmp_path / stop / "1.png")
    out, held = tmp_path / "out", cluster.held[stop]
    process = start("run", tmp_path / stop, "--out", out, "--dask", cluster.address, env=cluster.user)
    wait_for(lambda: fired(held))
    process.send_signal(getattr(signal, stop))
    finish(process, STOPS[stop])
    at_the_end = written(out)
    held.with_suffix(".fired.go").touch()
    with Client(cluster.address, set_as_default=False) as client:
        wait_for(lambda: not any(client.run(lambda dask_worker: len(dask_worker.active_keys)).values()))
    assert written(out) == at_the_end
