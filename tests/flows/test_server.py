"""Which server a command uses, and the local one: its password, its home, its UI and its notifications."""

import json
import os
import re
import shutil
import sqlite3
import subprocess
import sys
import urllib.error
from contextlib import closing, suppress
from importlib.util import find_spec
from pathlib import Path
from types import SimpleNamespace

import cv2
import httpx
import psutil
import pytest
from playwright.sync_api import expect, sync_playwright
from support import (
    all_gone,
    api,
    by_source,
    deslant,
    documented,
    family,
    fired,
    free_port,
    needs_program,
    receiver,
    running,
    unprivileged,
    unprivileged_folder,
    wait_for,
    with_faults,
    write_scan,
)

from deslant.home import make_home
from deslant_core import DeslantError

USERS_DATABASE = b"written by another version of Prefect"


@pytest.fixture(scope="module")
def served(bare_env, tmp_path_factory):
    """`deslant serve` after a scheduled sweep, in the project of a user who has Prefect. The server is still up."""
    folder, port = tmp_path_factory.mktemp("served"), free_port()
    for name, options in {"1.png": {}, "2.png": {"lines": 0}, "3.png": {"slant_deg": 55, "lines": 3}}.items():
        write_scan(folder / "root" / "a" / name, **options)
    mirror_image = str(folder / "root" / "a" / "3.png")  # which needs review
    cv2.imwrite(mirror_image, cv2.imread(mirror_image, 0)[:, ::-1])
    (folder / "root" / "a" / "torn.png").write_bytes((folder / "root" / "a" / "1.png").read_bytes()[:5000])
    for decoy in ("tasks.py", "flows.py"):
        (folder / decoy).write_text("raise SystemExit('the wrong module')")
    database = folder / ".prefect" / "prefect.db"
    database.parent.mkdir()
    database.write_bytes(USERS_DATABASE)
    (folder / ".env").write_text(f"PREFECT_SERVER_DATABASE_CONNECTION_URL=sqlite+aiosqlite:///{database}")
    env = {name: value for name, value in bare_env.items() if name not in ("DESLANT_HOME", "PREFECT_HOME")}
    env |= {"HOME": str(folder), "XDG_DATA_HOME": str(folder / "data"), "PREFECT_RUNNER_POLL_FREQUENCY": "2"}
    env |= {"PREFECT_SERVER_API_CORS_ALLOWED_ORIGINS": "*"}
    # The sweep waits at its first page until the automation is there; one into `late` waits to be killed.
    faulty, (first, late) = with_faults(
        env,
        folder,
        {"path": "/a/1.png", "action": "pause", "times": 1},
        {"path": "/late/", "within": "locked", "action": "pause"},
    )
    flags = ("--cron", "* * * * *", "--timezone", "Europe/Paris", "--port", port, "--settle-s", 0, "--workers", 1)
    flags += ("--max-failed-share", 0.5)
    url, home = f"http://127.0.0.1:{port}/api", folder / "data" / "deslant"
    with (
        receiver(503) as (webhook, calls),
        receiver() as (chat, notices),
        (folder / "printed").open("w") as screen,
        running(
            "serve", "root", "--out", "out", *flags, "--webhook", webhook,
            env=faulty, cwd=folder, stdout=screen, stderr=screen,
        ) as process,
    ):  # fmt: skip
        wait_for(lambda: "To sign in" in (folder / "printed").read_text() or process.poll() is not None)
        assert process.poll() is None, (folder / "printed").read_text()
        secret = (home / f"secret-{port}").read_text()
        user = bare_env | {"PREFECT_API_URL": url, "PREFECT_API_AUTH_STRING": secret, "CHAT_URL": chat}
        subprocess.run([sys.executable, "-c", documented("operations.md", "Automation(")], env=user, check=True)
        wait_for(lambda: fired(first))
        commands = [member.cmdline() for member in family(process)]

        def ask(path, body=None):
            return api(url, path, body, secret)

        (deployment,) = ask("/deployments/filter", {})
        ask(f"/deployments/{deployment['id']}/pause_deployment", {})  # one sweep is enough
        first.with_suffix(".fired.go").touch()
        wait_for(lambda: calls)
        yield SimpleNamespace(
            folder=folder, home=home, url=url, port=port, secret=secret, ask=ask, deployment=deployment,
            calls=calls, notices=notices, commands=commands, late=late, webhook=webhook, process=process,
        )  # fmt: skip
        members = family(process)
        process.terminate()
        assert all_gone(members) and not [*home.glob("secret-*"), *home.glob("open-*")]


