import os
import shutil
import signal
from types import SimpleNamespace

import numpy as np
import pytest
from playwright.sync_api import sync_playwright
from support import BIN, api, deslant, free_port, running, wait_for, write_scan

from deslant.server import _BATCHED_RECORDING

collect_ignore = ["faults"]

ODD_NAME = "=1+1 <img src=x onerror=alert(1)> & 手紙.png"
#: The shared server then takes under half the time. test_cluster.py has one with Prefect's defaults.
LEAN_SERVICES = _BATCHED_RECORDING | {
    f"PREFECT_SERVER_SERVICES_{name}_ENABLED": "false" for name in ("EVENT_PERSISTER", "TRIGGERS")
}


@pytest.fixture(scope="session")
def bare_env(tmp_path_factory):
    """No server is set, and nothing of the user's own Prefect is touched."""
    env = {name: value for name, value in os.environ.items() if not name.startswith(("PREFECT_", "DESLANT_WEBHOOK"))}
    return env | {
        "PREFECT_HOME": str(tmp_path_factory.mktemp("prefect")),
        "DESLANT_HOME": str(tmp_path_factory.mktemp("deslant")),
        "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
        "DO_NOT_TRACK": "1",
        "PATH": f"{BIN}{os.pathsep}{env['PATH']}",
    }


@pytest.fixture(scope="session")
def env(bare_env):
    """Points at a real Prefect server on loopback."""
    port = free_port()
    url = f"http://127.0.0.1:{port}/api"
    own = bare_env | LEAN_SERVICES
    with running("server", "start", "--host", "127.0.0.1", "--port", port, "--no-ui", program="prefect", env=own):
        wait_for(lambda: api(url, "/health"))
        yield bare_env | {"PREFECT_API_URL": url}


@pytest.fixture(scope="session")
def collection(env, tmp_path_factory):
    """A small, awkward collection after one run. Tests that change it work on a `copy`."""
    folder = tmp_path_factory.mktemp("collection")
    scans, out = folder / "letters", folder / "out"
    drawn = {
        "p2.png": write_scan(scans / "p2.png", 30, skew_deg=2, bend=1),
        "p10.jpg": write_scan(scans / "p10.jpg", -15, seed=1),
        "p10.png": write_scan(scans / "p10.png", 10, columns=2, lines=6, seed=2),
        ODD_NAME: write_scan(scans / ODD_NAME, 40.6, seed=3),  # 40 with the drawn hand's own backward lean
    }
    write_scan(scans / "z" / "blank.png", lines=0)
    (scans / "z" / "cut.jpg").write_bytes((scans / "p10.jpg").read_bytes()[:9000])
    (scans / "notes.txt").write_text("not a scan")
    (scans / ".DS_Store").write_bytes(b"\0")
    printed = deslant("run", scans, "--out", out, "--workers", 2, env=env, status=3)
    return SimpleNamespace(scans=scans, out=out, drawn=drawn, printed=printed, odd_name=ODD_NAME)


@pytest.fixture
def copy(collection, tmp_path):
    """A copy of the collection's output folder."""
    return shutil.copytree(collection.out, tmp_path / "out")


@pytest.fixture
def file(tmp_path):
    def write(text, encoding="utf-8", name="file"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return write


@pytest.fixture(params=range(10))
def random(request):
    return np.random.default_rng(request.param)


@pytest.fixture
def browser():
    """A page that fails the test on any console error, dialog or request that leaves the disk."""
    trouble = []
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = chromium.new_context().new_page()
        page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
        for event in ("pageerror", "dialog"):
            page.on(event, lambda what: trouble.append(what))
        page.on(
            "request",
            lambda request: request.url.startswith(("file:", "data:", "blob:")) or trouble.append(request.url),
        )
        yield page
        chromium.close()
    assert not trouble


def pytest_collection_modifyitems(items):
    """The slow files first, so that no worker is left alone with one at the end."""
    slow = {item.path for item in items if "bare_env" in getattr(item, "fixturenames", ())}
    items.sort(key=lambda item: item.path not in slow)


def pytest_configure():
    """A shell's background job ignores Ctrl-C, and so would the commands that the tests interrupt."""
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)
