"""The cost of a page against the floor: decoding it to grey, shearing it once and encoding a PNG.

speed.py page               CPU time of each stage, and the fixed costs of the commands
speed.py run [--pages 300]  `deslant run` against a plain process pool, one worker, and itself again
    [--rounds 3]            so many times over
    [--kraken PYTHON]       and against kraken's segmenter, in the environment of that Python
"""

import argparse
import os
import shutil
import subprocess
import sys
import time
from collections import Counter, defaultdict
from pathlib import Path

import cv2
import numpy as np
from common import DESLANT, ROOT, SHARED, scans, scratch, table, timed
from turns import Timed, in_turns

from deslant.flows.workers import WORKER_ENVIRONMENT
from deslant.server import prefect_server
from deslant_core import Settings, process_page
from deslant_core.stages import STAGES
from deslant_core.synthetic import draw_word

#: As long as a run's periodic calls to its server are apart. In shorter turns it would make more of them.
_TURN_S = 5.0


def floor(path: Path) -> float:
    start = time.process_time()
    grey = cv2.imread(str(path), 0)
    height, width = grey.shape
    cv2.imencode(
        ".png", cv2.warpAffine(grey, np.array([[1, 0.5, 0], [0, 1, 0]]), (width + height // 2, height), borderValue=255)
    )
    return time.process_time() - start


def stage_costs(paths: list[Path]) -> list[str]:
    """CPU ms a page for each stage, for all of them and for the floor; then the ratio."""
    seconds: Counter[str] = Counter()
    base = 0.0
    for path in paths:  # side by side, so that both meet the same load
        base += floor(path)
        results = {"scan": cv2.imread(str(path), 0), "layout": None}
        for name, stage in STAGES.items():
            start = time.process_time()
            results[name] = stage.run(results.__getitem__, Settings())
            seconds[name] += time.process_time() - start
    each = [f"{1e3 * value / len(paths):.0f}" for value in (*seconds.values(), seconds.total(), base)]
    return [*each, f"{seconds.total() / base:.2f}"]


def page(folder: Path) -> None:
    process_page(cv2.imread(str(scans()[1]), 0))
    sets = {"`corpus`": scans(), "`wide`": sorted((SHARED / "wide" / "scans").glob("*.jpg"))}
    columns = [*STAGES, "all", "the floor", "ratio"], *map(stage_costs, sets.values())
    table(["CPU ms a page", *sets], [list(row) for row in zip(*columns, strict=True)])

    cv2.imwrite(str(folder / "word.png"), draw_word("harbour", slant_deg=30))
    commands = {
        "`deslant --help`": lambda _: ["--help"],
        "`deslant image`, one word": lambda _: ["image", folder / "word.png", "--out", folder / "words"],
        "`deslant run`, one page": lambda n: ["run", scans()[1], "--out", folder / f"one{n}"],
    }
    rows = [[name, f"{min(timed(DESLANT, *words(n)) for n in range(3)):.2f}"] for name, words in commands.items()]
    first = min(first_run(folder / f"new{n}") for n in range(3))
    table(["Command", "Seconds, best of 3"], [*rows, ["The same as the first run after installing", f"{first:.2f}"]])


def first_run(folder: Path) -> float:
    """With no compiled kernels and no database."""
    new = {name: str(folder / name) for name in ("NUMBA_CACHE_DIR", "DESLANT_HOME", "PREFECT_HOME")}
    return timed(DESLANT, "run", scans()[1], "--out", folder / "out", env=os.environ | new)


def kraken(python: str) -> float:
    """Seconds a page, on every fifth page of the corpus."""
    command = [python, ROOT / "benchmarks" / "with_kraken.py", "time", *scans()[::5]]
    all_cores = {name: value for name, value in os.environ.items() if not name.endswith("_NUM_THREADS")}
    return float(subprocess.run(command, check=True, capture_output=True, env=all_cores).stdout.split()[0])


def run(folder: Path, count: int, rounds: int, kraken_python: str | None) -> None:
    source = folder / "scans"
    source.mkdir()
    for n in range(count):  # bytes after the end of a JPEG give it a hash of its own
        (source / f"{n:04}.jpg").write_bytes(scans()[n % len(scans())].read_bytes() + str(n).encode())
    apart = os.environ | {"DESLANT_HOME": str(folder / "apart")}  # a stopped server may hold its database's lock
    for env in (None, apart):
        timed(DESLANT, "run", scans()[1], "--out", folder / "warm", env=env)

    def command(out: str, workers: int = 2) -> tuple[object, ...]:
        return DESLANT, "run", source, "--out", folder / out, "--workers", workers

    pool = sys.executable, ROOT / "benchmarks" / "plain_pool.py", source, folder / "plain", folder / "warm"
    seconds: dict[str, list[float]] = defaultdict(list)
    for _ in range(rounds):
        for name in ("plain", "two", "one"):
            shutil.rmtree(folder / name, ignore_errors=True)
        os.sync()  # else a round pays for the writes of the one before
        times = in_turns(
            plain=Timed(*pool, turn_s=_TURN_S, env=WORKER_ENVIRONMENT | os.environ),
            two=Timed(*command("two"), turn_s=_TURN_S),
            one=Timed(*command("one", 1), turn_s=2 * _TURN_S, env=apart),  # so that all end at about the same time
        )
        print("A round:", *(f"{name} {value:.1f}" for name, value in times.items()), flush=True)
        times["floor"] = np.mean([floor(path) for path in scans()])
        times["kraken"] = kraken(kraken_python) if kraken_python else np.nan
        for name, value in times.items():
            seconds[name].append(value)
    plain, two, one, base, rival = (np.mean(seconds[name]) for name in ("plain", "two", "one", "floor", "kraken"))
    again = timed(*command("two"))
    start = time.perf_counter()
    with prefect_server() as server:
        server.wait()
        server_start = time.perf_counter() - start
        served = min(timed(*command("two")) for _ in range(2))  # its first request still builds the server's routes
    size = sum(path.stat().st_size for path in (folder / "two").rglob("*")) / count

    each = {name: ", ".join(f"{value:.1f}" for value in values) for name, values in seconds.items()}
    rows = [
        ["two workers", each["two"], f"{two / count / base:.2f} x the floor of {1e3 * base:.0f} ms a page"],
        ["the same work in a plain process pool", each["plain"], f"Prefect's share is {1 - plain / two:.1%}"],
        ["one worker", each["one"], f"two are {one / two:.2f} x as fast"],
        [
            "again, unchanged",
            f"{again:.1f}",
            f"{(again - server_start) / two:.1%}, without {server_start:.1f} s of server start",
        ],
        ["again, with a server already running", f"{served:.1f}", f"{served / two:.1%}"],
    ]
    if kraken_python:
        rows.append(["kraken's segmenter, one page", each["kraken"], f"{rival * count / two:.1f} x as long a page"])
    table([f"{count} pages", "Seconds", "Ratio of the means"], rows)
    print(f"A page takes {size / 1e6:.1f} MB on disk.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("what", choices=["page", "run"])
    parser.add_argument("--pages", type=int, default=300)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--kraken", metavar="PYTHON")
    arguments = parser.parse_args()
    with scratch() as folder:
        page(folder) if arguments.what == "page" else run(folder, arguments.pages, arguments.rounds, arguments.kraken)
