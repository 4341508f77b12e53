"""One step of learning, and the state that is needed to go on."""

import copy
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from deslant_core.errors import DeslantError
from deslant_core.formats import replacing

from ..optimising import Optimisers
from .hands import Random

_WARM_UP_STEPS = 100
#: The rate holds for this share of the steps, and then falls to nothing.
_HOLD = 0.35
#: The model that is written is a running mean of the weights, over about this many steps.
_AVERAGED_STEPS = 300


class Learner:
    """Step n always sees the same examples, so a run that resumes ends with the same weights, which are `mean`."""

    def __init__(
        self, network: nn.Module, loss: Callable[[nn.Module, Random], Tensor], steps: int, rate: float, seed: int
    ) -> None:
        self.step = 0
        self._network = network.to(memory_format=torch.channels_last).train()  # type: ignore[call-overload]
        self.mean = copy.deepcopy(self._network)
        self._loss, self.steps, self._rate, self._seed = loss, steps, rate, seed
        kernels = [p for p in network.parameters() if p.requires_grad and p.ndim == 4 and min(p.shape[:2]) >= 16]
        self._optimisers = Optimisers(network, kernels)
        self.parts = (self._network, self.mean, *self._optimisers.parts)

    def learn(self) -> float:
        """Take one step, and return its loss."""
        loss = self._loss(self._network, np.random.default_rng([self._seed, 1, self.step]))
        self._network.zero_grad()
        loss.backward()  # type: ignore[no-untyped-call]
        torch.nn.utils.clip_grad_norm_(self._network.parameters(), 2.0)
        share = min((self.step + 1) / _WARM_UP_STEPS, 1.0, (1 - self.step / self.steps) / (1 - _HOLD))
        self._optimisers.step(self._rate * share)
        self.step += 1
        for mean, now in zip(self.mean.state_dict().values(), self._network.state_dict().values(), strict=True):
            if mean.is_floating_point():
                mean.lerp_(now, max(1 / _AVERAGED_STEPS, min(1.0, 8 / self.step)))
        return loss.item()


@dataclass(frozen=True)
class Checkpoint:
    """A file with all that some learners need to go on. The stamp tells what they learn from."""

    path: Path
    stamp: str

    def save(self, learners: Sequence[Learner]) -> None:
        """Replace the file."""
        states = [(own.step, [part.state_dict() for part in own.parts]) for own in learners]
        with replacing(self.path) as temporary, temporary.open("wb") as file:
            torch.save({"stamp": self.stamp, "states": states}, file)

    def load(self, learners: Sequence[Learner]) -> None:
        """Go on from what was saved with the same stamp."""
        try:
            saved = torch.load(self.path, weights_only=True)
            same = saved["stamp"] == self.stamp
        except Exception as error:  # the unpickler raises many kinds
            raise DeslantError(f"the checkpoint {self.path} is damaged; delete it to start again") from error
        if not same:
            raise DeslantError(
                f"the checkpoint {self.path} is of other pages or options; delete it, or choose another --out"
            )
        for learner, (step, states) in zip(learners, saved["states"], strict=True):
            learner.step = step
            for part, state in zip(learner.parts, states, strict=True):
                part.load_state_dict(state)
