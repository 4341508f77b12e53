"""A whole training of the recogniser, from transcribed pages to an ONNX file, in stretches that resume."""

import hashlib
import itertools
import time
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
import torch

from deslant_core.errors import DeslantError
from deslant_core.formats import replacing, write_bytes, writing
from deslant_core.recognisers.builtin import MOST_SYMBOLS, Facts, LanguageModel, TextModel, load_model
from deslant_core.text import Accuracy

from ..ground_truth import Source, book_of, labelled_frames, validation_pages
from ..options import Recipe
from .batches import Batches, Sample
from .cutting import SETTINGS, cut_lines
from .drawing import drawn_page
from .learning import Learner, symbols_of
from .network import Network
from .onnx_file import as_model, network_of
from .validation import validated

_STEPS, _ROWS = 7000, 8
#: The rate of learning from random weights, and from those of a model.
_RATE, _GOING_ON_RATE = 2.5e-3, 1.2e-3
#: A character is learnt if it has this share of the text: about fifteen times in the shipped model's.
_RAREST = 4e-6
#: An n-gram is kept if it occurs this often.
_LEAST_GRAMS = 2
#: Books that are drawn for each folder of fonts, unless it has more, and the pages of one.
_DRAWN_BOOKS, _DRAWN_PAGES = 54, 4
#: The most lines that are scored, and the seconds between checkpoints.
_MOST_SCORED, _SAVE_EVERY_S = 2000, 60
#: The settings that the model's lines must be made with. Its training varies all that the others change.
_LINE_SETTINGS = {"line_style", "widen_lines"}


def train_recogniser(
    sources: Sequence[Source],
    out: Path,
    recipe: Recipe,
    say: Callable[[str], None],
    advance: Callable[[int, int, float], None],
) -> Accuracy:
    """Write the model to `out`, once it is finished. Returns its accuracy on the validation pages."""
    torch.set_num_threads(recipe.threads)
    cv2.setNumThreads(1)
    torch.manual_seed(recipe.seed)
    folder, aside = (
        out.with_name(f"{out.name}.lines"),
        validation_pages([own.name for own in sources], recipe.set_aside),
    )
    say(f"Cutting the lines of {len(sources)} scans into {folder}")
    pages = [_cut_once(source, folder) for source in sources]
    real = [line for page, is_aside in zip(pages, aside, strict=True) if not is_aside for line in page]
    held = [line for page, is_aside in zip(pages, aside, strict=True) if is_aside for line in page]
    if not (real and held):
        raise DeslantError(
            f"training needs transcribed lines; found {len(real)} to learn from and {len(held)} to score"
        )
    network, alphabet = _start(recipe, _alphabet(real))
    samples = _spelt_in(alphabet, [*real, *(line for fonts in recipe.fonts for line in _drawn(real, fonts))])
    say(f"{len(samples)} lines of {len(alphabet)} characters to learn from, {len(held)} set aside")
    steps, rate = recipe.steps or _STEPS, recipe.rate or (_RATE if recipe.from_scratch else _GOING_ON_RATE)
    learner = Learner(network, Batches(samples, _ROWS), alphabet, steps, rate, recipe.seed)
    texts = [sample.text for sample in samples]
    stamp = hashlib.sha256(repr((steps, rate, recipe.seed, recipe.from_scratch, alphabet, texts)).encode()).hexdigest()
    if (checkpoint := out.with_name(f"{out.name}.checkpoint")).exists():
        learner.load(checkpoint, stamp)
        say(f"Going on from step {learner.step} in {checkpoint}")
    saved = float("-inf")
    while learner.step < steps:
        loss = learner.learn()
        advance(learner.step, steps, loss)
        if learner.step == steps or time.monotonic() - saved > _SAVE_EVERY_S:
            with replacing(checkpoint) as temporary:
                learner.save(temporary, stamp)
            saved = time.monotonic()
    model, score = finished(learner.network, alphabet, real, held)
    write_bytes(out, model.content)
    return score


