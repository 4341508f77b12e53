"""A line recogniser of the Hugging Face hub, such as TrOCR, as `huggingface:NAME` or `huggingface:FOLDER`."""

import math
import re
from collections.abc import Iterator, Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from PIL import Image

from ..errors import ModelError, SettingsError
from .interface import Line, Read, Recogniser, Word

#: Pixels: the height of the lines that it gets. And the most tokens that it may write for one.
_HEIGHT, _MOST_TOKENS = 96, 128


class HuggingFace(Recogniser):
    """Such models have learnt slanted writing, so they get each line as it stands in the scan."""

    wants_scan, power = True, 4.0

    def __init__(self, model: str) -> None:
        if not model:
            raise SettingsError(
                "the recogniser huggingface needs a model's name or folder, as in huggingface:OWNER/NAME"
            )
        if not (find_spec("transformers") and find_spec("torch")):
            raise SettingsError("the recogniser huggingface needs deslant's `huggingface` extra; install it")
        folder = Path(model).expanduser().resolve()
        if not (folder.is_dir() or re.fullmatch(r"\w[\w.-]*/[\w.-]+", model)):
            raise SettingsError(f"{model} is no folder, and no model's name of the form OWNER/NAME")
        self._folder = folder if folder.is_dir() else None
        self._model = str(self._folder or model)
        self.name, self.origin = f"huggingface:{self._model}", f"huggingface:{folder.name if self._folder else model}"

    def check(self) -> str:
        """Loads the model, and fetches it if the hub's own cache lacks it."""
        _, network = _load(self._model)
        files = sorted(self._folder.iterdir()) if self._folder else []
        stamps = [(file.name, file.stat().st_size, file.stat().st_mtime_ns) for file in files]
        return repr((self._model, getattr(network.config, "_commit_hash", None), stamps))

    def read(self, lines: Sequence[Line], folder: Path, seconds: float) -> list[Read]:
        """It does not tell where its words lie."""
        return [Read(list(self._words(line))) for line in lines]

    def _words(self, line: Line) -> Iterator[Word]:
        processor, network = _load(self._model)
        image = Image.fromarray(line.cut(_HEIGHT, 0.0)[0]).convert("RGB")
        written = network.generate(
            processor(images=image, return_tensors="pt").pixel_values,
            max_new_tokens=_MOST_TOKENS, num_beams=1, do_sample=False, use_cache=True,
            output_scores=True, return_dict_in_generate=True,
        )  # fmt: skip
        logs = network.compute_transition_scores(written.sequences, written.scores, normalize_logits=True)[0].tolist()
        tokens = written.sequences[0, -len(logs) :].tolist()
        # A token belongs to the last word of the text that ends with it.
        texts = [processor.decode(tokens[: at + 1], skip_special_tokens=True).split() for at in range(len(tokens))]
        for number, word in enumerate(texts[-1], 1):
            own = sum(log for log, text in zip(logs, texts, strict=True) if len(text) == number)
            yield Word(word, math.exp(own), math.nan, math.nan)


@cache
def _load(model: str) -> tuple[Any, Any]:
    """No code that comes with a model is run."""
    import torch
    import transformers

    torch.set_num_threads(1)  # the workers already fill the cores
    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()
    try:
        processor = transformers.TrOCRProcessor.from_pretrained(model, trust_remote_code=False)
        return processor, transformers.VisionEncoderDecoderModel.from_pretrained(model, trust_remote_code=False)
    except Exception as error:  # the hub's, the weights' and the tokenizer's errors have no common base class
        raise ModelError(f"cannot load {model} as a line recogniser like TrOCR: {error}") from error
