"""The same 8-bit model, spelt so that ONNX Runtime moves fewer numbers about.

Its 8-bit layers hold their channels last, and the others hold them first or in blocks. Left to itself, it spends a
third of its time on getting from one to the other, and on doubling maps.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import onnx

_CHANNELS_LAST, _CHANNELS_FIRST = [0, 2, 3, 1], [0, 3, 1, 2]


class _Rewrite:
    """Nodes that are to take the place of one."""

    def __init__(self, graph: onnx.GraphProto, old: onnx.NodeProto) -> None:
        self._graph, self._old, self._nodes = graph, old, list[onnx.NodeProto]()

    def add(self, kind: str, *inputs: str | list[int], **attributes: Any) -> str:
        """Returns the name of the node's result. Lists among its inputs are constants."""
        name = f"{self._old.name}_{len(self._nodes)}"
        names = [each if isinstance(each, str) else f"{name}_{n}" for n, each in enumerate(inputs)]
        self._graph.initializer.extend(
            onnx.numpy_helper.from_array(np.array(each, np.int64), own)
            for each, own in zip(inputs, names, strict=True)
            if not isinstance(each, str)
        )
        self._nodes.append(onnx.helper.make_node(kind, names, [name], **attributes))
        return name

    def finish(self, *unused: onnx.NodeProto) -> None:
        """The last node gives the old one's result."""
        self._nodes[-1].output[0], at = self._old.output[0], list(self._graph.node).index(self._old)
        for node in reversed(self._nodes):
            self._graph.node.insert(at, node)
        for node in (self._old, *unused):
            self._graph.node.remove(node)


def with_shortcuts(content: bytes) -> bytes:
    """The results differ only by rounding."""
    model = onnx.load_from_string(content)
    for resize in _of_kind(model.graph, "Resize"):
        _double_by_copying(model.graph, resize)
    _quantise_channels_last(model.graph)
    _multiply_outputs(model.graph)
    return model.SerializeToString()


def _double_by_copying(graph: onnx.GraphProto, resize: onnx.NodeProto) -> None:
    """Pixels, and then rows. `Resize` takes ten times as long."""
    before, (after,) = _maker(graph, resize.input[0]), _takers(graph, resize.output[0])
    given = resize.input[0].removesuffix("_DequantizeLinear_Output")
    channels = next(each for each in graph.value_info if each.name == given).type.tensor_type.shape.dim[1].dim_value
    new = _Rewrite(graph, after)
    turned = new.add("Transpose", before.input[0], perm=_CHANNELS_LAST)
    wide = new.add("Concat", turned, turned, axis=3)
    whole = new.add("Reshape", new.add("Concat", wide, wide, axis=2), [0, -1, 0, channels])
    new.add("Transpose", whole, perm=_CHANNELS_FIRST)
    new.finish(before, _maker(graph, resize.input[2]), resize)


def _quantise_channels_last(graph: onnx.GraphProto) -> None:
    """The first layer's result lies so already. It is flattened, or the two transpositions would be merged."""
    old = _of_kind(graph, "QuantizeLinear")[0]
    new = _Rewrite(graph, old)
    turned = new.add("Transpose", old.input[0], perm=_CHANNELS_LAST)
    flat = new.add("QuantizeLinear", new.add("Flatten", turned, axis=3), *old.input[1:])
    new.add("Transpose", new.add("Reshape", flat, new.add("Shape", turned)), perm=_CHANNELS_FIRST)
    new.finish()


def _multiply_outputs(graph: onnx.GraphProto) -> None:
    """The last layers see single pixels, so each is one product of matrices."""
    old = _maker(graph, "writing")
    new = _Rewrite(graph, old)
    planes, sides, unused = _product(graph, new, old)
    new.add("Reshape", planes, new.add("Concat", [1, -1], sides, axis=0))
    new.finish(*unused)

    # Each of the two fine maps comes as four planes, which are interleaved along the rows, and then row by row.
    old = _maker(graph, "lines")
    new, layer = _Rewrite(graph, old), _maker(graph, old.input[0])
    planes, sides, unused = _product(graph, new, layer)
    rows = new.add("Transpose", new.add("Reshape", planes, [4, 2, -1]), perm=[0, 2, 1])
    rows = new.add("Reshape", rows, new.add("Concat", [2, 2], new.add("Mul", sides, [1, 2]), axis=0))
    rows = new.add("Transpose", rows, perm=[0, 2, 1, 3])
    new.add("Reshape", rows, new.add("Concat", [1, 2], new.add("Mul", sides, [2, 2]), axis=0))
    new.finish(layer, *unused)


def _product(graph: onnx.GraphProto, new: _Rewrite, layer: onnx.NodeProto) -> tuple[str, str, list[onnx.NodeProto]]:
    """The layer's result with a row for each channel; its height and width; and the nodes that only it needed."""
    before = _maker(graph, layer.input[0])
    turned = new.add("Transpose", before.input[0], perm=_CHANNELS_LAST)
    pixels = new.add("DequantizeLinear", new.add("Flatten", turned, axis=3), *before.input[1:])
    weight, bias = (new.add("Flatten", name) for name in layer.input[1:])
    planes, alone = new.add("Gemm", weight, pixels, bias, transB=1), len(_takers(graph, layer.input[0])) == 1
    return planes, new.add("Shape", turned, start=1, end=3), [before] * alone


def _of_kind(graph: onnx.GraphProto, kind: str) -> Sequence[onnx.NodeProto]:
    return [node for node in graph.node if node.op_type == kind]


def _maker(graph: onnx.GraphProto, name: str) -> onnx.NodeProto:
    return next(node for node in graph.node if name in node.output)


def _takers(graph: onnx.GraphProto, name: str) -> Sequence[onnx.NodeProto]:
    return [node for node in graph.node if name in node.input]
