"""`deslant serve` through many sweeps of a changing archive, while its processes are killed at random.

    soak.py [--sweeps 500] [--keep-days 90] [--seed 0]

Each sweep stands for a night: it is asked for as soon as the last has ended, and the times in the history are then
moved back by a day. Workers and sweeps are killed throughout. The server is killed in the first half only, since a new
one would hide a leak. The exit status is 1 unless the last quarter is level with the one before, every sweep was
reported once, and the results are those of a fresh run.
"""

import argparse
import hashlib
import json
import os
import socket
import sqlite3
import subprocess
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable
from contextlib import closing, suppress
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from random import Random
from typing import Any

import cv2
import httpx
import numpy as np
import psutil
import pyarrow.parquet as pq
from common import DESLANT, scratch, table, timed

from deslant_core.synthetic import draw_page

COLLECTIONS, PAGES = ("letters", "diaries"), 3
#: Chances for each sweep. A worker can be killed only where there was a change.
CHANGE, KILLS = 0.1, {"worker": 0.5, "sweep": 0.03, "server": 0.06}
#: The last quarter may exceed the one before by this factor.
LEVEL = 1.05
MEASURES = ("serve, MB", "serve, open files", "server, MB", "server, open files", "database, MB", "logs, kB")
_TIMES = {"flow_run": ("end_time", "state_timestamp"), "events": ("occurred",), "event_resources": ("occurred",)}


def wait_for(condition: Callable[[], Any], seconds: float = 600) -> Any:
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        if time.monotonic() > deadline:
            sys.exit(f"Nothing has happened for {seconds} s.")
        time.sleep(0.1)
    return found


def receiver(calls: list[dict[str, Any]]) -> str:
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            calls.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response_only(204)
            self.end_headers()

    server = HTTPServer(("127.0.0.1", 0), Handler)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    return f"http://127.0.0.1:{server.server_port}"


def change(scan: Path, random: Random) -> None:
    """Add, replace or remove a page; a collection's first is never removed."""
    if scan.exists() and scan.stem != "0" and random.random() < 0.3:
        scan.unlink()
    else:
        scan.parent.mkdir(parents=True, exist_ok=True)
        page = draw_page(slant_deg=random.uniform(-20, 45), lines=3, body=14, seed=random.randrange(999))
        cv2.imwrite(str(scan), page.image)


def member(serve: psutil.Process, role: str) -> psutil.Process | None:
    """One of the command's own processes."""
    with suppress(psutil.Error):
        if role == "worker":
            sweep = member(serve, "sweep")
            return sweep and member(sweep, "sweep")  # both are spawned
        word = "local_server.py" if role == "server" else "spawn_main"
        return next((child for child in serve.children() if word in " ".join(child.cmdline())), None)
    return None


def pass_a_day(database: Path) -> None:
    with closing(sqlite3.connect(database, timeout=60)) as history, history:
        for name, columns in _TIMES.items():
            earlier = ", ".join(f"{own} = strftime('%Y-%m-%d %H:%M:%f000', {own}, '-1 day')" for own in columns)
            history.execute(f"UPDATE {name} SET {earlier}")


def measure(serve: psutil.Process, home: Path) -> list[float]:
    processes = serve, wait_for(lambda: member(serve, "server"))
    with closing(sqlite3.connect(home / "prefect.db", timeout=60)) as history:  # the file lags behind its journal
        (database,) = history.execute(
            "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
        ).fetchone()
    logs = sum(path.stat().st_size for path in home.glob("server.log*"))
    return [*(n for own in processes for n in (own.memory_info().rss / 1e6, own.num_fds())), database / 1e6, logs / 1e3]


def results(out: Path) -> list[Any]:
    """Every row, and every image that a row names."""
    found = []
    for name in COLLECTIONS:
        for own in ("pages", "lines", "words"):
            for row in pq.read_table(out / name / f"{own}.parquet").to_pylist():
                found.append(
                    (row, row.get("image") and hashlib.sha256((out / name / row["image"]).read_bytes()).digest())
                )
    return found


