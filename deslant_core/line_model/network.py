"""Loading a line model, and running it on an image of any size. None stands for the one that comes with deslant."""

import hashlib
import os
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from pathlib import Path

import numpy as np

from ..errors import ModelError
from ..imaging import Array, Grey
from ..inference import onnx_session
from .signals import (
    COARSE,
    FINE,
    LAYOUT_CHANNELS,
    MULTIPLE,
    NO_IMAGE,
    NO_OVERVIEW,
    UNTOLD,
    WRITING_CHANNELS,
    network_input,
)

#: In pixels: the side of the most that goes through at once, and how far the network sees. A tile's result
#: is used only that far inside it, so it equals the result for the whole image.
TILE, _SIGHT = 2048, 272
_CHANNELS = {"lines": (2, FINE), "writing": (WRITING_CHANNELS, COARSE), "ruling": (2, FINE)}
_SHIPPED = Path(__file__).with_name("lines.onnx")


@dataclass(frozen=True)
class Maps:
    """The network's outputs, which `signals` describes. All hold logits, not probabilities."""

    lines: Array
    writing: Array
    ruling: Array


class LineNetwork:
    """A model that was tried on a small image and gave maps of the right shapes.

    One of release 0.2.0 or 0.3.0 has no `ruling` and no `layout`, which the shipped model then gives.
    """

    def __init__(self, content: bytes, name: str) -> None:
        self._session = onnx_session(content, name)
        self._is_whole = len(self._session.get_inputs()) > 1
        self._check(name)

    def _check(self, name: str) -> None:
        wrong = f"{name} has the wrong shape for a line model; `deslant train` makes one"
        for height, width in ((2 * MULTIPLE, 3 * MULTIPLE), (3 * MULTIPLE, MULTIPLE)):
            try:
                outputs = self._run(np.full((height, width), 200, np.uint8))
                layout = self.layout(NO_OVERVIEW[0])
            except Exception as error:
                raise ModelError(wrong) from error
            if layout.shape != (LAYOUT_CHANNELS, *(side // 2 for side in NO_OVERVIEW.shape[2:])):
                raise ModelError(wrong)
            if [x.shape for x in outputs] != [(n, height // step, width // step) for n, step in _CHANNELS.values()]:
                raise ModelError(wrong)
            if not all(np.isfinite(x).all() for x in (*outputs, layout)):
                raise ModelError(f"{name} is damaged: its results are not numbers")

    def read(self, grey: Grey, tile: int = TILE) -> Maps:
        """The maps of an image whose sides are multiples of `MULTIPLE`."""
        if grey.size <= tile**2:
            return Maps(*self._run(grey))
        height, width = grey.shape
        maps = [np.empty((n, height // step, width // step), np.float32) for n, step in _CHANNELS.values()]
        for down, across in product(*_spans(height, width, tile)):
            y, x = max(down.start - _SIGHT, 0), max(across.start - _SIGHT, 0)
            parts = self._run(grey[y : down.stop + _SIGHT, x : across.stop + _SIGHT])
            for whole, part, (_, step) in zip(maps, parts, _CHANNELS.values(), strict=True):
                own = whole[:, down.start // step : down.stop // step, across.start // step : across.stop // step]
                inner = part[:, (down.start - y) // step :, (across.start - x) // step :]
                own[:] = inner[:, : own.shape[1], : own.shape[2]]
        return Maps(*maps)

    def layout(self, overview: Array) -> Array:
        """The logits of leaves, tables and zones, for what `overview_input` gives."""
        if not self._is_whole:
            return load_network(None).layout(overview)
        return self._session.run(["layout"], {"image": NO_IMAGE, "overview": overview[None]})[0][0]

    def _run(self, grey: Grey) -> list[Array]:
        inputs = {"image": network_input(grey)[None]}
        if self._is_whole:
            return [x[0] for x in self._session.run(list(_CHANNELS), inputs | {"overview": NO_OVERVIEW})]
        lines, writing = (x[0] for x in self._session.run(["lines", "writing"], inputs))
        if len(writing) == WRITING_CHANNELS - len(UNTOLD):
            writing = np.concatenate([writing, [np.full_like(writing[0], logit) for logit in UNTOLD]])
        return [lines, writing, load_network(None).read(grey).ruling]


def _spans(height: int, width: int, tile: int) -> list[list[range]]:
    """The rows and the columns of even tiles, which with their overlap have at most the pixels of a square `tile`."""
    sides, counts = np.array([height, width]), np.ones(2, int)
    while True:
        cores = -(-sides // (counts * MULTIPLE)) * MULTIPLE
        if (cores + _SIGHT * np.minimum(counts - 1, 2)).prod() <= tile**2:
            return [
                [range(at, at + core) for at in range(0, side, core)] for side, core in np.c_[sides, cores].tolist()
            ]
        counts[cores.argmax()] += 1


def load_network(file: str | None) -> LineNetwork:
    """The network in a file, or the shipped one. A process loads each only once."""
    return _load(file, model_hash(file))


@lru_cache(3)
def _load(file: str | None, _hash: str) -> LineNetwork:
    return LineNetwork(model_bytes(file), model_name(file))


def model_name(file: str | None) -> str:
    """How errors name a model."""
    return f"line model {file or _SHIPPED}"


def model_bytes(file: str | None) -> bytes:
    """The ONNX content."""
    try:
        return Path(file or _SHIPPED).read_bytes()
    except OSError as error:
        raise ModelError(f"cannot read {model_name(file)}: {error.strerror}") from error


def model_hash(file: str | None) -> str:
    """The SHA-256 of the content, which is read again only when the file has changed."""
    try:
        status = os.stat(file or _SHIPPED)
    except OSError as error:
        raise ModelError(f"cannot read {model_name(file)}: {error.strerror}") from error
    return _hash(file, (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns))


@lru_cache(8)
def _hash(file: str | None, _stamp: tuple[int, ...]) -> str:
    return hashlib.sha256(model_bytes(file)).hexdigest()
