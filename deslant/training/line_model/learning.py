"""The loss and one step of learning."""

import copy
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits, smooth_l1_loss, softplus

from deslant_core.errors import DeslantError
from deslant_core.line_model import AXIS, DIRECTION, FAMILIAR, LOG_SIZE, MIRRORED, TEXT

from ..optimising import Optimisers, has_bfloat16
from .network import Network, to_onnx
from .patches import Patches
from .quantising import quantised
from .targets import example

_BATCH = 6
_WARM_UP_STEPS = 100
#: The rate holds for this share of the steps, and then falls to nothing.
_HOLD = 0.35
#: The model that is written is a running mean of the weights, over about this many steps.
_AVERAGED_STEPS = 300
#: Views that show the range of each layer, for its 8 bits.
_RANGE_VIEWS = 64


class Learner:
    """Step n always sees the same patches, so a run that resumes ends with the same weights."""

    def __init__(self, network: Network, patches: Patches, *, steps: int, rate: float, seed: int) -> None:
        self.step = 0
        self._network = network.to(memory_format=torch.channels_last).train()  # type: ignore[call-overload]
        self._mean = copy.deepcopy(self._network)
        self._patches, self._steps, self._rate, self._seed = patches, steps, rate, seed
        kernels = [p for p in network.parameters() if p.ndim == 4 and min(p.shape[:2]) >= 16]
        self._optimisers = Optimisers(network, kernels)
        self._parts = (self._network, self._mean, *self._optimisers.parts)

    def learn(self) -> float:
        """Take one step, and return its loss."""
        random = np.random.default_rng([self._seed, 1, self.step])
        examples = [example(self._patches.draw(random)) for _ in range(_BATCH)]
        image, *targets = (torch.from_numpy(np.stack(arrays)) for arrays in zip(*examples, strict=True))
        with torch.autocast("cpu", torch.bfloat16, enabled=has_bfloat16()):
            lines, writing = self._network(image.contiguous(memory_format=torch.channels_last))
        loss = _lines_loss(lines.float(), *targets[:2]) + _writing_loss(writing.float(), *targets[2:])
        self._network.zero_grad()
        loss.backward()  # type: ignore[no-untyped-call]
        torch.nn.utils.clip_grad_norm_(self._network.parameters(), 2.0)
        share = min((self.step + 1) / _WARM_UP_STEPS, 1.0, (1 - self.step / self._steps) / (1 - _HOLD))
        self._optimisers.step(self._rate * share)
        self.step += 1
        for mean, now in zip(self._mean.state_dict().values(), self._network.state_dict().values(), strict=True):
            if mean.is_floating_point():
                mean.lerp_(now, max(1 / _AVERAGED_STEPS, min(1.0, 8 / self.step)))
        return loss.item()

    def model(self) -> bytes:
        """The averaged weights as ONNX, in 8 bits."""
        random = np.random.default_rng([self._seed, 2])
        views = [self._patches.draw(random).image for _ in range(_RANGE_VIEWS)]
        return quantised(to_onnx(copy.deepcopy(self._mean).folded()), views)

    def save(self, path: Path, stamp: str) -> None:
        """Write all that is needed to go on."""
        states = [part.state_dict() for part in self._parts]
        with path.open("wb") as file:
            torch.save({"stamp": stamp, "step": self.step, "parts": states}, file)

    def load(self, path: Path, stamp: str) -> None:
        """Go on from what `save` wrote with the same stamp."""
        try:
            saved = torch.load(path, weights_only=True)
            same = saved["stamp"] == stamp
        except Exception as error:  # the unpickler raises many kinds
            raise DeslantError(f"the checkpoint {path} is damaged; delete it to start again") from error
        if not same:
            raise DeslantError(
                f"the checkpoint {path} is of other pages or options; delete it, or choose another --out"
            )
        for part, state in zip(self._parts, saved["parts"], strict=True):
            part.load_state_dict(state)
        self.step = saved["step"]


def _lines_loss(logits: Tensor, wanted: Tensor, weight: Tensor) -> Tensor:
    """Cross-entropy, and Dice so that the few pixels on lines are not outweighed."""
    entropy = (binary_cross_entropy_with_logits(logits, wanted, reduction="none") * weight).mean((0, 2, 3))
    found = logits.sigmoid()
    shared, total = ((x * weight).sum((0, 2, 3)) for x in (found * wanted, found.square() + wanted.square()))
    dice = 1 - (2 * shared + 1) / (total + 1)
    return 4 * entropy[0] + 10 * entropy[1] + 0.6 * dice[0] + 0.3 * dice[1]


def _writing_loss(found: Tensor, wanted: Tensor, known: Tensor) -> Tensor:
    inside, size, cos, sin, has_orientation, familiar, mirrored = wanted.unbind(1)
    text = (binary_cross_entropy_with_logits(found[:, TEXT], inside, reduction="none") * known[:, 0]).mean()
    axis = torch.stack([cos * cos - sin * sin, 2 * cos * sin], 1)
    on_lines = (
        0.6 * smooth_l1_loss(found[:, LOG_SIZE], size, reduction="none", beta=0.1)
        + 0.4 * softplus(-(found[:, DIRECTION] * wanted[:, 2:4]).sum(1)) * has_orientation
        + 0.15 * binary_cross_entropy_with_logits(found[:, FAMILIAR], familiar, reduction="none")
        + 0.25 * binary_cross_entropy_with_logits(found[:, MIRRORED], mirrored, reduction="none") * familiar
        + 0.3 * smooth_l1_loss(found[:, AXIS], axis, reduction="none", beta=0.1).sum(1)
    )
    return 0.5 * text + (on_lines * inside).sum() / (inside.sum() + 100)
