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

from deslant_core import Settings
from deslant_core.formats.scans import list_frames, read_frame
from deslant_core.stages import MEASURING, WRITE
from tasks import cache
from tasks.jobs import PageJob, ScanFile, stamp_of
from tasks.publishing import publish
from tasks.workspace import Workspace


def correct(path: Path, workspace: Workspace) -> str:
    """All that a worker does for a page."""
    cv2.setNumThreads(1)
    sha256 = hashlib.sha256(path.read_bytes()).hexdigest()
    job = PageJob(ScanFile(path.name.encode(), stamp_of(path), sha256, list_frames(path)), 0, Settings())
    results, keys = {"scan": read_frame(path, 0), "layout": None}, cache.stage_keys(job)
    for stage in MEASURING:
        results[stage.name] = stage.run(results.__getitem__, job.settings)
        cache.store(workspace, stage, keys[stage.name], results[stage.name])
    page = WRITE.run(results.__getitem__, job.settings)
    publish(workspace, job, keys, results["scan"], page, results["page_slant"], ())
    return job.id


if __name__ == "__main__":
    from flows.report import write_report
    from flows.tables import write_tables

    source, out, earlier = map(Path, sys.argv[1:])
    workspace, paths = Workspace(out), sorted(source.iterdir())
    with workspace.claimed(), ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        write_tables(workspace, list(pool.map(correct, paths, [workspace] * len(paths))))
        shutil.copy(earlier / "run.json", out)
        write_report(out)
