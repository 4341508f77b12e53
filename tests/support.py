"""Running the real command, and reading what it wrote."""

import base64
import hashlib
import json
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import time
import urllib.error
import urllib.request
from contextlib import contextmanager, suppress
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import cv2
import psutil
import pyarrow.parquet as pq
import pytest

from deslant_core.synthetic import draw_page

ROOT = Path(__file__).parents[1]
SHARED = Path(os.environ.get("DESLANT_SHARED", ROOT.parent / "shared"))
BIN = Path(sys.executable).parent
NOBODY = 65534
_WORKER = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
_PORTS = iter(range(20_000 + _WORKER, 32_000, int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", 1))))
ALTO = """<alto xmlns="http://www.loc.gov/standards/alto/ns-v{version}#">
<Description><MeasurementUnit>pixel</MeasurementUnit>
<sourceImageInformation><fileName>C:\\scans\\{image}</fileName></sourceImageInformation></Description>
<Layout><Page WIDTH="200" HEIGHT="100"><PrintSpace><TextBlock ID="b">{lines}</TextBlock>
</PrintSpace></Page></Layout></alto>"""
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="no corpus and schemas; set DESLANT_SHARED")


def needs_program(name):
    return pytest.mark.skipif(not shutil.which(name), reason=f"{name} is not installed")


def start(*arguments, env=None, program="deslant", **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
    return subprocess.Popen([BIN / program, *map(str, arguments)], env=env, start_new_session=True, **options)


def finish(process, status=0):
    """Wait for a command, check its exit status, and return all that it printed."""
    try:
        out, err = process.communicate(timeout=400)
    except subprocess.TimeoutExpired:
        kill_tree(process)
        raise
    assert process.returncode == status, out + err
    assert "Traceback" not in err, err
    return out + err


def deslant(*arguments, status=0, **options):
    return finish(start(*arguments, **options), status)


def family(process):
    return [psutil.Process(process.pid), *psutil.Process(process.pid).children(recursive=True)]


def kill_tree(process):
    with suppress(psutil.NoSuchProcess):
        for member in family(process):
            with suppress(psutil.NoSuchProcess):
                member.kill()
    process.wait()


def all_gone(members):
    def gone(member):
        try:
            return member.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return wait_for(lambda: all(map(gone, members)), 30)


@contextmanager
def running(*arguments, **options):
    process = start(*arguments, **{"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL} | options)
    try:
        yield process
    finally:
        kill_tree(process)


def wait_for(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.1)
    return result


def free_port():
    """From below the ports that the system hands out, so that no other socket gets it before it is used."""
    for port in _PORTS:
        with suppress(OSError), socket.create_server(("127.0.0.1", port)):
            return port
    raise AssertionError("no port is free")


def api(url, path, body=None, secret=None):
    """Ask a Prefect server that the tests started; None while it is not up."""
    data = None if body is None else json.dumps(body).encode()
    signed = {"Authorization": f"Basic {base64.b64encode(secret.encode()).decode()}"} if secret else {}
    request = urllib.request.Request(url + path, data, {"Content-Type": "application/json", **signed})
    for tries_left in range(20, -1, -1):
        try:
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=60) as response:
                return json.load(response)
        except urllib.error.HTTPError as error:
            if error.code != 503 or not tries_left:  # 503 is a busy SQLite, which Prefect's own client retries too
                raise
            time.sleep(0.5)
        except OSError:
            break
    return None


def last_run(url, name, secret=None):
    newest = {"flow_runs": {"name": {"any_": [name]}}, "sort": "START_TIME_DESC"}
    found = api(url, "/flow_runs/filter", newest, secret)
    return found and found[0]


@contextmanager
def receiver(*statuses):
    """A webhook on loopback: its URL, and the JSON that it accepted. It first answers with `statuses`."""
    calls, statuses = [], list(statuses)

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            status = statuses.pop(0) if statuses else 200
            calls.extend([body] * (status == 200))
            self.send_response(status)
            self.send_header("Content-Length", "0")
            self.end_headers()

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/hook-token", calls
        finally:
            server.shutdown()


def documented(page, words):
    """The Python example of a page of the manual that holds these words."""
    examples = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)
    (found,) = [example for example in examples if words in example]
    return found


def unprivileged():
    """For root: words that run a command as nobody, who can still read an interpreter in root's home."""
    reading = ("--inh-caps=+dac_read_search", "--ambient-caps=+dac_read_search", "--securebits=+no_setuid_fixup")
    return [] if os.geteuid() else ["setpriv", f"--reuid={NOBODY}", f"--regid={NOBODY}", "--clear-groups", *reading]


@contextmanager
def unprivileged_folder():
    """A temporary folder of the user that `unprivileged` gives."""
    with tempfile.TemporaryDirectory() as folder:
        if not os.geteuid():
            os.chown(folder, NOBODY, NOBODY)
        yield Path(folder)


def with_faults(env, folder, *faults):
    """The environment, and each fault's log. See faults/sitecustomize.py."""
    logs = [folder / f"{time.time_ns()}-{i}.fired" for i in range(len(faults))]
    listed = [{"within": "read_frame", **fault, "log": str(log)} for fault, log in zip(faults, logs, strict=True)]
    return env | {"PYTHONPATH": str(ROOT / "tests" / "faults"), "FAULTS": json.dumps(listed)}, logs


def fired(log):
    return [int(pid) for pid in log.read_text().split()] if log.exists() else []


def write_scan(path, slant_deg=20, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    page = draw_page(slant_deg=slant_deg, **{"lines": 4, "body": 14} | options)
    path.write_bytes(cv2.imencode(path.suffix, page.image)[1].tobytes())
    return page


def run_here(scans, out, layout=None, overrides=None, forget=(), **settings):
    """A run's own steps in this process, without Prefect and without a report. Returns the rows of its pages."""
    from deslant.tasks import STEPS, Planner, Workspace
    from deslant.tasks.catalogue import open_catalogue
    from deslant.tasks.inputs import Inputs, inputs_of, list_scans
    from deslant.tasks.output import scan_previews
    from deslant.tasks.tables import update_tables
    from deslant_core import Settings
    from deslant_core.formats.scans import list_frames, read_frame
    from deslant_core.formats.stores import sketches

    def sketcher(frames):
        return [sketches.sketch_of(scan_previews(read_frame(f.path(listing.root), n))["thumb"]) for f, n in frames]

    workspace, listing = Workspace(out), list_scans(scans, out, None)
    files = [
        replace(file, sha256=hashlib.sha256(path.read_bytes()).hexdigest(), frames=list_frames(path))
        for file in listing.files
        for path in [file.path(listing.root)]
    ]
    with workspace.claimed(), open_catalogue(workspace) as catalogue:
        inputs = inputs_of(out, catalogue.facts, Inputs(layout, overrides, None), forget)
        planner = Planner(catalogue, files, Settings(**settings), inputs, sketcher)
        for job in planner.add(files):
            results = {}
            for name, step in STEPS.items():
                results[name] = step(listing.root, workspace, job, results)
        plan = planner.finish({})
        update_tables(catalogue, plan.pages, plan.unchanged, plan.layouts)
    return by_source(out)


@contextmanager
def catalogue_of(out):
    from deslant.tasks import Workspace
    from deslant.tasks.catalogue import open_catalogue

    with (workspace := Workspace(out)).claimed(), open_catalogue(workspace) as catalogue:
        yield catalogue


def rows(out, table="pages"):
    return pq.read_table(out / f"{table}.parquet").to_pylist()


def by_source(out):
    return {row["source"]: row for row in rows(out)}


def fingerprint(out):
    """Every row and every pixel of a run. ISA-L does not always compress the same pixels to the same bytes."""
    pixels = ((str(p.relative_to(out)), cv2.imread(str(p), cv2.IMREAD_UNCHANGED)) for p in out.glob("*/**/*.png"))
    images = {name: (own.shape, hashlib.sha256(own).hexdigest()) for name, own in pixels}
    return [rows(out, table) for table in ("pages", "lines", "words")], images


def written(out, pattern="**/*"):
    """When each file was written."""
    return {str(p.relative_to(out)): p.stat().st_mtime_ns for p in out.glob(pattern) if p.is_file()}
