"""A whole training, from pages to an ONNX file, in stretches that resume."""

import hashlib
import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import cv2
import numpy as np
import torch

from deslant_core.errors import ModelError
from deslant_core.formats import write_bytes
from deslant_core.line_model import LineNetwork, load_network, model_bytes, model_hash
from deslant_core.zones import MAIN

from ..ground_truth import Source, validation_pages
from ..options import Recipe
from .learning import Checkpoint, Learner
from .losses import loss_on_patches, loss_on_scenes
from .network import Model, from_onnx, to_onnx
from .pages import LabelledPage, read_pages, read_upright
from .patches import Patches
from .quantising import quantised
from .scenes import Scenes
from .scoring import scores_of
from .scripts import find_fonts

#: Steps and learning rate: from nothing, for fine-tuning, and for the side paths alone.
_FROM_SCRATCH, _FINE_TUNING, _SIDE_PATHS = (24_000, 4e-3), (1_500, 2e-4), (3_000, 3e-3)
#: The same for the layout branch, whose steps are a share of the others.
_LAYOUT_FROM_SCRATCH, _LAYOUT_FINE_TUNING = (1 / 3, 4e-3), (1 / 3, 1.5e-3)
#: Views that show the range of each layer, for its 8 bits.
_RANGE_VIEWS = 64
#: Seconds between checkpoints.
_SAVE_EVERY_S = 60


@dataclass(frozen=True)
class Scores:
    """F on the pages that were set aside, of the lines and of each zone that they have."""

    before: dict[str, float]  # empty for a training from nothing
    after: dict[str, float]


def train(
    sources: Sequence[Source],
    out: Path,
    recipe: Recipe,
    say: Callable[[str], None],
    advance: Callable[[int, int, float], None],
) -> Scores:
    """Write the model to `out`, once it is finished. `advance` is told the step, the number of steps and the loss."""
    torch.set_num_threads(recipe.threads)
    cv2.setNumThreads(1)
    torch.manual_seed(recipe.seed)
    model = Model() if recipe.from_scratch else _starting_model(recipe.start)
    pages = [page for source in sources for page in read_pages(source, recipe.partly_labelled)]
    learnt, aside = _split(pages, recipe.set_aside)
    upright = [page for scan in recipe.upright if (page := read_upright(scan, load_network(recipe.start))).lines]
    fonts = find_fonts(recipe.fonts)
    say(f"{len(learnt)} pages to learn from, {len(aside)} set aside, {len(fonts)} fonts")
    steps, rate = _FROM_SCRATCH if recipe.from_scratch else _SIDE_PATHS if recipe.keep_lines else _FINE_TUNING
    steps, rate, patches = recipe.steps or steps, recipe.rate or rate, Patches(learnt, upright, fonts, recipe.seed)
    if recipe.keep_lines:
        model.close.keep_lines()
    learners = {"close": Learner(model.close, partial(loss_on_patches, patches), steps, rate, recipe.seed)}
    # Without zones in the ground truth, the layout branch would only forget them.
    if recipe.from_scratch or any(line.zone not in (None, MAIN) for page in learnt for line in page.lines):
        share, rate = _LAYOUT_FROM_SCRATCH if recipe.from_scratch else _LAYOUT_FINE_TUNING
        loss = partial(loss_on_scenes, Scenes(learnt, patches.registers))
        learners["far"] = Learner(model.far, loss, math.ceil(share * steps), rate, recipe.seed)
    checkpoint = Checkpoint(out.with_name(f"{out.name}.checkpoint"), _stamp([*learnt, *upright], fonts, steps, recipe))
    _learn(list(learners.values()), checkpoint, say, advance)
    for name, learner in learners.items():
        setattr(model, name, learner.mean)
    random = np.random.default_rng([recipe.seed, 2])
    views = [patches.draw(random).image for _ in range(_RANGE_VIEWS)]
    content = quantised(to_onnx(model), views, model_bytes(recipe.start) if recipe.keep_lines else None)
    before = {} if recipe.from_scratch else scores_of(load_network(recipe.start), aside)
    after = scores_of(LineNetwork(content, str(out)), aside)
    write_bytes(out, content)
    return Scores(before, after)


def _learn(
    learners: list[Learner],
    checkpoint: Checkpoint,
    say: Callable[[str], None],
    advance: Callable[[int, int, float], None],
) -> None:
    if checkpoint.path.exists():
        checkpoint.load(learners)
        say(f"Going on from step {sum(own.step for own in learners)} in {checkpoint.path}")
    saved = float("-inf")  # so that a folder which cannot be written is named after one step
    for learner in learners:
        while learner.step < learner.steps:
            loss = learner.learn()
            advance(sum(own.step for own in learners), sum(own.steps for own in learners), loss)
            if time.monotonic() - saved > _SAVE_EVERY_S:
                checkpoint.save(learners)
                saved = time.monotonic()
    checkpoint.save(learners)


def _starting_model(file: str | None) -> Model:
    load_network(file)
    try:
        return from_onnx(model_bytes(file), model_bytes(None))
    except ValueError as error:
        raise ModelError(f"line model {file} cannot be fine-tuned: {error}") from error


def _split(pages: list[LabelledPage], patterns: Sequence[str]) -> tuple[list[LabelledPage], list[LabelledPage]]:
    aside = validation_pages([page.name for page in pages], patterns)
    return [p for p, out in zip(pages, aside, strict=True) if not out], [
        p for p, out in zip(pages, aside, strict=True) if out
    ]


def _stamp(pages: list[LabelledPage], fonts: list[tuple[str, Path]], steps: int, recipe: Recipe) -> str:
    """A hash of all that the weights depend on."""
    start = None if recipe.from_scratch else model_hash(recipe.start)
    found = hashlib.sha256(
        repr((start, steps, recipe.rate, recipe.seed, recipe.keep_lines, [file.name for _, file in fonts])).encode()
    )
    for page in pages:
        found.update(bytes([page.complete]) + page.image.tobytes())
        found.update(repr([line.zone for line in page.lines]).encode())
        found.update(b"".join(line.baseline.tobytes() + line.polygon.tobytes() for line in page.lines))
    return found.hexdigest()
