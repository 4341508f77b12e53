"""A small convolutional CTC recogniser, and its training in stretches that resume."""

import os
import time
from collections.abc import Sequence
from pathlib import Path

import cv2
import numpy as np
import torch
from torch import Tensor, nn
from true_lines import ALPHABET, HEIGHT

from deslant.training.optimising import Optimisers, has_bfloat16

#: Pixels: the columns to one step of the network, and the paper between two lines of a batch.
_STRIDE, _GAP = 4, 16
#: Each step writes this many frames, so that no line is too narrow for its text, whoever cut it.
_FRAMES = 2
_BATCH, _RATE, _WARM_UP_STEPS, _HOLD = 8, 6e-3, 60, 0.3
#: The usual augmentation: the most shear, log of stretch, shift (share of the height) and log of gamma.
_SHEAR, _STRETCH, _SHIFT, _GAMMA = 0.3, 0.12, 0.04, 0.35
#: A batch is padded to a multiple of this width, since each new shape costs a new plan of the convolutions.
_WIDTH_STEP = 256
_SAVE_EVERY_S = 30


class _Layer(nn.Module):
    def __init__(self, given: int, made: int, kernel: tuple[int, int], stride: tuple[int, int], reach: int = 1):
        super().__init__()
        padding = ((kernel[0] - 1) // 2, (kernel[1] - 1) // 2 * reach)
        self.conv = nn.Conv2d(given, made, kernel, stride, padding, (1, reach), bias=False)
        self.norm, self.adds = nn.BatchNorm2d(made), given == made and stride == (1, 1)

    def forward(self, x: Tensor) -> Tensor:
        y = torch.relu_(self.norm(self.conv(x)))
        return x + y if self.adds else y


class Network(nn.Module):
    """Three layers on the image, then five along the line, which see about ten letters."""

    def __init__(self, width: int = 160) -> None:
        super().__init__()
        self.image = nn.Sequential(
            _Layer(4, 16, (3, 3), (1, 1)), _Layer(16, 48, (3, 3), (2, 2)), _Layer(48, 64, (3, 3), (2, 1))
        )
        along = (_Layer(width, width, (1, 3), (1, 1), reach) for reach in (1, 2, 4, 1))
        self.line = nn.Sequential(_Layer(64 * HEIGHT // 8, width, (1, 1), (1, 1)), *along)
        self.letters = nn.Conv2d(width, _FRAMES * (len(ALPHABET) + 1), 1)
        # The frames start alike. Else a letter settles on one of them, and is read twice where two steps see it.
        for own in (self.letters.weight, self.letters.bias):
            own.data = torch.cat([own.data[: len(ALPHABET) + 1]] * _FRAMES)

    def forward(self, ink: Tensor) -> Tensor:
        """Log probabilities, of shape (frames, 1 + letters), for a strip of shape (HEIGHT, width)."""
        x = nn.functional.pixel_unshuffle(ink[None, None], 2).contiguous(memory_format=torch.channels_last)
        with torch.autocast("cpu", torch.bfloat16, enabled=has_bfloat16()):
            x = self.image(x)
            x = self.letters(self.line(x.permute(0, 3, 2, 1).reshape(1, 1, x.shape[3], -1).permute(0, 3, 1, 2)))
        return x[0, :, 0].T.reshape(-1, len(ALPHABET) + 1).float().log_softmax(1)


def _augmented(image: np.ndarray, random: np.random.Generator) -> np.ndarray:
    shear, across, down, shift, gamma = random.uniform(-1, 1, 5) * (_SHEAR, _STRETCH, _STRETCH / 2, _SHIFT, _GAMMA)
    across, down, room = np.exp(across), np.exp(down), abs(shear) * HEIGHT / 2
    matrix = np.array([[across, shear, room - shear * HEIGHT / 2], [0, down, HEIGHT * (shift + (1 - down) / 2)]])
    moved = cv2.warpAffine(image, matrix, (int(image.shape[1] * across + 2 * room) + 1, HEIGHT), borderValue=(255,))
    return cv2.LUT(moved, (255 * np.linspace(0, 1, 256) ** np.exp(gamma)).astype(np.uint8))


def _frames(network: Network, images: Sequence[np.ndarray]) -> list[Tensor]:
    """The lines go through side by side, so that none is padded to the longest."""
    widths = [-(-(image.shape[1] + _GAP) // _STRIDE) * _STRIDE for image in images]
    strip = np.zeros((HEIGHT, -(-sum(widths) // _WIDTH_STEP) * _WIDTH_STEP), np.float32)
    for image, start in zip(images, np.cumsum([0, *widths]) + _GAP // 2, strict=False):
        strip[:, start : start + image.shape[1]] = ~image
    frames = network(torch.from_numpy(strip / 128))
    return list(frames[: sum(widths) * _FRAMES // _STRIDE].split([width * _FRAMES // _STRIDE for width in widths]))


def train(images: Sequence[np.ndarray], texts: Sequence[str], steps: int, seed: int, checkpoint: Path) -> Network:
    """A step's lines and their augmentation depend on its number and the seed alone."""
    torch.set_num_threads(1)
    torch.manual_seed(seed)
    network = Network().to(memory_format=torch.channels_last)
    optimisers = Optimisers(network, [layer.conv.weight for layer in (*network.image[1:], *network.line)])
    parts, first, saved = (network, *optimisers.parts), 0, time.monotonic()
    if checkpoint.exists():
        first, *states = torch.load(checkpoint, weights_only=True)
        for part, state in zip(parts, states, strict=True):
            part.load_state_dict(state)
    random = np.random.default_rng(seed)
    order = np.concatenate([random.permutation(len(images)) for _ in range(steps * _BATCH // len(images) + 1)])
    for step in range(first, steps):
        random, chosen = np.random.default_rng([seed, step]), order[step * _BATCH : (step + 1) * _BATCH]
        frames = _frames(network, [_augmented(images[i], random) for i in chosen])
        wanted = torch.tensor([1 + ALPHABET.index(c) for i in chosen for c in texts[i]])
        loss = nn.functional.ctc_loss(
            nn.utils.rnn.pad_sequence(frames), wanted, [len(own) for own in frames], [len(texts[i]) for i in chosen],
            reduction="sum", zero_infinity=True,
        )  # fmt: skip
        network.zero_grad()
        (loss / len(wanted)).backward()
        nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        optimisers.step(_RATE * min((step + 1) / _WARM_UP_STEPS, 1.0, (1 - step / steps) / (1 - _HOLD)))
        if time.monotonic() - saved > _SAVE_EVERY_S or step + 1 == steps:
            torch.save([step + 1, *(part.state_dict() for part in parts)], checkpoint.with_suffix(".new"))
            os.replace(checkpoint.with_suffix(".new"), checkpoint)
            saved = time.monotonic()
    return network.eval()


@torch.no_grad()
def read(network: Network, images: Sequence[np.ndarray]) -> list[str]:
    """The likeliest letter of each frame, without a language model."""
    batches = (_frames(network, images[i : i + _BATCH]) for i in range(0, len(images), _BATCH))
    codes = (frames.argmax(1).unique_consecutive().tolist() for batch in batches for frames in batch)
    return ["".join(ALPHABET[code - 1] for code in line if code) for line in codes]
