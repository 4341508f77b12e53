"""The network, and its way to and from ONNX."""

import io
import warnings

import torch
from torch import Tensor, nn

from deslant_core.line_model import UNTOLD, WRITING_CHANNELS

from .quantising import float_weights

#: Channels at a half, a quarter, an eighth and a sixteenth of the input's size.
_WIDTHS = (16, 32, 64, 96)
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


class Network(nn.Module):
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
        assert self.lines.bias is not None
        nn.init.constant_(self.lines.bias, -3.0)  # most pixels are paper

    def forward(self, image: Tensor) -> tuple[Tensor, Tensor]:
        """The outputs `lines` and `writing` that `deslant_core.line_model` describes."""
        quarter = self.quarter(image)
        eighth = self.eighth(quarter)
        eighth = self.up_eighth(eighth + _doubled(self.to_eighth(self.sixteenth(eighth))))
        quarter = self.up_quarter(quarter + _doubled(self.to_quarter(eighth)))
        return nn.functional.pixel_shuffle(self.lines(quarter), 2), self.writing(eighth)

    def folded(self) -> "Network":
        """Merge each normalisation into its convolution, as the ONNX file has them."""
        for layer in list(self.eval().modules()):
            if isinstance(layer, _Layer):
                layer.fold()
        return self


def _doubled(x: Tensor) -> Tensor:
    return nn.functional.interpolate(x, scale_factor=2.0)


def to_onnx(folded: Network) -> bytes:
    """The file's content, for inputs of any size."""
    file = io.BytesIO()
    axes = {name: {2: f"{name}_height", 3: f"{name}_width"} for name in ("image", "lines", "writing")}
    with warnings.catch_warnings():
        # The newer exporter needs another package, and writes the source's paths into the file.
        warnings.simplefilter("ignore", DeprecationWarning)
        torch.onnx.export(
            folded, (torch.zeros(1, 2, 64, 64),), file,  # type: ignore[arg-type]
            input_names=["image"], output_names=["lines", "writing"], dynamic_axes=axes, opset_version=17, dynamo=False,
        )  # fmt: skip
    return file.getvalue()


def from_onnx(content: bytes) -> Network:
    """A folded network with the weights of a file that training wrote. Raises ValueError for any other.

    The layers that a model of release 0.2.0 lacks start so that they change nothing, and its new outputs half sure.
    """
    network = Network().folded()
    weights = {name: torch.tensor(values) for name, values in float_weights(content).items()}
    try:
        if len(weights["writing.bias"]) < WRITING_CHANNELS:
            weights["writing.bias"] = torch.cat([weights["writing.bias"], torch.tensor(UNTOLD) / 2])
            weights["writing.weight"] = nn.functional.pad(weights["writing.weight"], (0, 0, 0, 0, 0, 0, 0, len(UNTOLD)))
            weights |= {k: 0 * v for k, v in network.state_dict().items() if k.startswith(_ADDED_LAYERS)}
        network.load_state_dict(weights)
    except (RuntimeError, KeyError) as error:
        raise ValueError("its layers are not those that `deslant train` makes") from error
    return network