class Soak:
    def __init__(self, serve: psutil.Process, api: httpx.Client, calls: list[dict[str, Any]], random: Random) -> None:
        self.serve, self.api, self.calls, self.random = serve, api, calls, random
        self.deployment = wait_for(lambda: self.ask("/deployments/filter", {}))[0]["id"]
        self.killed, self.asked = Counter[str](), list[str]()

    def ask(self, path: str, body: dict[str, Any]) -> Any:
        with suppress(httpx.HTTPError):
            return self.api.post(path, json=body).raise_for_status().json()

    def sweep(self, victim: str | None) -> None:
        once = {"idempotency_key": str(len(self.asked))}
        run = wait_for(lambda: self.ask(f"/deployments/{self.deployment}/create_flow_run", once))["id"]
        self.asked.append(run)

        def has_ended() -> bool:
            return any(call["flow_run_id"] == run for call in self.calls)

        if victim:
            wait_for(lambda: has_ended() or member(self.serve, "worker" if victim == "worker" else "sweep"))
            time.sleep(self.random.uniform(0, 5))
            if process := member(self.serve, victim):
                with suppress(psutil.NoSuchProcess):
                    process.kill()
                    self.killed[victim] += 1
        wait_for(has_ended)
        busy = {"state": {"type": {"any_": ["PENDING", "RUNNING"]}}}
        wait_for(lambda: self.ask("/flow_runs/count", {"flow_runs": busy}) == 0)


def main(folder: Path, sweeps: int, keep_days: int, random: Random) -> bool:
    root, out, home = folder / "root", folder / "out", Path(os.environ["DESLANT_HOME"])
    home.mkdir()
    (home / "prefect.toml").write_text(
        f'[server.services.db_vacuum]\nretention_period = "P{keep_days}D"\nloop_seconds = 10\n'
    )
    for name in COLLECTIONS:
        change(root / name / "0.png", random)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    calls: list[dict[str, Any]] = []
    env = os.environ | {"DESLANT_WEBHOOK": receiver(calls), "PREFECT_RUNNER_POLL_FREQUENCY": "1"}
    flags = ("--cron", "0 0 29 2 *", "--port", str(port), "--settle-s", "0", "--workers", "1")
    samples, start = [], time.monotonic()
    with subprocess.Popen([DESLANT, "serve", root, "--out", out, *flags], env=env, stdout=subprocess.PIPE) as command:
        try:
            command.stdout.readline()
            user, _, secret = (home / f"secret-{port}").read_text().partition(":")
            api = httpx.Client(
                base_url=f"http://127.0.0.1:{port}/api", auth=(user, secret), trust_env=False, timeout=60
            )
            soak = Soak(psutil.Process(command.pid), api, calls, random)
            for n in range(1, sweeps + 1):
                if changes := random.random() < CHANGE:
                    change(root / random.choice(COLLECTIONS) / f"{random.randrange(PAGES)}.png", random)
                exposed = {"worker": changes, "sweep": True, "server": n <= sweeps / 2}
                victims = [role for role, chance in KILLS.items() if random.random() < chance and exposed[role]]
                soak.sweep(victims[-1] if victims and n < sweeps else None)
                pass_a_day(home / "prefect.db")
                samples.append(measure(soak.serve, home))
                if not n % 25:
                    print(f"{n} sweeps:", *np.round(samples[-1], 1), file=sys.stderr)
        finally:
            command.terminate()
    minutes = (time.monotonic() - start) / 60
    timed(DESLANT, "archive", root, "--out", folder / "fresh", "--workers", 1)

    quarters = [np.median(part, axis=0) for part in np.array_split(np.array(samples), 4)]
    table(["Median of quarter", *MEASURES], [[n, *own.round(2)] for n, own in enumerate(quarters, 1)])
    growing = [name for name, *own in zip(MEASURES[:-1], *quarters[2:], strict=False) if own[1] > LEVEL * own[0]]
    told = Counter(call["flow_run_id"] for call in calls)
    is_told, is_same = all(told[run] == 1 for run in soak.asked), results(out) == results(folder / "fresh")
    print(f"{sweeps} sweeps in {minutes:.0f} min. Killed: {dict(soak.killed)}.")
    print(f"Webhooks: {dict(Counter(call['state'] for call in calls))}; one for each sweep: {is_told}.")
    print(f"Still growing: {', '.join(growing) or 'nothing'}. The results equal a fresh run's: {is_same}.")
    return is_told and is_same and not growing


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--sweeps", type=int, default=500)
    parser.add_argument("--keep-days", type=int, default=90, help="at most half the sweeps, or it cannot level off")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    with scratch() as temporary:
        sys.exit(not main(temporary, arguments.sweeps, arguments.keep_days, Random(arguments.seed)))
