"""Character errors of one small recogniser, trained from nothing on lines that were prepared in different ways.

    trained_ocr.py WORK [--steps 3000] [--only NAME...] [--test]

It learns from the ground-truth lines of the training pages and reads the books that are set aside from those; with
`--test`,
also the books of `wide`. All that it makes is kept in the folder WORK, so the same command goes on after an
interruption, and several can share the folder if each has its own `--only`. Needs the `training` extra.
"""

import argparse
import json
import pickle
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from common import SHARED, table, yardstick
from rapidfuzz.distance import Levenshtein
from true_lines import LabelledPage

from deslant.training import set_aside
from deslant_core.formats import write_bytes

#: By name: what it is, how a page's lines are made, and the number of seeds.
PREPARATIONS: dict[str, tuple[str, Callable[[LabelledPage], list[np.ndarray]], int]] = {
    "plain": ("The baseline: straightened, masked and scaled", LabelledPage.plain, 3),
    "defaults": ("deslant's defaults", LabelledPage.corrected, 3),
    "fitted": ('`line_style = "fitted"`', partial(LabelledPage.corrected, line_style="fitted"), 1),
    "slanted": ("No slant removed: `strength = 0`", partial(LabelledPage.corrected, strength=0), 1),
    "weaker": ("`strength = 0.75`", partial(LabelledPage.corrected, strength=0.75), 1),
    "page": ("No page slant, so only the DP: `slant_deg = 0`", partial(LabelledPage.corrected, slant_deg=0), 1),
    "line": ("`line_slant = false`", partial(LabelledPage.corrected, line_slant=False), 1),
    "word": ('`word_skew = "none"`', partial(LabelledPage.corrected, word_skew="none"), 1),
    "dp": ('`local_slant = "none"`', partial(LabelledPage.corrected, local_slant="none"), 1),
    "widen": ("`widen_lines = false`", partial(LabelledPage.corrected, widen_lines=False), 1),
    "paper": ("Paper not normalised: the baseline's tones", partial(LabelledPage.corrected, normalised=False), 1),
}
#: A line that leans this far, or further, is in a slanted hand.
SLANTED_DEG = 15


def truths(name: str) -> list[Path]:
    return sorted((SHARED / name / "truth").glob("*.json"))


def prepared(work: Path, group: str, name: str) -> list[tuple[np.ndarray, str, float]]:
    """Image, text and slant of each line of the group `learn`, `aside` or `wide`."""
    path, files = work / f"{name}-{group}.pickle", truths("wide" if group == "wide" else "training")
    if not path.exists():
        aside, lines = set_aside([file.name for file in files]), []
        for file in (file for file, out in zip(files, aside, strict=True) if group != ("learn" if out else "aside")):
            page = LabelledPage(file, work / "measured" / f"{file.stem}.pickle")
            lines += zip(PREPARATIONS[name][1](page), page.texts, page.slants(), strict=True) if page.texts else ()
            page.save()
        write_bytes(path, pickle.dumps(lines))
    return pickle.loads(path.read_bytes())


def error_rates(work: Path, name: str, seed: int, steps: int, group: str) -> list[float]:
    """Of all lines of the group, of the slanted ones and of the upright ones; then their mean width."""
    from recogniser import read, train

    path = work / f"{name}-{steps}-{seed}-{group}.json"
    if not path.exists():
        images, texts, _ = zip(*prepared(work, "learn", name), strict=True)
        network = train(images, texts, steps, seed, work / f"{name}-{steps}-{seed}.checkpoint")
        images, texts, slants = zip(*prepared(work, group, name), strict=True)
        wrong = np.array(list(map(Levenshtein.distance, read(network, images), texts)))
        lengths, slanted = np.array(list(map(len, texts))), np.abs(slants) >= SLANTED_DEG
        rates = [100 * wrong[chosen].sum() / lengths[chosen].sum() for chosen in (slice(None), slanted, ~slanted)]
        write_bytes(path, json.dumps([*rates, np.mean([image.shape[1] for image in images])]).encode())
    return json.loads(path.read_bytes())


def show(work: Path, names: list[str], steps: int, group: str) -> None:
    rows, base = [], None
    for name in names:
        title, _, seeds = PREPARATIONS[name]
        runs = np.array([error_rates(work, name, seed, steps, group) for seed in range(seeds)])
        (every, slanted, upright, width), spread = runs.mean(axis=0), np.ptp(runs[:, 0]) / 2
        base = every if name == "plain" else base
        rates = [f"{every:.1f}%" + f" ± {spread:.1f}" * (seeds > 1), f"{slanted:.1f}%", f"{upright:.1f}%"]
        rows.append([title, *rates, f"{1 - every / base:.0%}" if base else "", f"{width:.0f}"])
    slants = np.abs([slant for _, _, slant in prepared(work, group, names[0])])
    print(f"{group}: {len(slants)} lines, {np.sum(slants >= SLANTED_DEG)} of them slanted\n")
    table(["Lines", "Errors", "Slanted hands", "Upright hands", "Fewer errors", "Width"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("work", type=Path)
    parser.add_argument("--steps", type=int, default=3000)
    parser.add_argument("--only", nargs="+", choices=PREPARATIONS, default=list(PREPARATIONS), metavar="NAME")
    parser.add_argument("--test", action="store_true")
    arguments = parser.parse_args()
    yardstick()  # says so, and ends, if the pages are absent
    for group in ("aside", "wide")[: 1 + arguments.test]:
        show(arguments.work, arguments.only, arguments.steps, group)
