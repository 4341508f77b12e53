"""A whole training, from pages to an ONNX file, in stretches that resume."""

import hashlib
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import cv2
import torch

from deslant_core.errors import ModelError
from deslant_core.formats import replacing, write_bytes
from deslant_core.line_model import LineNetwork, load_network, model_bytes, model_hash

from ..ground_truth import Source, validation_pages
from ..options import Recipe
from .learning import Learner
from .network import Network, from_onnx
from .pages import LabelledPage, read_pages
from .patches import Patches
from .scoring import line_f
from .scripts import find_fonts

#: Steps and learning rate: from nothing, and for fine-tuning.
_FROM_SCRATCH, _FINE_TUNING = (24_000, 4e-3), (1_500, 2e-4)
#: Seconds between checkpoints.
_SAVE_EVERY_S = 60


@dataclass(frozen=True)
class Scores:
    """Line F on the pages that were set aside. There is none before a training from nothing."""

    before: float | None
    after: float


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
    network = Network() if recipe.from_scratch else _starting_network(recipe.start)
    pages = [page for source in sources for page in read_pages(source, recipe.partly_labelled)]
    learnt, aside = _split(pages, recipe.set_aside)
    fonts = find_fonts(recipe.fonts)
    say(f"{len(learnt)} pages to learn from, {len(aside)} set aside, {len(fonts)} fonts")
    steps, rate = _FROM_SCRATCH if recipe.from_scratch else _FINE_TUNING
    steps, rate = recipe.steps or steps, recipe.rate or rate
    learner = Learner(network, Patches(learnt, fonts, recipe.seed), steps=steps, rate=rate, seed=recipe.seed)
    checkpoint, stamp = out.with_name(f"{out.name}.checkpoint"), _stamp(learnt, fonts, steps, recipe)
    if checkpoint.exists():
        learner.load(checkpoint, stamp)
        say(f"Going on from step {learner.step} in {checkpoint}")

    def save() -> None:
        with replacing(checkpoint) as temporary:
            learner.save(temporary, stamp)

    saved = float("-inf")  # so that a folder which cannot be written is named after one step
    while learner.step < steps:
        loss = learner.learn()
        advance(learner.step, steps, loss)
        if time.monotonic() - saved > _SAVE_EVERY_S:
            save()
            saved = time.monotonic()
    save()
    model = learner.model()
    before = None if recipe.from_scratch else line_f(load_network(recipe.start), aside)
    after = line_f(LineNetwork(model, str(out)), aside)
    write_bytes(out, model)
    return Scores(before, after)


def _starting_network(file: str | None) -> Network:
    load_network(file)
    try:
        return from_onnx(model_bytes(file))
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
    found = hashlib.sha256(repr((start, steps, recipe.rate, recipe.seed, [file.name for _, file in fonts])).encode())
    for page in pages:
        found.update(bytes([page.complete]) + page.image.tobytes())
        found.update(b"".join(line.baseline.tobytes() + line.polygon.tobytes() for line in page.lines))
    return found.hexdigest()
