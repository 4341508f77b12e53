"""An ONNX network with its large matrix products in 8-bit integers, which a processor does up to twice as fast.

A convolution of 1 x 1 is such a product. Activations are scaled as they come, so no sample images are needed.
"""

from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import onnx
import onnxruntime
from onnx import helper, numpy_helper

from ..imaging import Array

#: Weights. A smaller product gains less than converting its input costs.
_LEAST_SIZE = 16_000
_LARGEST = np.iinfo(np.int8).max
_RUNTIME, _OPSET = "com.microsoft", 17
#: The side of the matrix that tries the processor: a whole vector of its widest kind.
_PROBE = 64


def in_eight_bits(path: Path) -> bytes:
    """The changed model. The file stays as it is."""
    model, zero = onnx.load(path), np.int8(0) if _adds_signed() else np.uint8(_LARGEST + 1)
    graph = model.graph
    weights = {tensor.name: tensor for tensor in graph.initializer}
    users = defaultdict(list)
    for node in graph.node:
        for name in node.input:
            users[name].append(node)
    nodes = []
    for node in graph.node:
        tensor = weights.get(node.input[1]) if node.op_type in ("Conv", "MatMul") else None
        if tensor is None or np.prod(tensor.dims) < _LEAST_SIZE or not _is_product(node, list(tensor.dims)):
            nodes.append(node)
            continue
        matrix = numpy_helper.to_array(tensor)
        matrix = matrix if node.op_type == "MatMul" else matrix[:, :, 0, 0].T
        bias = _taken_bias(node, users[node.output[0]], weights, matrix.shape[1])
        graph.initializer.extend(_rounded(matrix, bias, node.output[0], zero))
        nodes += _product(node)
    used = {name for node in nodes for name in node.input}
    changed = helper.make_graph(
        nodes, graph.name, graph.input, graph.output, [t for t in graph.initializer if t.name in used]
    )
    graph.CopyFrom(changed)
    model.opset_import.append(helper.make_opsetid(_RUNTIME, 1))
    return model.SerializeToString()


def _adds_signed() -> bool:
    """Whether signed weights, the faster kind, are added without overflow. On an x86 without VNNI they are not."""
    ones = np.ones((1, _PROBE), np.float32)
    ends = [helper.make_tensor_value_info(name, onnx.TensorProto.FLOAT, None) for name in ("in", "out")]
    weights = list(_rounded(np.ones((_PROBE, _PROBE), np.float32), 0 * ones[0], "out", np.int8(0)))
    graph = helper.make_graph(
        _product(helper.make_node("MatMul", ["in"], ["out"])), "probe", ends[:1], ends[1:], weights
    )
    model = helper.make_model_gen_version(graph, opset_imports=[helper.make_opsetid("", _OPSET)])
    model.opset_import.append(helper.make_opsetid(_RUNTIME, 1))
    session = onnxruntime.InferenceSession(model.SerializeToString(), providers=["CPUExecutionProvider"])
    return bool(np.allclose(session.run(None, {"in": ones})[0], _PROBE, rtol=1e-3))


def _is_product(node: onnx.NodeProto, shape: list[int]) -> bool:
    if node.op_type == "MatMul":
        return len(shape) == 2
    facts = {each.name: helper.get_attribute_value(each) for each in node.attribute}
    is_plain = facts.get("group", 1) == 1 and set(facts.get("strides", [1])) == {1} and not any(facts.get("pads", []))
    return is_plain and shape[2:] == [1, 1]


def _taken_bias(
    node: onnx.NodeProto, users: list[onnx.NodeProto], weights: dict[str, onnx.TensorProto], size: int
) -> Array:
    """The node's own, or that of the addition which follows it, which is then left with nothing to do."""
    if len(node.input) > 2:
        return numpy_helper.to_array(weights[node.input[2]])
    added = weights.get(users[0].input[1]) if len(users) == 1 and users[0].op_type == "Add" else None
    if added is None or list(added.dims) != ([1, size, 1, 1] if node.op_type == "Conv" else [size]):
        return np.zeros(size, np.float32)
    users[0].op_type = "Identity"
    del users[0].input[1]
    return numpy_helper.to_array(added).ravel()


def _rounded(matrix: Array, bias: Array, name: str, zero: np.int8 | np.uint8) -> Iterator[onnx.TensorProto]:
    """Each output has a scale of its own. The weights take the type of their zero."""
    scales = np.maximum(np.abs(matrix).max(axis=0), np.float32(1e-12)) / np.float32(_LARGEST)
    yield numpy_helper.from_array((np.rint(matrix / scales) + zero).astype(zero.dtype), f"{name}.weights")
    yield numpy_helper.from_array(np.array(zero), f"{name}.zero")
    yield numpy_helper.from_array(scales, f"{name}.scales")
    yield numpy_helper.from_array(bias, f"{name}.bias")


def _product(node: onnx.NodeProto) -> list[onnx.NodeProto]:
    """A convolution's channels go last and back. The runtime drops such moves where they undo each other."""
    source, name = node.input[0], node.output[0]
    weights = [f"{name}.weights", f"{name}.scales", f"{name}.zero", f"{name}.bias"]
    if node.op_type == "MatMul":
        return [helper.make_node("DynamicQuantizeMatMul", [source, *weights], [name], domain=_RUNTIME)]
    return [
        helper.make_node("Transpose", [source], [f"{name}.in"], perm=(0, 2, 3, 1)),
        helper.make_node("DynamicQuantizeMatMul", [f"{name}.in", *weights], [f"{name}.out"], domain=_RUNTIME),
        helper.make_node("Transpose", [f"{name}.out"], [name], perm=(0, 3, 1, 2)),
    ]
