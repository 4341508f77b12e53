"""Fine-tuning a recogniser on the lines that people have transcribed in one hand."""

import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import cv2
import torch

from deslant_core.errors import DeslantError
from deslant_core.formats.transcriptions import TypedLine
from deslant_core.recognisers.builtin import MOST_SYMBOLS, Facts, LanguageModel, TextModel, network_line
from deslant_core.text import Accuracy

from .batches import Batches, Sample
from .learning import Learner, symbols_of
from .onnx_file import as_model, network_of
from .transcriptions import as_on_the_page, is_editorial
from .validation import validated

#: The least that there must be to learn from. One line in `_ONE_IN` is held out, within the bounds of `_HELD`.
_LEAST_LINES, _LEAST_CHARACTERS, _ONE_IN, _HELD = 12, 300, 10, (3, 300)
#: Steps: for each line, and the least and the most. A step takes `_ROWS` rows, of about four lines each.
_STEPS_PER_LINE, _LEAST_STEPS, _MOST_STEPS, _ROWS = 4, 150, 3000, 4
_RATE = 1.5e-3
#: How many times the hand's own text counts in the language model.
_TEXT_WEIGHT = 10


@dataclass(frozen=True)
class Adapted:
    """The new model, its accuracy on the lines that were held out and that of the old one, and its new characters."""

    model: TextModel
    before: Accuracy
    after: Accuracy
    learnt: int
    new_characters: str


def adapt(
    start: TextModel,
    lines: Sequence[TypedLine],
    line_settings: Mapping[str, str | float | bool],
    steps: int | None,
    threads: int | None,
    advance: Callable[[int, int, float], None],
) -> Adapted:
    """The text keeps its writers' conventions. `advance` is told the step, the number of steps and the loss."""
    learnt, held = _split([line for line in lines if not is_editorial(line.text)], set(start.facts.learnt))
    samples = [Sample("", as_on_the_page(line.text), (network_line(line.image),)) for line in learnt]
    text = " ".join(sample.text for sample in samples)
    new = "".join(sorted(set(text) - set(start.facts.alphabet)))
    if len(alphabet := start.facts.alphabet + new) > MOST_SYMBOLS:
        raise DeslantError(f"the text has {len(alphabet)} different characters, and a model holds {MOST_SYMBOLS}")
    cv2.setNumThreads(1)
    torch.set_num_threads(threads or torch.get_num_threads())
    torch.manual_seed(0)
    network = network_of(start)
    network.add_symbols(len(new))
    steps = steps or min(max(_STEPS_PER_LINE * len(samples), _LEAST_STEPS), _MOST_STEPS)
    learner = Learner(network, Batches(samples, _ROWS), alphabet, steps, _RATE, 0)
    while learner.step < steps:
        loss = learner.learn()
        advance(learner.step, steps, loss)
    language = start.language.joined(LanguageModel.of(symbols_of(f" {text} ", alphabet)), _TEXT_WEIGHT).packed()
    seen = sorted({*start.facts.learnt, *(own for line in learnt for own in line.fingerprints)})
    facts = Facts(alphabet=alphabet, line_settings=line_settings, calibration=start.facts.calibration, learnt=seen)
    pairs = [(line.text, line.image) for line in held]
    after, calibration = validated(as_model(network, facts, language), pairs)
    model = as_model(network, facts.model_copy(update={"calibration": calibration}), language)
    return Adapted(model, validated(start, pairs)[0], after, len(learnt), unicodedata.normalize("NFC", " ".join(new)))


def _split(lines: Sequence[TypedLine], known: set[str]) -> tuple[list[TypedLine], list[TypedLine]]:
    """No line is held out of a page that the starting model has learnt from."""
    unseen = [line for line in lines if known.isdisjoint(line.fingerprints)]
    characters = sum(len(line.text) for line in unseen)
    if len(unseen) < _LEAST_LINES or characters < _LEAST_CHARACTERS:
        raise DeslantError(
            f"adapting needs a person's text for {_LEAST_LINES} lines and {_LEAST_CHARACTERS} characters that are new "
            f"to the model, and there are {len(unseen)} lines with {characters}; five pages give a good start"
        )
    step = len(unseen) // min(max(len(unseen) // _ONE_IN, _HELD[0]), _HELD[1])
    held = unseen[step // 2 :: step][: _HELD[1]]
    out = set(map(id, held))
    return [line for line in lines if id(line) not in out], held
