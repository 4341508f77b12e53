"""The deployments on a real worker, and `deslant serve`."""

import shutil

from support import (
    ROOT,
    all_gone,
    api,
    by_source,
    deslant,
    family,
    finish,
    free_port,
    running,
    start,
    wait_for,
    write_scan,
)


def test_deployments_run_on_a_worker(env, tmp_path):
    write_scan(tmp_path / "root" / "a" / "1.png")
    shutil.copy(ROOT / "deployments" / "prefect.yaml", tmp_path)
    env, url = (
        env | {"DESLANT_ROOT": str(tmp_path / "root"), "DESLANT_OUT": str(tmp_path / "out")},
        env["PREFECT_API_URL"],
    )
    api(url, "/work_pools/", {"name": "deslant", "type": "process"})
    with running(
        "worker",
        "start",
        "--pool",
        "deslant",
        program="prefect",
        env=env | {"PREFECT_WORKER_QUERY_SECONDS": "1"},
        cwd=tmp_path,
    ):
        finish(start("--no-prompt", "deploy", "--all", program="prefect", env=env, cwd=tmp_path))
        sweep, single = (
            api(url, f"/deployments/name/{name}")
            for name in ("deslant-archive/nightly-sweep", "deslant-collection/on-demand")
        )
        assert sweep["schedules"][0]["schedule"]["cron"] == "0 2 * * *"
        for deployment in (sweep, single):
            assert deployment["global_concurrency_limit"]["limit"] == 1
            assert all(field["description"] for field in deployment["parameter_openapi_schema"]["properties"].values())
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


def test_serve_fires_its_schedule_and_stops_cleanly(bare_env, tmp_path):
    write_scan(tmp_path / "root" / "a" / "1.png")
    (tmp_path / "tasks.py").write_text("raise SystemExit('the wrong module')")
    port, env = free_port(), bare_env | {"PREFECT_HOME": str(tmp_path / "home"), "PREFECT_RUNNER_POLL_FREQUENCY": "2"}
    flags = ("--cron", "* * * * *", "--timezone", "Europe/Paris", "--port", port, "--settle-s", 0)
    with running("serve", "root", "--out", "out", *flags, env=env, cwd=tmp_path) as process:
        done = {
            "flow_runs": {"state": {"type": {"any_": ["COMPLETED"]}}},
            "flows": {"name": {"any_": ["deslant-archive"]}},
        }
        assert wait_for(lambda: api(f"http://127.0.0.1:{port}/api", "/flow_runs/filter", done))[0]["auto_scheduled"]
        members = family(process)
        process.terminate()
        assert all_gone(members)
    assert by_source(tmp_path / "out" / "a")["1.png"]["status"] == "ok"


def test_serve_names_a_bad_schedule(env, tmp_path):
    assert "--timezone 'Mars'" in deslant(
        "serve", tmp_path, "--out", tmp_path / "o", "--timezone", "Mars", env=env, status=2
    )
    assert "--cron 'nightly'" in deslant(
        "serve", tmp_path, "--out", tmp_path / "o", "--cron", "nightly", env=env, status=2
    )
