"""New lines from pieces of a hand's few real ones, so that a network learns its letters and not its sentences.

After StackMix (Shonenkov et al., 2021).
"""

import unicodedata
from collections.abc import Sequence

import numpy as np
import torch
from rapidfuzz.distance import Levenshtein

from deslant_core.imaging import Grey
from deslant_core.recognisers.builtin import STRIDE

from .batches import Sample
from .network import FRAMES, Network

#: The least and the most letters of a piece, and the pieces of a line.
_LETTERS, _PIECES = (2, 7), 8


def spliced(samples: Sequence[Sample], network: Network, alphabet: str, count: int) -> list[Sample]:
    """So many lines. They are cut between letters that the network reads right, so it must know the hand a little."""
    random, lines = np.random.default_rng(0), []
    network.eval()
    cuts = [_cuts(sample, network, alphabet) for sample in samples]
    network.train()
    pieces: list[tuple[str, Grey]] = [
        (sample.text[first:last], sample.images[0][:, own[first] : own[last]])
        for sample, own in zip(samples, cuts, strict=True)
        for first in own
        for last in range(first + _LETTERS[0], first + _LETTERS[1] + 1)
        if last in own
    ]
    for _ in range(count if pieces else 0):
        texts, images = zip(*(pieces[at] for at in random.integers(len(pieces), size=_PIECES)), strict=True)
        lines.append(Sample("", " ".join("".join(texts).split()), (np.hstack(images),)))
    return [line for line in lines if line.text]


def _cuts(sample: Sample, network: Network, alphabet: str) -> dict[int, int]:
    """The column at which each of some places in the text begins."""
    image = sample.images[0]
    ink = torch.from_numpy(np.pad(~image, ((0, 0), (STRIDE, STRIDE + -image.shape[1] % STRIDE))))
    with torch.no_grad():
        best = network(ink[None, None].to(network.symbols.weight.device) / 128)[0].argmax(1).cpu().numpy()
    (frames,) = ((best > 0) & (np.diff(best, prepend=0) != 0)).nonzero()
    columns = (frames + 0.5) * STRIDE / FRAMES - STRIDE
    blocks = Levenshtein.opcodes("".join(alphabet[at - 1] for at in best[frames]), sample.text).as_matching_blocks()
    return {
        block.b + n: max(0, round(columns[block.a + n - 1 : block.a + n + 1].mean()))
        for block in blocks
        for n in range(1, block.size)
        if not unicodedata.combining(sample.text[block.b + n])
    }
