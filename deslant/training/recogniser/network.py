"""The network: convolutions on the image, then along the line, a BiLSTM, and two CTC frames for each step."""

import torch
from torch import Tensor, nn

from deslant_core.recognisers.builtin import HEIGHT, STRIDE

#: Frames that a step gives, so that no line is too narrow for its text.
FRAMES = 2
#: Features of a step.
WIDTH = 256
_DROPOUT = 0.1


class Layer(nn.Module):
    """Convolution, batch norm and ReLU; residual where it keeps the shape."""

    def __init__(self, given: int, made: int, kernel: tuple[int, int], stride: int = 1, dilation: int = 1) -> None:
        super().__init__()
        padding = ((kernel[0] - 1) // 2, (kernel[1] - 1) // 2 * dilation)
        self.conv = nn.Conv2d(given, made, kernel, stride, padding, (1, dilation), bias=False)
        self.norm, self.residual = nn.BatchNorm2d(made), given == made and stride == 1

    def forward(self, x: Tensor) -> Tensor:
        """For maps of shape (rows, channels, height, width)."""
        y = torch.relu_(self.norm(self.conv(x)))
        return x + y if self.residual else y


class Network(nn.Module):
    """`symbols` counts the blank too."""

    def __init__(self, symbols: int) -> None:
        super().__init__()
        self.image = nn.Sequential(
            Layer(4, 16, (3, 3)), Layer(16, 64, (3, 3), 2), Layer(64, 64, (3, 3)),
            Layer(64, 128, (3, 3), 2), Layer(128, 128, (3, 3)),
        )  # fmt: skip
        along = (Layer(WIDTH, WIDTH, (1, 3), dilation=dilation) for dilation in (1, 2, 1))
        self.line = nn.Sequential(Layer(128 * HEIGHT // STRIDE, WIDTH, (1, 1)), *along)
        self.context = nn.LSTM(WIDTH, WIDTH // 2, 2, batch_first=True, bidirectional=True)
        self.symbols = nn.Linear(WIDTH, FRAMES * symbols)
        # The frames start alike. Else a letter settles on one of them, and is read twice where two steps see it.
        for own in (self.symbols.weight, self.symbols.bias):
            own.data = torch.cat([own.data[:symbols]] * FRAMES)

    def forward(self, ink: Tensor) -> Tensor:
        """Logits of shape (rows, frames, symbols), for ink of shape (rows, 1, HEIGHT, width)."""
        x = self.image(nn.functional.pixel_unshuffle(ink, 2).contiguous(memory_format=torch.channels_last))
        x = self.line(x.permute(0, 3, 2, 1).flatten(2).unsqueeze(1).permute(0, 3, 1, 2))
        x = x.squeeze(2).transpose(1, 2)
        x = self.symbols(nn.functional.dropout(x + self.context(x)[0], _DROPOUT, self.training))
        return x.reshape(x.shape[0], -1, self.symbols.out_features // FRAMES)

    def add_symbols(self, count: int) -> None:
        """Each starts as the mean of those that are there, without the blank."""
        for own in (self.symbols.weight, self.symbols.bias):
            frames = torch.unflatten(own.data, 0, (FRAMES, -1))
            new = frames[:, 1:].mean(1, keepdim=True).repeat_interleave(count, 1)
            own.data = torch.cat([frames, new], 1).flatten(0, 1)
        self.symbols.out_features += FRAMES * count
