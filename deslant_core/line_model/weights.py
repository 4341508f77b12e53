"""The file that holds a line model. None stands for the one that comes with deslant."""

import hashlib
import os
from functools import lru_cache
from pathlib import Path

from ..errors import ModelError

_SHIPPED = Path(__file__).with_name("lines.onnx")


def model_name(file: str | None) -> str:
    """How errors name a model."""
    return f"line model {file or _SHIPPED}"


def model_bytes(file: str | None) -> bytes:
    """The ONNX content."""
    try:
        return Path(file or _SHIPPED).read_bytes()
    except OSError as error:
        raise ModelError(f"cannot read {model_name(file)}: {error.strerror}") from error


def model_hash(file: str | None) -> str:
    """The SHA-256 of the content, which is read again only when the file has changed."""
    try:
        status = os.stat(file or _SHIPPED)
    except OSError as error:
        raise ModelError(f"cannot read {model_name(file)}: {error.strerror}") from error
    return _hash(file, (status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns))


@lru_cache(8)
def _hash(file: str | None, _stamp: tuple[int, ...]) -> str:
    return hashlib.sha256(model_bytes(file)).hexdigest()
