"""Processor time of each stage, side by side with another release.

    mkdir OLD && git archive 2bc4a4a | tar x -C OLD
    python benchmarks/against_release.py OLD

Each side has a process of its own, and they take turns page by page, so that both meet the same load.
"""

import json
import os
import subprocess
import sys
import time
from collections import Counter

import cv2
from common import ROOT, SHARED, table, yardstick


def answer() -> None:
    """For each path on the standard input, the seconds of each stage."""
    from deslant_core import Settings
    from deslant_core.stages import STAGES

    for path in sys.stdin:
        results, seconds = {"scan": cv2.imread(path.strip(), 0), "layout": None}, {}
        for name, stage in STAGES.items():
            start = time.process_time()
            results[name] = stage.run(results.__getitem__, Settings())
            seconds[name] = time.process_time() - start
        print(json.dumps(seconds), flush=True)


def side(source: str) -> subprocess.Popen[str]:
    command, environment = [sys.executable, __file__, "--answer"], os.environ | {"PYTHONPATH": source}
    return subprocess.Popen(command, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def seconds_of(process: subprocess.Popen[str], path: object) -> dict[str, float]:
    print(path, file=process.stdin, flush=True)
    return json.loads(process.stdout.readline())


def compare(release: str) -> None:
    columns = []
    with side(os.path.abspath(release)) as old, side(str(ROOT)) as new:
        for name in ("corpus", "wide"):
            paths, then, now = sorted((SHARED / name / "scans").iterdir()), Counter(), Counter()
            for path in paths[::-7]:  # to load the kernels
                seconds_of(old, path), seconds_of(new, path)
            for path in paths:
                then.update(seconds_of(old, path))
                now.update(seconds_of(new, path))
            then["all"], now["all"] = then.total(), now.total()
            columns.append([f"{1e3 * now[stage] / len(paths):.0f} ({now[stage] / then[stage]:.2f} x)" for stage in now])
    table(["CPU ms a page", "`corpus`", "`wide`"], [list(row) for row in zip(now, *columns, strict=True)])


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    yardstick()  # says so, and ends, if the pages are absent
    answer() if sys.argv[1] == "--answer" else compare(sys.argv[1])
