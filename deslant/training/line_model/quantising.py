"""A model in 8 bits, which runs more than twice as fast and whose logits move by a few hundredths."""

import logging
import tempfile
from collections.abc import Sequence
from pathlib import Path

import onnx
from onnxruntime.quantization import QuantType, quantize_static

from deslant_core.imaging import Array, Grey
from deslant_core.line_model import NO_OVERVIEW, network_input

#: These stay as they are, and so does all that follows the outputs. The layout branch is small, the first layer has too
#: few channels to gain, and the outputs differ too much in range.
_IN_FLOAT = ("/far/", "/close/quarter.0/", "/close/lines/", "/close/writing/", "/close/ruling/", "/close/familiar/")


class _Inputs:
    def __init__(self, views: Sequence[Grey]) -> None:
        self._views = iter(views)

    def get_next(self) -> dict[str, Array] | None:
        view = next(self._views, None)
        return None if view is None else {"image": network_input(view)[None], "overview": NO_OVERVIEW}


def quantised(content: bytes, views: Sequence[Grey], lines_of: bytes | None = None) -> bytes:
    """Each layer's 256 steps span what it meets in these views. Those with the `lines_of` a model keep its steps.

    Weights use only 7 of their bits, since sums of larger products overflow on x86 processors without VNNI.
    """
    logging.disable(logging.WARNING)  # it advises folding the graph, which is done
    try:
        with tempfile.TemporaryDirectory() as folder:
            given, made = Path(folder, "float.onnx"), Path(folder, "8-bit.onnx")
            onnx.save(model := _unshared(content), given)
            last = max(at for at, node in enumerate(model.graph.node) if node.name.startswith("/close/familiar/"))
            kept = [n.name for at, n in enumerate(model.graph.node) if at > last or n.name.startswith(_IN_FLOAT)]
            quantize_static(
                given, made, _Inputs(views), per_channel=True, reduce_range=True,
                activation_type=QuantType.QUInt8, nodes_to_exclude=kept,
                extra_options={"TensorQuantOverrides": _steps(lines_of, model) if lines_of else {}},
            )  # fmt: skip
            return made.read_bytes()
    finally:
        logging.disable(logging.NOTSET)


def _steps(content: bytes, model: onnx.ModelProto) -> dict[str, list[dict[str, Array]]]:
    """The scale and zero that a quantised file has for the outputs of this model's layers, but for its side paths."""
    stored = {each.name: onnx.numpy_helper.to_array(each) for each in onnx.load_from_string(content).graph.initializer}
    steps = {}
    for node in model.graph.node:
        if node.name.startswith("/close/strokes/"):  # the first layer of the side paths, which come last
            break
        own = node.output[0]
        for name in (own, own.replace("/close/quarter.", "/quarter/quarter.").removeprefix("/close")):  # as in 0.3.0
            if f"{name}_scale" in stored:
                steps[own] = [{"scale": stored[f"{name}_scale"], "zero_point": stored[f"{name}_zero_point"]}]
    return steps


def float_weights(content: bytes) -> dict[str, Array]:
    """A model's weights by their names, whether it was quantised or not."""
    graph = _unshared(content).graph
    stored = {each.name: onnx.numpy_helper.to_array(each) for each in graph.initializer}
    weights = {name: values for name, values in stored.items() if name.endswith((".weight", ".bias"))}
    for name in (name.removesuffix("_quantized") for name in stored if name.endswith("_quantized")):
        scale = stored[f"{name}_scale" if name.endswith(".weight") else f"{name}_quantized_scale"]
        weights[name] = (stored[f"{name}_quantized"].T.astype(scale.dtype) * scale).T
    return weights


def _unshared(content: bytes) -> onnx.ModelProto:
    """Of equal weights the exporter stores only one, and a layer that borrows its own is not run in 8 bits."""
    model = onnx.load_from_string(content)
    stored = {each.name: each for each in model.graph.initializer}
    for node in [node for node in model.graph.node if node.op_type == "Identity" and node.input[0] in stored]:
        values = onnx.numpy_helper.to_array(stored[node.input[0]])
        model.graph.initializer.append(onnx.numpy_helper.from_array(values, node.output[0]))
        model.graph.node.remove(node)
    return model
