"""The network, and its way to and from ONNX."""

import copy
import io
import warnings
from itertools import pairwise
from typing import Self

import torch
from torch import Tensor, nn
from torch.nn.functional import pad, pixel_shuffle

from deslant_core.line_model import FAMILIAR, LAYOUT_CHANNELS, OVERVIEW_CHANNELS, UNTOLD, WRITING_CHANNELS

from .quantising import float_weights

#: Channels at a half, a quarter, an eighth and a sixteenth of the input's size.
_WIDTHS = (16, 32, 64, 96)
#: The same for the layout branch, from a half to a thirty-second.
_LAYOUT_WIDTHS = (16, 24, 40, 64, 80)
#: The layers that a model of release 0.2.0 does not have.
_ADDED_LAYERS = ("sixteenth.5.", "sixteenth.6.")


class _Layer(nn.Module):
    """A convolution and a ReLU. One that keeps its input's shape adds to it."""

    def __init__(self, given: int, made: int, stride: int = 1, dilation: tuple[int, int] = (1, 1), side: int = 3):
        super().__init__()
        padding = (side // 2 * dilation[0], side // 2 * dilation[1])
        self.conv = nn.Conv2d(given, made, side, stride, padding, dilation, bias=False)
        self.norm: nn.Module = nn.BatchNorm2d(made, momentum=0.03)
        self._adds = given == made and stride == 1

    def forward(self, x: Tensor) -> Tensor:
        y = self.norm(self.conv(x))
        return torch.relu_(y + x if self._adds else y)

    def fold(self) -> None:
        if isinstance(self.norm, nn.BatchNorm2d):
            self.conv, self.norm = nn.utils.fuse_conv_bn_eval(self.conv, self.norm), nn.Identity()
            self.conv.requires_grad_()  # the bias that the merging makes would never learn


class Branch(nn.Module):
    """One of the model's two networks."""

    def folded(self) -> Self:
        """Merge each normalisation into its convolution, as the ONNX file has them."""
        for layer in list(self.eval().modules()):
            if isinstance(layer, _Layer):
                layer.fold()
        return self


class LinesBranch(Branch):
    """A small U-Net. It sees further along a line than across it, to tell a word gap from a gutter."""

    def __init__(self) -> None:
        super().__init__()
        a, b, c, d = _WIDTHS
        self.quarter = nn.Sequential(_Layer(2, a, 2, side=5), _Layer(a, b, 2), _Layer(b, b))
        self.eighth = nn.Sequential(_Layer(b, c, 2), _Layer(c, c))
        self.sixteenth = nn.Sequential(
            _Layer(c, d, 2), *(_Layer(d, d, dilation=step) for step in ((1, 1), (2, 2), (3, 4), (1, 1), (1, 1), (1, 1)))
        )
        self.to_eighth, self.to_quarter = _Layer(d, c, side=1), _Layer(c, b, side=1)
        self.up_eighth = nn.Sequential(_Layer(c, c), _Layer(c, c, dilation=(1, 2)))
        self.up_quarter = nn.Sequential(_Layer(b, b), _Layer(b, b, dilation=(1, 2)))
        self.lines, self.writing = nn.Conv2d(b, 8, 1), nn.Conv2d(c, WRITING_CHANNELS, 1)
        # Two side paths, which can learn while the lines stay as they are.
        self.side = nn.ModuleDict({
            "strokes": _Layer(a, a, 2), "text": _Layer(b, a, side=1),
            "rules": nn.Sequential(_Layer(a, a), _Layer(a, a, dilation=(2, 2))), "ruling": nn.Conv2d(a, 8, 1),
            "wide": _Layer(d, b), "near": _Layer(c, b, side=1), "script": _Layer(b, b), "familiar": nn.Conv2d(b, 1, 1),
        })  # fmt: skip
        for own in self.side["familiar"].parameters():
            nn.init.zeros_(own)
        for head in (self.lines, self.side["ruling"]):
            assert isinstance(head.bias, Tensor)
            nn.init.constant_(head.bias, -3.0)  # most pixels are paper

    def forward(self, image: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """The outputs `lines`, `writing` and `ruling` that `deslant_core.line_model` describes."""
        half, side = self.quarter[0](image), self.side
        quarter = self.quarter[2](self.quarter[1](half))
        sixteenth = self.sixteenth(eighth := self.eighth(quarter))
        eighth = self.up_eighth(eighth + _doubled(self.to_eighth(sixteenth)))
        quarter = self.up_quarter(quarter + _doubled(self.to_quarter(eighth)))
        ruling = side["ruling"](side["rules"](side["strokes"](half) + side["text"](quarter)))
        familiar = side["familiar"](side["script"](side["near"](eighth) + _doubled(side["wide"](sixteenth))))
        writing = self.writing(eighth) + familiar * (torch.arange(WRITING_CHANNELS) == FAMILIAR)[:, None, None]
        return pixel_shuffle(self.lines(quarter), 2), writing, pixel_shuffle(ruling, 2)

    def keep_lines(self) -> None:
        """Let only the side paths learn."""
        self.requires_grad_(False).side.requires_grad_(True)


class LayoutBranch(Branch):
    """A U-Net that sees the whole overview from each of its places."""

    def __init__(self) -> None:
        super().__init__()
        widths = _LAYOUT_WIDTHS
        self.first = _Layer(OVERVIEW_CHANNELS, widths[0], 2)
        self.down = nn.ModuleList(
            nn.Sequential(_Layer(given, made, 2), *(_Layer(made, made) for _ in range(count)))
            for (given, made), count in zip(pairwise(widths), (1, 1, 2, 2), strict=True)
        )
        self.whole = nn.Conv2d(widths[-1], widths[-1], 1)
        self.narrow = nn.ModuleList(_Layer(given, made, side=1) for made, given in pairwise(widths))
        self.up = nn.ModuleList(_Layer(width, width, side=1 if width == widths[0] else 3) for width in widths[:-1])
        self.layout = nn.Conv2d(widths[0], LAYOUT_CHANNELS, 1)

    def forward(self, overview: Tensor) -> Tensor:
        """The output `layout`."""
        levels = [self.first(overview)]
        for down in self.down:
            levels.append(down(levels[-1]))
        x = levels.pop()
        x = x + self.whole(x.mean((2, 3), keepdim=True))
        for narrow, up, level in reversed(list(zip(self.narrow, self.up, levels, strict=True))):
            x = up(level + _doubled(narrow(x)))
        return self.layout(x)


class Model(nn.Module):
    """Both branches, as one file holds them."""

    def __init__(self) -> None:
        super().__init__()
        self.close, self.far = LinesBranch(), LayoutBranch()

    def forward(self, image: Tensor, overview: Tensor) -> tuple[Tensor, ...]:
        """All outputs."""
        return (*self.close(image), self.far(overview))


def _doubled(x: Tensor) -> Tensor:
    return nn.functional.interpolate(x, scale_factor=2.0)


def to_onnx(model: Model) -> bytes:
    """The file's content, for inputs of any size."""
    file, inputs, outputs = io.BytesIO(), ["image", "overview"], ["lines", "writing", "ruling", "layout"]
    axes = {name: {2: f"{name}_height", 3: f"{name}_width"} for name in inputs + outputs}
    model = copy.deepcopy(model)
    model.close.folded(), model.far.folded()
    with warnings.catch_warnings():
        # The newer exporter needs another package, and writes the source's paths into the file.
        warnings.simplefilter("ignore", DeprecationWarning)
        torch.onnx.export(
            model, (torch.zeros(1, 2, 64, 64), torch.zeros(1, OVERVIEW_CHANNELS, 64, 64)), file,  # type: ignore[arg-type]
            input_names=inputs, output_names=outputs, dynamic_axes=axes, opset_version=17, dynamo=False,
        )  # fmt: skip
    return file.getvalue()


def from_onnx(content: bytes, shipped: bytes) -> Model:
    """The weights of a file that training wrote, folded. Raises ValueError for any other.

    A model of release 0.2.0 or 0.3.0 is the lines branch alone. It gets the `shipped` model's layout branch, and learns
    its side paths anew. The layers that the first lacks start so as to change nothing, and its new outputs half sure.
    """
    model = Model()
    model.close.folded(), model.far.folded()
    weights, fresh = {k: torch.tensor(v) for k, v in float_weights(content).items()}, model.state_dict()
    try:
        if "lines.bias" in weights:
            if len(weights["writing.bias"]) < WRITING_CHANNELS:
                weights["writing.bias"] = torch.cat([weights["writing.bias"], torch.tensor(UNTOLD) / 2])
                weights["writing.weight"] = pad(weights["writing.weight"], (0, 0, 0, 0, 0, 0, 0, len(UNTOLD)))
                weights |= {k: 0 * v for k, v in model.close.state_dict().items() if k.startswith(_ADDED_LAYERS)}
            weights = {k: v for k, v in fresh.items() if k.startswith("close.side.")} | {
                f"close.{k}": v for k, v in weights.items()
            }
            weights |= {k: torch.tensor(v) for k, v in float_weights(shipped).items() if k.startswith("far.")}
        model.load_state_dict(weights)
    except (RuntimeError, KeyError) as error:
        raise ValueError("its layers are not those that `deslant train` makes") from error
    return model