def test_serve_fires_its_schedule_and_calls_the_webhook_again_after_an_error(served):
    call = served.calls[0]
    assert served.ask(f"/flow_runs/{call['flow_run_id']}")["auto_scheduled"]
    assert by_source(served.folder / "out" / "a")["1.png"]["status"] == "ok"
    assert call["state"] == "CompletedWithFailures" and "1 with failed pages: a" in call["text"]
    assert (call["summary"]["pages"], call["summary"]["failed"]) == (4, 1)
    (table,) = served.ask("/artifacts/filter", {"flow_runs": {"id": {"any_": [call["flow_run_id"]]}}})
    assert [(row["collection"], row["failed"]) for row in json.loads(table["data"])] == [("a", 1)]


def test_events_and_the_documented_automation(served):
    def events():
        found = served.ask("/events/filter", {"filter": {"event": {"prefix": ["deslant."]}}})["events"]
        return {event["event"].removeprefix("deslant.collection."): event for event in found}

    wait_for(lambda: set(events()) == {"finished", "pages-failed", "needs-review"}, 60)
    finished = events()["finished"]
    assert finished["resource"]["prefect.resource.name"] == "a"
    assert finished["payload"]["review"] == served.calls[0]["summary"]["review"] > 0
    assert "flow-run" in {related["prefect.resource.role"] for related in finished["related"]}
    assert "Failed: torn.png" in wait_for(lambda: served.notices, 60)[0]["text"]


def test_the_api_wants_the_secret_and_allows_no_other_origin(served):
    for secret in (None, "deslant:guess"):
        with pytest.raises(urllib.error.HTTPError, match="401"):
            api(served.url, f"/deployments/{served.deployment['id']}/create_flow_run", {}, secret)
    foreign = {"Origin": "http://127.0.0.1:1"}
    with httpx.Client(base_url=served.url, headers=foreign, trust_env=False, timeout=60) as page:
        asked = page.options("/flow_runs/filter", headers={"Access-Control-Request-Method": "POST"})
        answers = [asked, page.get("/health"), page.get("/admin/version", auth=tuple(served.secret.split(":")))]
    assert [answer.status_code for answer in answers] == [400, 200, 200]
    assert not any("access-control-allow-origin" in answer.headers for answer in answers)


def test_the_secret_is_in_two_private_files_and_nowhere_else(served):
    token = served.secret.partition(":")[2]

    def holders(text):
        found = set()
        for path in served.folder.rglob("*"):
            with suppress(IsADirectoryError, FileNotFoundError):
                found |= {path} if text.encode() in path.read_bytes() else set()
        return found

    assert holders(token) == {served.home / f"secret-{served.port}", served.home / f"open-{served.port}.html"}
    assert not any(path.stat().st_mode & 0o077 for path in (served.home, served.home / "prefect.db", *holders(token)))
    assert len(served.commands) > 3 and token not in str([served.commands, served.ask("/admin/settings")])
    assert not holders(served.webhook)


def test_the_users_own_database_is_left_alone(served):
    assert {path.name: path.read_bytes() for path in served.folder.glob(".prefect/prefect.db*")} == {
        "prefect.db": USERS_DATABASE
    }


