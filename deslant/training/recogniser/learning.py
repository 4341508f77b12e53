"""The steps of a training by the CTC loss, on a GPU where torch finds one."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from deslant_core.errors import DeslantError

from ..optimising import Optimisers, has_bfloat16
from .batches import Batch, Batches
from .network import FRAMES, Network

#: The rate rises for this share of the steps, or `_WARM_UP` of them, and falls to 0 over the last share.
_RISING, _WARM_UP, _FALLING = 0.1, 100, 0.7
#: Muon takes the convolutions that have this many channels or more to work on.
_MUON_FROM = 16


def symbols_of(text: str, alphabet: str) -> Sequence[int]:
    """They count from 1, after the blank."""
    return [alphabet.index(character) + 1 for character in text]


class Learner:
    """A step depends only on the seed and its number, so a training that resumes is one that never stopped."""

    def __init__(self, network: Network, batches: Batches, alphabet: str, steps: int, rate: float, seed: int) -> None:
        self._device = "cuda" if torch.cuda.is_available() else "cpu"
        self.network = network.to(self._device, memory_format=torch.channels_last)  # type: ignore[call-overload]
        kernels = [own for own in network.parameters() if own.ndim == 4 and own.shape[1] >= _MUON_FROM]
        self._optimisers, self._batches, self._alphabet = Optimisers(network, kernels), batches, alphabet
        self.step, self.steps, self._rate, self._seed = 0, steps, rate, seed

    def learn(self) -> float:
        """One step. Returns the loss for each character."""
        random = np.random.default_rng([self._seed, self.step])
        batch = self._batches.draw(random)
        torch.manual_seed(random.integers(2**31))
        loss = self._loss(batch)
        self.network.zero_grad()
        torch.autograd.backward(loss)
        torch.nn.utils.clip_grad_norm_(self.network.parameters(), 1.0)
        rising = (self.step + 1) / min(_WARM_UP, _RISING * self.steps)
        self._optimisers.step(self._rate * min(rising, 1, (1 - self.step / self.steps) / _FALLING))
        self.step += 1
        return loss.item()

    def _loss(self, batch: Batch) -> Tensor:
        with torch.autocast(self._device, torch.bfloat16, enabled=self._device == "cpu" and has_bfloat16()):
            logits = self.network(torch.from_numpy(batch.ink).to(self._device) / 128)
        frames = logits.float().log_softmax(2).flatten(0, 1)
        starts = torch.tensor([row * logits.shape[1] + first * FRAMES for row, first, _ in batch.places])
        lengths = [(last - first) * FRAMES for _, first, last in batch.places]
        places = (starts + torch.arange(max(lengths))[:, None]).clamp(max=len(frames) - 1).to(self._device)
        lines = frames.index_select(0, places.flatten()).unflatten(0, places.shape)
        wanted = torch.tensor(symbols_of("".join(batch.texts), self._alphabet), device=self._device)
        counts = [len(text) for text in batch.texts]
        loss = torch.nn.functional.ctc_loss(lines, wanted, lengths, counts, reduction="sum", zero_infinity=True)  # type: ignore[arg-type]
        return loss / len(wanted)

    def save(self, path: Path, stamp: str) -> None:
        """`stamp` stands for all that the weights depend on."""
        torch.save([stamp, self.step, [part.state_dict() for part in (self.network, *self._optimisers.parts)]], path)

    def load(self, path: Path, stamp: str) -> None:
        """Go on from what `save` wrote."""
        try:
            saved, step, states = torch.load(path, self._device)
        except Exception as error:  # torch's errors for a bad file have no base class of their own
            raise DeslantError(f"{path} is damaged; delete it to start again") from error
        if saved != stamp:
            raise DeslantError(f"{path} is of a training with other pages or options; delete it to start again")
        for part, state in zip((self.network, *self._optimisers.parts), states, strict=True):
            part.load_state_dict(state)
        self.step = step
