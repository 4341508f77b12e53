"""The words that a search finds, and the processor time, beside RapidOCR's own pipeline with the same weights.

    found.py [--sets corpus wide] [--recogniser ppocr] [--only rapidocr|command|library]

Each side has one thread. `command` is all of `deslant run` and `export`, with Prefect's start and its server.
`library` is the same lines and readings in this process, as RapidOCR's are, once the models are loaded.
Needs the `ppocr` extra.
"""

import argparse
import importlib
import resource
import subprocess
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from common import DESLANT, SHARED, scratch, table, yardstick

from deslant_core import process_page
from deslant_core.formats.scans import read_frame
from deslant_core.recognisers import Line, recogniser_named


def rapidocr(_: str, __: Path) -> Callable[[Path], list[str]]:
    from rapidocr import RapidOCR

    threads = {f"EngineConfig.onnxruntime.{kind}_op_num_threads": 1 for kind in ("intra", "inter")}
    engine = RapidOCR(params={"Global.log_level": "error", **threads})
    return lambda scan: list(engine(str(scan)).txts or ())


def library(name: str, folder: Path) -> Callable[[Path], list[str]]:
    recogniser = recogniser_named(name)

    def read(path: Path) -> list[str]:
        scan = read_frame(path, 0)
        lines = [
            Line.of(line.image, line._map, line.slant_deg, [word.polygon for word in line.words], scan)
            for line in process_page(scan).lines
        ]
        return [read.text for read in recogniser.read(lines, folder, 600)] if lines else []

    return read


def in_process(read: Callable[[Path], list[str]], scans: Path, texts: Path) -> float:
    paths = sorted(scans.glob("*.jpg"))
    read(paths[0])
    start = time.process_time()
    for path in paths:
        (texts / f"{path.stem}.txt").write_text("\n".join(read(path)), encoding="utf-8")
    return time.process_time() - start


def command(name: str, scans: Path, texts: Path, out: Path) -> float:
    before = np.array(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    for words in (
        ("run", scans, "--out", out, "--workers", "1", "--recogniser", name),
        ("export", out, "--format", "text", "--to", texts),
    ):
        subprocess.run([DESLANT, *words], check=True, capture_output=True)
    return float(np.sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2] - before))


def measure(side: str, name: str, pages: Path) -> list[str]:
    with scratch() as folder:
        (texts := folder / "texts").mkdir()
        if side == "command":
            seconds = command(name, pages / "scans", texts, folder / "out")
        else:
            seconds = in_process({"rapidocr": rapidocr, "library": library}[side](name, folder), pages / "scans", texts)
        score = importlib.import_module("text_back").score_found(argparse.Namespace(path=texts, corpus=pages))
    return [pages.name, side, f"{score['recall']:.1%}", f"{score['precision']:.1%}", f"{seconds:.0f}"]


if __name__ == "__main__":
    sides = ("rapidocr", "command", "library")
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--sets", nargs="+", default=["corpus", "wide"])
    parser.add_argument("--recogniser", default="ppocr")
    parser.add_argument("--only", nargs="+", choices=sides, default=sides)
    arguments = parser.parse_args()
    yardstick()  # says so, and ends, if the pages are absent
    rows = [measure(side, arguments.recogniser, SHARED / name) for name in arguments.sets for side in arguments.only]
    table(["Pages", "Reader", "Found", "Of the written, true", "Processor seconds"], rows)