@needs_program("chromium")
def test_the_printed_link_signs_a_browser_in_and_the_run_shows_its_failed_page(served):
    origin = served.url.removesuffix("/api")
    (link,) = re.findall(r"open (file:\S+)", (served.folder / "printed").read_text())
    (run, *_) = served.ask("/flow_runs/filter", {"flow_runs": {"name": {"any_": ["a"]}}, "sort": "START_TIME_ASC"})
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.set_default_timeout(120_000)
        page.route(lambda address: not address.startswith((origin, "file:")), lambda route: route.abort())
        page.goto(link, wait_until="commit")
        page.get_by_role("link", name="Runs", exact=True).wait_for()
        assert served.secret not in page.url
        page.goto(f"{origin}/v2/runs/flow-run/{run['id']}")
        expect(page.get_by_text("torn.png: damaged PNG").first).to_be_visible(timeout=120_000)


def test_the_webhook_hears_of_a_sweep_that_was_killed(served):
    late = {"parameters": {"out": str(served.folder / "late")}}
    run = served.ask(f"/deployments/{served.deployment['id']}/create_flow_run", late)
    psutil.Process(wait_for(lambda: fired(served.late))[0]).kill()
    (call,) = wait_for(lambda: [call for call in served.calls if call["flow_run_id"] == run["id"]])
    assert (call["state"], call["summary"]) == ("Crashed", None) and "root: Crashed" in call["text"]


def in_history(served, statement):
    with closing(sqlite3.connect(served.home / "prefect.db", timeout=60)) as database, database:
        return database.execute(statement).fetchall()


def test_a_dead_server_comes_back_pruned_and_the_sweeps_that_were_missed_run_once(served):
    long_ago = {"type": "SCHEDULED", "state_details": {"scheduled_time": "2020-01-01T00:00:00Z"}}
    serve, told = psutil.Process(served.process.pid), len(served.calls)
    serve.suspend()
    try:
        missed = [
            served.ask(f"/deployments/{served.deployment['id']}/create_flow_run", {"state": long_ago}) for _ in "abc"
        ]
        in_history(served, "UPDATE flow_run SET auto_scheduled = 1 WHERE state_type = 'SCHEDULED'")
        for days, kind in ((91, "COMPLETED"), (89, "CRASHED")):
            in_history(
                served, f"UPDATE flow_run SET end_time = date('now', '-{days} days') WHERE state_type = '{kind}'"
            )
        old = in_history(served, "SELECT id FROM flow_run WHERE state_type = 'COMPLETED'")
        with (served.home / "server.log").open("a") as log:
            log.write("an old complaint\n" * 100_000)
        (server,) = [member for member in serve.children() if member.cmdline()[-1].endswith("server.py")]
        server.kill()
    finally:
        serve.resume()
    wait_for(lambda: len(served.calls) == told + 2)
    assert [call["state"] for call in served.calls[told:]] == ["ServerDown", "CompletedWithFailures"]
    states = [served.ask(f"/flow_runs/{run['id']}")["state_name"] for run in missed]
    assert sorted(states) == ["CompletedWithFailures", "Skipped", "Skipped"]
    printed = (served.folder / "printed").read_text()
    assert printed.count("is down") == printed.count("is back") == 1 and "Traceback" not in printed

    traces = "SELECT id FROM flow_run UNION " + " UNION ".join(
        f"SELECT flow_run_id FROM {table}" for table in ("task_run", "log", "artifact")
    )
    wait_for(lambda: not set(old) & set(in_history(served, traces)), 60)
    assert len(old) >= 2 and in_history(served, "SELECT id FROM flow_run WHERE state_type = 'CRASHED'")
    assert (served.home / "server.log").stat().st_size < 100_000 < (served.home / "server.log.1").stat().st_size


