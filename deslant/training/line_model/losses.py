"""How wrong each branch of the model is on one batch."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn.functional import binary_cross_entropy_with_logits, cross_entropy, smooth_l1_loss, softplus

from deslant_core.imaging import Array
from deslant_core.line_model import AXIS, DIRECTION, FAMILIAR, FOLD, IN_TABLE, LEAF, LOG_SIZE, MIRRORED, TEXT, ZONES

from ..optimising import has_bfloat16
from .hands import Random
from .patches import Patches
from .scenes import Scenes
from .targets import example, layout_example

_PATCHES, _SCENES = 6, 8


def loss_on_patches(patches: Patches, branch: nn.Module, random: Random) -> Tensor:
    """Of the lines branch."""
    (lines, writing, ruling), targets = _run(branch, [example(patches.draw(random)) for _ in range(_PATCHES)])
    loss = _lines_loss(lines.float(), *targets[:2]) + _writing_loss(writing.float(), *targets[2:4])
    return loss + _ruling_loss(ruling.float(), *targets[4:])


def loss_on_scenes(scenes: Scenes, branch: nn.Module, random: Random) -> Tensor:
    """Of the layout branch."""
    found, (wanted, weight, zone, zone_weight) = _run(
        branch, [layout_example(scenes.draw(random)) for _ in range(_SCENES)]
    )
    entropy, dice = _entropy_and_dice(found[:, [LEAF, FOLD, IN_TABLE]].float(), wanted, weight)
    zones = (cross_entropy(found[:, ZONES].float(), zone, reduction="none") * zone_weight).sum() / _SCENES
    return entropy[0] + 5 * entropy[1] + 0.2 * dice[1] + 0.5 * entropy[2] + zones


def _run(branch: nn.Module, examples: Sequence[Sequence[Array]]) -> tuple[Tensor, list[Tensor]]:
    """Its outputs for the first array of each example, and the others."""
    image, *targets = (torch.from_numpy(np.stack(arrays)) for arrays in zip(*examples, strict=True))
    with torch.autocast("cpu", torch.bfloat16, enabled=has_bfloat16()):
        return branch(image.contiguous(memory_format=torch.channels_last)), targets


def _lines_loss(logits: Tensor, wanted: Tensor, weight: Tensor) -> Tensor:
    entropy, dice = _entropy_and_dice(logits, wanted, weight)
    return 4 * entropy[0] + 10 * entropy[1] + 0.6 * dice[0] + 0.3 * dice[1]


def _ruling_loss(logits: Tensor, wanted: Tensor, weight: Tensor) -> Tensor:
    entropy, _ = _entropy_and_dice(logits, wanted, weight)
    return 3 * entropy.sum()


def _entropy_and_dice(logits: Tensor, wanted: Tensor, weight: Tensor) -> tuple[Tensor, Tensor]:
    """For each channel. With Dice, the few pixels on lines are not outweighed."""
    entropy = (binary_cross_entropy_with_logits(logits, wanted, reduction="none") * weight).mean((0, 2, 3))
    found = logits.sigmoid()
    shared, total = ((x * weight).sum((0, 2, 3)) for x in (found * wanted, found.square() + wanted.square()))
    return entropy, 1 - (2 * shared + 1) / (total + 1)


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
