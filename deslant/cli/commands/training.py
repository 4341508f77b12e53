"""`deslant train`."""

import sys
import time
from argparse import Namespace
from collections import defaultdict
from importlib.util import find_spec
from pathlib import Path

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn

from deslant.tasks.inputs import Matches, layout_files, list_scans, match_layouts
from deslant_core.errors import DeslantError, SettingsError

from ... import training
from ..flags import absolute, require

#: Where the bar cannot be redrawn, as in a log file, a line is printed this often.
_LINE_S = 30.0
#: The loss that is shown is a running mean over about this many steps.
_LOSS_STEPS = 100


def train(arguments: Namespace) -> int:
    """Make a line model, or fine-tune one, and say how well it does."""
    if missing := [name for name in ("torch", "onnx") if not find_spec(name)]:
        raise DeslantError(f"training needs {' and '.join(missing)}: install deslant with its `training` extra")
    require(arguments.pages, arguments.layout, *arguments.fonts)
    out, start = arguments.out, absolute(arguments.line_model)
    if out.suffix.lower() != ".onnx" or out.is_dir():
        raise SettingsError(f"--out {out} must name an .onnx file")
    if arguments.rate is not None and not 0 < arguments.rate < 1:
        raise SettingsError(f"--rate {arguments.rate} must lie between 0 and 1")
    if start == absolute(out):
        raise SettingsError(f"--out {out} would write over the model that training starts from")
    recipe = training.Recipe(
        arguments.from_scratch, start, arguments.steps, arguments.seed,
        tuple(arguments.fonts), tuple(arguments.partly_labelled), arguments.threads,
        arguments.rate, tuple(arguments.set_aside),
    )  # fmt: skip
    sources = _sources(arguments.pages.resolve(), arguments.layout, out.resolve())

    console = Console(stderr=True)
    columns = (
        BarColumn(),
        MofNCompleteColumn(),
        TextColumn("steps, loss {task.description}, ETA"),
        TimeRemainingColumn(),
    )
    with Progress(*columns, console=console, speed_estimate_period=300, refresh_per_second=1) as progress:
        bar, printed, mean, seen = progress.add_task("", visible=False), time.monotonic(), 0.0, 0

        def advance(step: int, steps: int, loss: float) -> None:
            nonlocal printed, mean, seen
            seen += 1
            mean += (loss - mean) / min(seen, _LOSS_STEPS)
            if seen == 1:  # steps of an earlier stretch say nothing of the speed
                progress.reset(bar, total=steps, completed=step, visible=True)
            progress.update(bar, completed=step, description=f"{mean:.3f}")
            if not console.is_terminal and time.monotonic() - printed > _LINE_S:
                printed = time.monotonic()
                console.print(progress.make_tasks_table(progress.tasks))

        scores = training.train(sources, out, recipe, lambda text: print(text, file=sys.stderr), advance)

    before = "" if scores.before is None else f"{scores.before:.3f} before, "
    print(f"Line F on the pages set aside: {before}{scores.after:.3f} after")
    if scores.before is not None and scores.after <= scores.before:
        print(f"Wrote {out}, but it is no better than the model that it started from.")
    else:
        print(f"Wrote {out}; use it with --line-model")
    return 0


def _sources(pages: Path, layout: Path | None, out: Path) -> "list[training.Source]":
    """Each scan with its ALTO or PAGE file, or with its JSON file where `scans/` and `truth/` lie side by side."""
    is_json = not layout and (pages / "scans").is_dir() and any((pages / "truth").rglob("*.json"))
    listing = list_scans(pages / "scans" if is_json else pages, out, None)
    truths: Matches
    if is_json:
        beside = {file.name: file.path(pages / "truth").with_suffix(".json") for file in listing.files}
        truths = {name: path for name, path in beside.items() if path.is_file()}
    else:
        folder = (layout or listing.root).resolve()
        truths = match_layouts(folder, layout_files(folder, out), listing.files)
    frames: defaultdict[bytes, dict[int, Path]] = defaultdict(dict)
    for key, path in truths.items():
        if isinstance(key, tuple):
            frames[key[0]][key[1]] = path
    found = [training.Source(f.source, f.path(listing.root), truths.get(f.name), frames[f.name]) for f in listing.files]
    if without := [source.name for source in found if not (source.truth or source.frame_truths)]:
        print(f"Left out, with no file of lines: {without[0]!r} and {len(without) - 1} more", file=sys.stderr)
    return [source for source in found if source.truth or source.frame_truths]
