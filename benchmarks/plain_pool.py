"""The work of `deslant run` in a plain pool of two processes, for speed.py to time.

plain_pool.py SCANS OUT EARLIER   EARLIER is any finished run; its run.json heads the report
"""

import hashlib
import multiprocessing
import shutil
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import cv2

from deslant.tasks import STEPS, PageJob, ScanFile, Workspace, stamp_of
from deslant_core import Settings
from deslant_core.formats.scans import list_frames


def correct(path: Path, workspace: Workspace) -> str:
    """All that a worker does for a page."""
    cv2.setNumThreads(1)
    sha256 = hashlib.sha256(path.read_bytes()).hexdigest()
    file = ScanFile(path.name.encode(), stamp_of(path), sha256, list_frames(path))
    job = PageJob(file.id, file, 0, Settings())
    results = {}
    for name, step in STEPS.items():
        results[name] = step(path.parent, workspace, job, results)
    return job.id


if __name__ == "__main__":
    from deslant.tasks.catalogue import open_catalogue
    from deslant.tasks.output import Caption, write_tables
    from deslant.tasks.report import write_report

    source, out, earlier = map(Path, sys.argv[1:])
    workspace, paths = Workspace(out), sorted(source.iterdir())
    with workspace.claimed(), ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        write_tables(workspace, dict.fromkeys(pool.map(correct, paths, [workspace] * len(paths)), Caption()))
        shutil.copy(earlier / "run.json", out)
        with open_catalogue(workspace) as catalogue:
            write_report(catalogue)
