"""Loading a network into ONNX Runtime."""

import os
from typing import Any

from .errors import ModelError


def onnx_session(content: bytes, name: str) -> Any:
    """An `InferenceSession` of one thread. `name` is how an error calls the model."""
    # Unless told before it loads, ONNX Runtime reports its use to its maker.
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
    import onnxruntime

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1  # the workers already fill the cores
    options.enable_mem_pattern = False  # no two images have one size
    options.log_severity_level = 4  # errors are raised, not printed
    try:
        return onnxruntime.InferenceSession(content, options, ["CPUExecutionProvider"])
    except Exception as error:  # its errors have no base class of their own
        raise ModelError(f"{name} is damaged, or is not an ONNX file") from error
