"""PP-OCRv6's character error rate on the corpus, at each strength and with each stage switched off.

Scored as `yardstick.py ocr` does, on every third ground-truth line (`--every 1` takes all).
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import cv2
import numpy as np
from common import CORPUS, pp_ocr, table, yardstick
from rapidfuzz.distance import Levenshtein

from deslant_core import Settings, process_page

VARIANTS: dict[str, dict[str, Any]] = {
    "defaults (strength 1)": {},
    "`strength = 0.75`": {"strength": 0.75},
    "`strength = 0`": {"strength": 0},
    '`line_style = "fitted"`': {"line_style": "fitted"},
    "`deskew = false`": {"deskew": False},
    "`line_slant = false`": {"line_slant": False},
    '`word_skew = "none"`': {"word_skew": "none"},
    '`local_slant = "none"`': {"local_slant": "none"},
    "`widen_lines = false`": {"widen_lines": False},
    '`local_slant = "dp-paper"`': {"local_slant": "dp-paper"},
}


def errors(page: tuple[str, Any, Any], every: int) -> list[float]:
    """The number of characters, then the errors of each variant."""
    _, truth, scan = page
    grey, wanted = cv2.imread(str(scan), 0), [yardstick().letters(line["text"]) for line in truth["lines"]][::every]
    result = [float(sum(map(len, wanted)))]
    for options in VARIANTS.values():
        lines = sorted(process_page(grey, Settings(**options)).lines, key=lambda line: line.baseline[0, 0])
        on_truth = yardstick().coverage(truth["lines"], [{"baseline": line.baseline} for line in lines])[1].T
        texts, stray = [""] * len(wanted), 0.0
        for line, shares in zip(lines, on_truth, strict=True):
            if shares.max() < 0.3:
                stray += len(pp_ocr(line.image)) / every
            elif shares.argmax() % every == 0:
                texts[shares.argmax() // every] += pp_ocr(line.image)
        result.append(stray + sum(map(Levenshtein.distance, texts, wanted)))
    return result


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=3)
    with ProcessPoolExecutor(2) as pool:
        pages = np.array(
            list(pool.map(partial(errors, every=parser.parse_args().every), yardstick().pages(CORPUS, "lines")))
        )
    total, change = pages[:, 0].sum(), pages[:, 1:] - pages[:, 1:2]
    spread = change.std(axis=0, ddof=1) * np.sqrt(len(pages)) / total  # standard error, over pages
    rows = [
        [name, f"{wrong / total:.1%}", f"{100 * more / total:+.1f} ± {100 * error:.1f}"]
        for name, wrong, more, error in zip(VARIANTS, pages[:, 1:].sum(axis=0), change.sum(axis=0), spread, strict=True)
    ]
    table([f"Settings ({total:.0f} characters)", "Error rate", "Against the defaults, points"], rows)
