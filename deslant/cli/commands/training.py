"""`deslant train` and `adapt`."""

import os
import sys
from argparse import Namespace
from collections import defaultdict
from importlib.util import find_spec
from pathlib import Path

from deslant.tasks.inputs import Matches, layout_files, list_scans, match_layouts
from deslant_core.errors import DeslantError, ModelError, SettingsError
from deslant_core.formats import require_finished, write_bytes
from deslant_core.formats.transcriptions import typed_lines
from deslant_core.recognisers.builtin import LINE_SETTINGS, Builtin, load_model
from deslant_core.settings import Settings

from ... import training
from ..flags import absolute, require
from ..progress import training_bar
from .results import one_collection


def train(arguments: Namespace) -> int:
    """Make a line model or a recogniser, or fine-tune one, and say how well it does."""
    _require_extra()
    require(arguments.pages, arguments.layout, arguments.upright, *arguments.fonts)
    out, start = arguments.out, absolute(arguments.line_model)
    if out.suffix.lower() != ".onnx" or out.is_dir():
        raise SettingsError(f"--out {out} must name an .onnx file")
    if arguments.kind == "recogniser" and (
        start or arguments.partly_labelled or arguments.upright or arguments.keep_lines
    ):
        raise SettingsError("--line-model, --partly-labelled, --upright and --keep-lines apply only to --kind lines")
    if arguments.keep_lines and arguments.from_scratch:
        raise SettingsError("--keep-lines needs a model to start from, so it does not go with --from-scratch")
    if arguments.rate is not None and not 0 < arguments.rate < 1:
        raise SettingsError(f"--rate {arguments.rate} must lie between 0 and 1")
    if start == absolute(out):
        raise SettingsError(f"--out {out} would write over the model that training starts from")
    upright = list_scans(arguments.upright.resolve(), out.resolve(), None) if arguments.upright else None
    recipe = training.Recipe(
        arguments.from_scratch, start, arguments.steps, arguments.seed,
        tuple(arguments.fonts), tuple(arguments.partly_labelled), arguments.threads,
        arguments.rate, tuple(arguments.set_aside),
        tuple(file.path(upright.root) for file in upright.files) if upright else (), arguments.keep_lines,
    )  # fmt: skip
    sources = _sources(arguments.pages.resolve(), arguments.layout, out.resolve())
    if arguments.kind == "recogniser":
        _require_replaceable(out)
        with training_bar() as advance:
            score = training.train_recogniser(sources, out, recipe, _say, advance)
        print(f"On the pages set aside: {score}\nWrote {out}; use it with --recogniser builtin:{out}")
        return 0
    with training_bar() as advance:
        scores = training.train(sources, out, recipe, _say, advance)
    for name, after in scores.after.items():
        before = f"{scores.before[name]:.3f} before, " if name in scores.before else ""
        print(f"{'Line F' if name == 'lines' else f'F of {name}'} on the pages set aside: {before}{after:.3f} after")
    if scores.before and sum(scores.after.values()) <= sum(scores.before.get(name, 0) for name in scores.after):
        print(f"Wrote {out}, but it is no better than the model that it started from.")
    else:
        print(f"Wrote {out}; use it with --line-model")
    return 0


def adapt(arguments: Namespace) -> int:
    """Teach the built-in recogniser the hand of the lines that have a person's text."""
    _require_extra()
    out, to, start = arguments.out, arguments.to, load_model(arguments.start)
    settings = Settings().model_dump() | one_collection(out).settings
    require_finished(out)
    if to.suffix.lower() != ".onnx" or to.is_dir():
        raise SettingsError(f"--to {to} must name an .onnx file")
    _require_replaceable(to)
    if arguments.start:
        Builtin(str(arguments.start)).require_lines(settings)
    lines = list(typed_lines(out, arguments.pages))
    own = {name: settings[name] for name in LINE_SETTINGS}
    with training_bar() as advance:
        done = training.adapt(start, lines, own, arguments.steps, arguments.threads, advance)
    print(f"Learnt from {done.learnt} lines, and held out {done.after.lines}.")
    if done.new_characters:
        print(f"New characters: {done.new_characters}")
    print(f"Before: {done.before}\nAfter:  {done.after}")
    if done.after.cer >= done.before.cer:
        raise DeslantError(f"the adapted model reads no better, so {to} was not written; check the text, or type more")
    _require_replaceable(to)
    write_bytes(to, done.model.content)
    print(f"Wrote {to}; use it with --recogniser builtin:{to}")
    return 0


def _require_extra() -> None:
    if missing := [name for name in ("torch", "onnx") if not find_spec(name)]:
        raise DeslantError(f"training needs {' and '.join(missing)}: install deslant with its `training` extra")


def _require_replaceable(path: Path) -> None:
    """Only a recogniser's model gives way, and not the shipped one. Its folder is tried before the training."""
    if not os.access(next(folder for folder in path.absolute().parents if folder.exists()), os.W_OK):
        raise DeslantError(f"cannot write {path}: its folder is read-only")
    try:
        is_ours = not os.path.lexists(path) or load_model(path).sha256 != load_model(None).sha256
    except ModelError:
        is_ours = False
    if not is_ours:
        raise SettingsError(f"{path} exists, and is no recogniser that you made with deslant; choose another name")


def _say(text: str) -> None:
    print(text, file=sys.stderr)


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