def finished(
    network: Network, alphabet: str, learnt: Sequence[Sample], held: Sequence[Sample]
) -> tuple[TextModel, Accuracy]:
    """With the language model of the `learnt` lines, and confidences that fit the `held` ones."""
    text = " ".join(sample.text for sample in _spelt_in(alphabet, learnt))
    language = LanguageModel.of(symbols_of(text, alphabet), _LEAST_GRAMS).packed()
    facts = Facts(alphabet=alphabet, line_settings=SETTINGS.model_dump(include=_LINE_SETTINGS))
    scored = [(sample.text, sample.images[-1]) for sample in held[:: 1 + len(held) // _MOST_SCORED]]
    score, calibration = validated(as_model(network, facts, language), scored)
    return as_model(network, facts.model_copy(update={"calibration": calibration}), language), score


def _start(recipe: Recipe, alphabet: str) -> tuple[Network, str]:
    """A new network, or the shipped one with the characters that it lacks."""
    if recipe.from_scratch:
        return Network(len(alphabet) + 1), alphabet
    shipped = load_model(None)
    network, known = network_of(shipped), shipped.facts.alphabet
    new = "".join(own for own in alphabet if own not in known)[: MOST_SYMBOLS - len(known)]
    network.add_symbols(len(new))
    return network, known + new


def _cut_once(source: Source, folder: Path) -> list[Sample]:
    files = [source.scan, *filter(None, [source.truth]), *source.frame_truths.values()]
    stamp = repr([(source.name, file.stat().st_size, file.stat().st_mtime_ns) for file in files])
    path, book = folder / f"{hashlib.sha256(stamp.encode()).hexdigest()[:24]}.pt", book_of(source.name)
    if not path.exists():
        lines = [line for scan, labelled in labelled_frames(source) for line in cut_lines(book, scan, labelled)]
        with writing(path), replacing(path) as temporary:
            torch.save([(line.text, [torch.from_numpy(image) for image in line.images]) for line in lines], temporary)
    return [Sample(book, text, tuple(image.numpy() for image in images)) for text, images in torch.load(path)]


def _alphabet(samples: Sequence[Sample]) -> str:
    """Without characters for private use, which mean something else in each edition."""
    counts = Counter(" ".join(sample.text for sample in samples) + " ")
    common = [own for own, count in counts.most_common(MOST_SYMBOLS) if count >= _RAREST * counts.total()]
    return "".join(sorted(own for own in common if unicodedata.category(own) != "Co"))


def _spelt_in(alphabet: str, samples: Sequence[Sample]) -> list[Sample]:
    texts = (" ".join("".join(own for own in sample.text if own in alphabet).split()) for sample in samples)
    return [replace(sample, text=text) for sample, text in zip(samples, texts, strict=True) if text]


def _drawn(real: Sequence[Sample], folder: Path) -> Iterator[Sample]:
    """In the words of the books `typed-NAME` for a folder NAME; else of all typescripts, or of all pages."""
    sources = ([line for line in real if line.book.startswith(kind)] for kind in (f"typed-{folder.name}", "typed-", ""))
    texts = (unicodedata.normalize("NFC", line.text) for line in next(filter(None, sources)))
    words = [word for text in texts if max(text) <= "\xff" for word in text.split()]  # fonts have Latin-1
    fonts = sorted(file for file in folder.rglob("*") if file.suffix in (".otf", ".ttf", ".woff", ".woff2"))
    for book, font in zip(range(max(_DRAWN_BOOKS, len(fonts)) if words else 0), itertools.cycle(fonts), strict=False):
        for page in range(_DRAWN_PAGES):
            scan, layout = drawn_page(font, words, np.random.default_rng([page, book]))
            yield from cut_lines(f"drawn-{folder.name}{book}", scan, layout.lines)
