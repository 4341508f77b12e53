"""Runs the product on real pages, and fails if a score is under its floor.

It takes every third page of the sets `corpus` and `wide` in DESLANT_SHARED, and that folder's own scorers. Each floor
lies just under today's figure on these pages; raise it when the figure rises.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

SHARED = Path(os.environ.get("DESLANT_SHARED", Path(__file__).parents[2] / "shared"))
FLOORS = {"lines": 0.945, "order": 0.89, "words found": 0.48}
#: Degrees: the most error in following a known shear.
SLANT_CEILING = 0.7
#: The cases of lost_writing.py that are run, each a way to lose writing in silence.
LOSSES = ("plain", "shadow_from_the_edge", "darker_slip", "postscript_upside_down", "insertions")


def call(*words, check=True):
    done = subprocess.run([*map(str, words)], capture_output=True, text=True)
    if check and done.returncode:
        sys.exit(f"{words[:3]} ended with {done.returncode}:\n{done.stdout}{done.stderr}")
    return done


def deslant(*words):
    call(sys.executable, "-m", "deslant", *words)


def score(script, *words):
    return json.loads(call(sys.executable, SHARED / script, *words).stdout)


def sample(folder, truths):
    for truth in truths:
        for path in (truth, truth.parents[1] / "scans" / f"{truth.stem}.jpg"):
            (folder / path.parent.name).mkdir(parents=True, exist_ok=True)
            (folder / path.parent.name / path.name).symlink_to(path.resolve())
    return folder


def main(work):
    truths = [path for name in ("corpus", "wide") for path in sorted((SHARED / name / "truth").glob("*.json"))[::3]]
    pages, out, faults = sample(work / "pages", truths), work / "out", []
    deslant("run", pages / "scans", "--out", out, "--recogniser", "builtin")
    deslant("export", out, "--format", "text", "--to", work / "text")
    figures = {
        "lines": score("yardstick.py", "lines", out, "--corpus", pages)["f"],
        "order": score("yardstick.py", "order", out, "--corpus", pages)["in_order"],
        "words found": score("text_back.py", "found", work / "text", "--corpus", pages)["recall"],
    }
    for name, figure in figures.items():
        print(f"{name}: {figure} (floor {FLOORS[name]})")
        faults += [name] * (figure < FLOORS[name])
    slant = score("yardstick.py", "page-slant", "--corpus", sample(work / "few", truths[:10]))["real_rmse"]
    print(f"page slant: {slant} degrees (ceiling {SLANT_CEILING})")
    faults += ["page slant"] * (slant > SLANT_CEILING)

    losses = work / "losses"
    call(sys.executable, SHARED / "lost_writing.py", "make", min(SHARED.glob("corpus/scans/bnf-ms-3561*")), losses)
    for path in (own for own in losses.glob("*/*") if own.stem not in LOSSES):
        path.unlink()
    deslant("run", losses / "scans", "--out", losses / "out")
    checked = call(sys.executable, SHARED / "lost_writing.py", "check", losses, losses / "out", check=False)
    print(f"lost writing: {checked.stdout.strip()}")
    faults += ["lost writing"] * (f"\n0 faults in {len(LOSSES)} cases" not in f"\n{checked.stdout}")
    return f"Real pages came out worse: {', '.join(faults)}" if faults else 0


if __name__ == "__main__":
    if not SHARED.is_dir():
        print(f"No real pages in {SHARED}, so they are not checked; set DESLANT_SHARED.")
        sys.exit(0)
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(PREFECT_API_URL="", PREFECT_HOME=folder, DESLANT_HOME=folder)  # a server of its own
        sys.exit(main(Path(folder)))
