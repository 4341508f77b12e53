"""The words that a search finds in a hand, after `deslant adapt` on its first pages.

    hands.py PAGES [--pages 1 2 5] [--hands NAME...] [--threads N]

PAGES has `scans/` and `truth/`, with files named HAND_NUMBER. The typed text is that of the ground truth, on the lines
that deslant finds whole. Each model is scored on the pages after the fifth.
"""

import argparse
import json
import time
from collections import Counter
from pathlib import Path

import numpy as np
from common import table

from deslant import training
from deslant_core import LineResult, process_page
from deslant_core.formats.scans import read_frame
from deslant_core.formats.transcriptions import TypedLine
from deslant_core.recognisers.builtin import TextModel, load_model
from deslant_core.text import follow, searchable

Page = tuple[tuple[LineResult, ...], list[dict]]
_MOST_TYPED = 5


def page_of(truth: Path) -> Page:
    lines = process_page(read_frame(truth.parents[1] / "scans" / f"{truth.stem}.jpg", 0)).lines
    return lines, json.loads(truth.read_bytes())["lines"]


def typed(page: Page) -> list[TypedLine]:
    lines, truth = page
    found = [line.baseline for line in lines], [line.main_body_px for line in lines]
    places = [(own["text"], follow(np.array(own["baseline"], float), *found)) for own in truth if own["text"].strip()]
    return [TypedLine(text, lines[at].image, ()) for text, at in places if at is not None]


def share_found(model: TextModel, pages: list[Page]) -> float:
    counts = Counter()
    for lines, truth in pages:
        wanted = searchable(" ".join(line["text"] for line in truth))
        written = searchable(" ".join(word.text for line in lines for word in model.words(line.image)[0]))
        counts.update(found=(wanted & written).total(), wanted=wanted.total())
    return counts["found"] / counts["wanted"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--pages", type=int, nargs="+", default=[1, 2, _MOST_TYPED])
    parser.add_argument("--hands", nargs="+")
    parser.add_argument("--threads", type=int)
    arguments, shipped, rows = parser.parse_args(), load_model(None), []
    truths = sorted(arguments.folder.glob("truth/*.json"))
    for hand in arguments.hands or sorted({truth.stem.rpartition("_")[0] for truth in truths}):
        pages = [page_of(truth) for truth in truths if truth.stem.rpartition("_")[0] == hand]
        shares = [share_found(shipped, pages[_MOST_TYPED:])]
        for count in arguments.pages:
            lines, start = [line for page in pages[:count] for line in typed(page)], time.monotonic()
            model = training.adapt(shipped, lines, {}, None, arguments.threads, lambda *_: None).model
            seconds = time.monotonic() - start
            shares.append(share_found(model, pages[_MOST_TYPED:]))
        rows.append([hand, *(f"{share:.1%}" for share in shares), str(len(lines)), f"{seconds:.0f}"])
    table(["Hand", "0 pages", *map(str, arguments.pages), "Lines of the last", "Its seconds"], rows)
