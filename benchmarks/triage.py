"""What each reason for review earns: the good and the bad pages that it queues, by their ground-truth line F.

    python benchmarks/triage.py PAGES

It runs the books of PAGES that were set aside from training, and the three test sets.
"""

import sys
from argparse import Namespace
from collections import Counter
from pathlib import Path

import pyarrow.parquet as pq
from common import DESLANT, SHARED, is_set_aside, scratch, table, timed, yardstick

GOOD, BAD = 0.9, 0.7


def set_aside_in(pages, folder):
    for part in ("scans", "truth"):
        (folder / part).mkdir(parents=True)
        for file in (pages / part).iterdir():
            if is_set_aside(file.name):
                (folder / part / file.name).symlink_to(file)
    return folder


def judged(corpus, out):
    """Each page's true F, and its reasons."""
    reasons = {
        Path(row["source"]).stem: row["reason_codes"] for row in pq.read_table(out / "pages.parquet").to_pylist()
    }
    counts = yardstick().line_counts(Namespace(corpus=corpus, out=out))
    return [(yardstick().f_measure(*own)["f"], set(reasons[name])) for name, own in counts.items()]


def show(pages):
    kinds = {"Good": [], "Middling": [], "Bad": []}
    for f, reasons in pages:
        kinds["Good" if f >= GOOD else "Bad" if f < BAD else "Middling"].append(reasons)
    counts = [Counter(code for reasons in own for code in reasons) for own in kinds.values()]
    rows = [[f"`{code}`", *(own[code] for own in counts)] for code in sorted(set().union(*counts))]
    table(["Queued for", *kinds], [*rows, ["Any", *(f"{sum(map(bool, own))} of {len(own)}" for own in kinds.values())]])


if __name__ == "__main__":
    yardstick()
    with scratch() as work:
        pages = []
        for corpus in (
            set_aside_in(Path(sys.argv[1]).resolve(), work / "aside"),
            *(SHARED / name for name in ("corpus", "wide", "others")),
        ):
            timed(DESLANT, "run", corpus / "scans", "--out", work / f"{corpus.name}-out")
            pages += judged(corpus, work / f"{corpus.name}-out")
        show(pages)
