"""The cost of a page against the floor: decoding it to grey, shearing it once and encoding a PNG.

speed.py page               CPU time of each stage, and the fixed costs of the commands
speed.py run [--pages 300]  `deslant run` against a plain process pool, one worker, and itself again
"""

import argparse
import hashlib
import json
import multiprocessing
import shutil
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import cv2
import numpy as np
from common import DESLANT, scans, table, timed

from deslant_core import Settings, process_page
from deslant_core._formats.scans import read_frame
from deslant_core._stages import MEASURING, STAGES, WRITE
from deslant_core._synthetic import draw_word
from tasks import cache
from tasks.jobs import PageJob, ScanFile
from tasks.publishing import publish
from tasks.workspace import Workspace


def floor(path: Path) -> float:
    start = time.process_time()
    grey = cv2.imread(str(path), 0)
    height, width = grey.shape
    cv2.imencode(
        ".png", cv2.warpAffine(grey, np.array([[1, 0.5, 0], [0, 1, 0]]), (width + height // 2, height), borderValue=255)
    )
    return time.process_time() - start


def page(folder: Path) -> None:
    process_page(cv2.imread(str(scans()[1]), 0))
    seconds: Counter[str] = Counter()
    base = 0.0
    for path in scans():  # side by side, so that both meet the same load
        base += floor(path)
        results = {"scan": cv2.imread(str(path), 0), "layout": None}
        for name, stage in STAGES.items():
            start = time.process_time()
            results[name] = stage.run(results.__getitem__, Settings())
            seconds[name] += time.process_time() - start
    total, count = seconds.total(), len(scans())
    rows = [[name, f"{1e3 * value / count:.0f}", f"{value / total:.0%}"] for name, value in seconds.items()]
    rows += [["all", f"{1e3 * total / count:.0f}", f"{total / base:.2f} x the floor of {1e3 * base / count:.0f} ms"]]
    table(["Stage", "CPU ms a page", "Share"], rows)

    cv2.imwrite(str(folder / "word.png"), draw_word("harbour", slant_deg=30))
    commands = {
        "`deslant --help`": lambda _: ["--help"],
        "`deslant image`, one word": lambda _: ["image", folder / "word.png", "--out", folder / "words"],
        "`deslant run`, one page": lambda n: ["run", scans()[1], "--out", folder / f"one{n}"],
    }
    table(
        ["Command", "Seconds, best of 3"],
        [[n, f"{min(timed(DESLANT, *c(i)) for i in range(3)):.2f}"] for n, c in commands.items()],
    )


def without_prefect(path: Path, out: Path) -> str:
    """All that a worker does for a page."""
    job, workspace = (
        PageJob(ScanFile(path.name.encode(), (), hashlib.sha256(path.read_bytes()).hexdigest()), 0, Settings()),
        Workspace(out),
    )
    results, keys = {"scan": read_frame(path, 0), "layout": None}, cache.stage_keys(job)
    for stage in MEASURING:
        results[stage.name] = stage.run(results.__getitem__, job.settings)
        cache.store(workspace, stage, keys[stage.name], results[stage.name])
    publish(
        workspace, job, keys, results["scan"], WRITE.run(results.__getitem__, job.settings), results["page_slant"], ()
    )
    return job.id


def plain_pool(source: Path, out: Path, info: Path) -> float:
    from flows.report import write_report
    from flows.tables import write_tables

    start, paths = time.perf_counter(), sorted(source.iterdir())
    with Workspace(out).claimed(), ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        write_tables(Workspace(out), list(pool.map(without_prefect, paths, [out] * len(paths))))
        shutil.copy(info, out)
        write_report(out)
    return time.perf_counter() - start


def run(folder: Path, count: int) -> None:
    source = folder / "scans"
    source.mkdir()
    for n in range(count):  # bytes after the end of a JPEG give it a hash of its own
        (source / f"{n:04}.jpg").write_bytes(scans()[n % len(scans())].read_bytes() + str(n).encode())
    timed(DESLANT, "run", scans()[1], "--out", folder / "warm")
    base = np.mean([floor(path) for path in scans()])
    two = timed(DESLANT, "run", source, "--out", folder / "two", "--workers", 2)
    size = sum(path.stat().st_size for path in (folder / "two").rglob("*")) / count
    again = timed(DESLANT, "run", source, "--out", folder / "two", "--workers", 2)
    inside = json.loads((folder / "two" / "run.json").read_text())["seconds"]
    plain = plain_pool(source, folder / "plain", folder / "two" / "run.json")
    one = timed(DESLANT, "run", source, "--out", folder / "one", "--workers", 1)
    rows = [
        [
            "two workers",
            f"{two:.1f}",
            f"{two / count / base:.2f} x the floor of {1e3 * base:.0f} ms a page; {size / 1e6:.1f} MB a page",
        ],
        ["the same work in a plain process pool", f"{plain:.1f}", f"Prefect's share is {1 - plain / two:.0%}"],
        ["one worker", f"{one:.1f}", f"two are {one / two:.2f} x as fast"],
        [
            "again, unchanged",
            f"{again:.1f}",
            f"{again / two:.1%} of the first; {inside} s up to the report, start-up aside",
        ],
    ]
    table([f"{count} pages", "Seconds", "Ratio"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("what", choices=["page", "run"])
    parser.add_argument("--pages", type=int, default=300)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        page(Path(temporary)) if arguments.what == "page" else run(Path(temporary), arguments.pages)
