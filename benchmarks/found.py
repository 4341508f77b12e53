"""The words that a search finds with each recogniser, what the report estimates, and the processor time of reading.

    found.py PAGES... [--recognisers builtin ppocr tesseract:fra+eng+lat] [--every N]

PAGES has `scans/` and `truth/`, and may be the name of a test set. The time is that of reading in one thread, once the
model is loaded. `--every` takes a sample of the pages.
"""

import argparse
import importlib
import os
import shutil
from pathlib import Path

import numpy as np
from common import SHARED, scratch, table, yardstick

from deslant_core import process_page
from deslant_core.formats.scans import read_frame
from deslant_core.recognisers import Line, recogniser_named, why_junk
from deslant_core.text import searchable


def lines_of(path: Path) -> list[Line]:
    page = process_page(scan := read_frame(path, 0))
    return [
        Line.of(line.image, line._map, line.slant_deg, [word.polygon for word in line.words], scan, page._familiarity)
        for line in page.lines
    ]


def measure(name: str, pages: dict[str, list[Line]], sample: Path) -> list[str]:
    (recogniser := recogniser_named(name)).check()
    start, estimate = sum(os.times()[:4]), np.zeros(2)
    with scratch() as texts:
        for page, lines in pages.items():
            with scratch() as folder:
                reads = recogniser.read(lines, folder, 600) if lines else []
            is_shown = bool(lines) and not why_junk(lines, reads, recogniser)
            (texts / f"{page}.txt").write_text("\n".join(read.text for read in reads) * is_shown, encoding="utf-8")
            for read in reads:
                estimate += read.found(recogniser.power or 1) * is_shown, searchable(read.text).total()
        seconds = (sum(os.times()[:4]) - start) / len(pages)
        score = importlib.import_module("text_back").score_found(argparse.Namespace(path=texts, corpus=sample))
    return [name, f"{score['recall']:.1%}", f"{estimate[0] / max(1, estimate[1]):.0%}", f"{seconds:.2f}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sets", nargs="+")
    parser.add_argument("--recognisers", nargs="+", default=["builtin", "ppocr", "tesseract:fra+eng+lat"])
    parser.add_argument("--every", type=int, default=1)
    arguments, rows = parser.parse_args(), []
    yardstick()  # says so, and ends, if the pages are absent
    for folder in (SHARED / name for name in arguments.sets):
        truths = sorted(folder.glob("truth/*.json"))[:: arguments.every]
        pages = {truth.stem: lines_of(folder / "scans" / f"{truth.stem}.jpg") for truth in truths}
        with scratch() as sample:
            (sample / "truth").mkdir()
            (sample / "scans").symlink_to(folder / "scans")
            for truth in truths:
                shutil.copy(truth, sample / "truth")
            rows += [
                [f"{len(pages)} of {folder.name}", *measure(name, pages, sample)] for name in arguments.recognisers
            ]
    table(["Pages", "Recogniser", "Found", "Estimated", "Processor seconds a page"], rows)