HANGING = """
import signal, threading
from deslant.schedule import outages
from deslant.server import prefect_server

with prefect_server() as server:
    server.wait()
    told, hung, restarted = [], server.process, threading.Event()
    watch, wait = outages.Outages(server, told.append), server.wait
    server.wait = lambda: (wait(), restarted.set())
    hung.send_signal(signal.SIGSTOP)
    watch.note("no answer")
    watch.note("no answer")
    assert hung.poll() is None
    outages._HUNG_S = 0.0
    watch.note("no answer")
    assert restarted.wait(120) and hung.poll() == -signal.SIGKILL and server.process.poll() is None
    assert len(told) == 1 and "no answer" in told[0]
"""


def test_a_local_server_that_hangs_is_replaced_after_a_while(bare_env, tmp_path):
    environment = bare_env | {"DESLANT_HOME": str(tmp_path / "home")}
    done = subprocess.run(
        [sys.executable, "-c", HANGING], env=environment, cwd=tmp_path, capture_output=True, timeout=240
    )
    assert done.returncode == 0 and done.stderr.count(b"is down") == 1, done.stderr


def test_a_wrong_password_is_named(served, bare_env, tmp_path):
    (tmp_path / ".env").write_text(f"PREFECT_API_URL={served.url}\nPREFECT_API_AUTH_STRING=me:guess\n")
    printed = deslant("serve", tmp_path, "--out", tmp_path / "out", env=bare_env, cwd=tmp_path, status=1)
    assert f"{served.url} answers 401" in printed and "PREFECT_API_AUTH_STRING" in printed and "guess" not in printed


@pytest.mark.parametrize(
    ("text", "told"),
    [('api.url = "http://me:word@127.0.0.1:1/api"', "there: http://127.0.0.1:1/api"), ("api.url =", "prefect.toml")],
)
def test_prefect_toml_is_read(bare_env, tmp_path, text, told):
    (tmp_path / "prefect.toml").write_text(text)
    assert told in deslant("ui", env=bare_env | {"DESLANT_HOME": str(tmp_path / "home")}, cwd=tmp_path, status=1)
    assert not (tmp_path / "home").exists()


def test_a_home_that_cannot_be_written(monkeypatch, tmp_path):
    (tmp_path / "file").touch()  # a file in the folder's place stops root as well
    monkeypatch.setattr(os, "environ", {"XDG_DATA_HOME": str(tmp_path / "file")})
    with pytest.raises(DeslantError, match="Not a directory; set DESLANT_HOME"):
        make_home()
    os.environ["PREFECT_HOME"] = str(tmp_path / "prefect")
    assert make_home() == tmp_path / "prefect" / "deslant"


def test_the_ui_from_a_read_only_installation_as_an_unprivileged_user(installed, bare_env, tmp_path):
    source, package = Path(find_spec("prefect").origin).parent, tmp_path / "prefect"
    (package / "server").mkdir(parents=True)
    for path in (*source.iterdir(), *source.glob("server/*")):
        if path.name != "server" and not path.name.endswith("_build"):  # as installed, before any server has run
            (package / path.relative_to(source)).symlink_to(path)
    (package / "server").chmod(0o555)
    port = free_port()
    with unprivileged_folder() as home:
        env = {"PATH": bare_env["PATH"], "HOME": str(home), "PYTHONPATH": str(tmp_path)}
        program, *words = [*unprivileged(), installed / "bin" / "deslant"]
        with running(*words, "ui", "--port", port, program=shutil.which(program), env=env, cwd=home) as process:
            assert wait_for(lambda: api(f"http://127.0.0.1:{port}/api", "/health") or process.poll()) is True
            assert psutil.Process(process.pid).uids().real != 0
            with httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False, timeout=60) as browser:
                page = browser.get("/", headers={"Accept": "text/html"}, follow_redirects=True).raise_for_status()
                script = browser.get(re.findall(r'<script [^>]*src="([^"]+)"', page.text)[0]).raise_for_status()
            assert "javascript" in script.headers["content-type"]
