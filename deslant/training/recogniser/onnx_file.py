"""The network as an ONNX file, and back. Its tensors keep torch's names and order, so that it can be trained on."""

from typing import Any

import numpy as np
import onnx
import torch
from onnx import TensorProto, helper, numpy_helper

from deslant_core.recognisers.builtin import HEIGHT, Facts, TextModel

from .network import FRAMES, WIDTH, Layer, Network

_OPSET, _IR_VERSION = 17, 8
#: Where ONNX's gates of an LSTM (input, output, forget, cell) stand among torch's.
_GATES = (0, 3, 1, 2)


class _Graph:
    def __init__(self, network: Network) -> None:
        self.nodes: list[onnx.NodeProto] = []
        self.tensors: list[TensorProto] = []
        self._state = network.state_dict()

    def add(self, operator: str, *inputs: str, **attributes: Any) -> str:
        self.nodes.append(helper.make_node(operator, inputs, [f"n{len(self.nodes)}"], **attributes))
        return self.nodes[-1].output[0]

    def numbers(self, *values: Any) -> str:
        return self.add("Constant", value=numpy_helper.from_array(np.array(values, np.int64).ravel()))

    def weights(self, name: str) -> str:
        """Matrices are stored in 16 bits. ONNX Runtime converts them once, as it loads the model."""
        values = self._state[name].cpu().numpy()
        self.tensors.append(numpy_helper.from_array(values.astype(np.float16) if values.ndim > 1 else values, name))
        return self.add("Cast", name, to=TensorProto.FLOAT)

    def layer(self, x: str, name: str, layer: Layer) -> str:
        conv = layer.conv
        kernel = self.weights(f"{name}.conv.weight")
        y = self.add("Conv", x, kernel, pads=conv.padding * 2, strides=conv.stride, dilations=conv.dilation)
        norm = (self.weights(f"{name}.norm.{part}") for part in ("weight", "bias", "running_mean", "running_var"))
        y = self.add("Relu", self.add("BatchNormalization", y, *norm))
        return self.add("Add", x, y) if layer.residual else y

    def lstm(self, x: str, number: int) -> str:
        def both_ways(part: str) -> str:
            ways = [self.weights(f"context.{part}_l{number}{way}") for way in ("", "_reverse")]
            stacked = self.add("Concat", *(self.add("Unsqueeze", way, self.numbers(0)) for way in ways), axis=0)
            return self.add("Gather", stacked, self.numbers(np.arange(2 * WIDTH).reshape(4, -1)[list(_GATES)]), axis=1)

        bias = self.add("Concat", both_ways("bias_ih"), both_ways("bias_hh"), axis=1)
        weights = both_ways("weight_ih"), both_ways("weight_hh"), bias
        y = self.add("LSTM", x, *weights, hidden_size=WIDTH // 2, direction="bidirectional")
        return self.add("Reshape", y, self.numbers(-1, 1, WIDTH))


def as_model(network: Network, facts: Facts, language: str) -> TextModel:
    """It takes the ink of one line. `language` is a packed `LanguageModel`."""
    graph, symbols = _Graph(network), len(facts.alphabet) + 1
    x = graph.add("SpaceToDepth", "ink", blocksize=2)
    for name, layer in network.named_modules():
        if name == "line":  # the rows of a column become its channels
            x = graph.add("Transpose", x, perm=(0, 2, 1, 3))
            x = graph.add("Reshape", x, graph.numbers(1, layer[0].conv.in_channels, 1, -1))
        elif isinstance(layer, Layer):
            x = graph.layer(x, name, layer)
    x = graph.add("Transpose", graph.add("Reshape", x, graph.numbers(1, WIDTH, -1)), perm=(2, 0, 1))
    x = graph.add("Flatten", graph.add("Add", x, graph.lstm(graph.lstm(x, 0), 1)))
    x = graph.add("Gemm", x, graph.weights("symbols.weight"), graph.weights("symbols.bias"), transB=1)
    x = graph.add("Softmax", graph.add("Reshape", x, graph.numbers(-1, symbols)))
    ink = helper.make_tensor_value_info("ink", TensorProto.FLOAT, (1, 1, HEIGHT, "width"))
    chances = helper.make_tensor_value_info(x, TensorProto.FLOAT, ("frames", symbols))
    whole = helper.make_graph(graph.nodes, "recogniser", [ink], [chances], graph.tensors)
    model = helper.make_model(whole, opset_imports=[helper.make_opsetid("", _OPSET)], ir_version=_IR_VERSION)
    helper.set_model_props(model, {"facts": facts.model_dump_json(), "language": language})
    return TextModel(model.SerializeToString(), "the new model")


def network_of(model: TextModel) -> Network:
    """The reverse of `as_model`."""
    stored = {own.name: numpy_helper.to_array(own) for own in onnx.load_from_string(model.content).graph.initializer}
    network = Network(len(stored["symbols.bias"]) // FRAMES)
    network.load_state_dict(network.state_dict() | {name: torch.tensor(values) for name, values in stored.items()})
    return network
