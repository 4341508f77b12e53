"""What the benchmarks share: the corpus, the recognisers, and running the command."""

import functools
import hashlib
import importlib.util
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from fnmatch import fnmatch
from pathlib import Path
from types import ModuleType
from typing import Any

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")

import cv2
import numpy as np

ROOT = Path(__file__).parents[1]
SHARED = Path(os.environ.get("DESLANT_SHARED", ROOT.parent / "shared"))
CORPUS = SHARED / "corpus"
DESLANT = str(Path(sys.executable).with_name("deslant"))
cv2.setNumThreads(1)


@functools.cache
def yardstick() -> ModuleType:
    """The corpus's scoring script, whose printed words and recogniser are used here too."""
    if not (SHARED / "yardstick.py").exists():
        print(f"Skipped: no corpus in {SHARED}; set DESLANT_SHARED.")
        sys.exit(0)
    sys.dont_write_bytecode = True
    sys.path.append(str(SHARED))
    return importlib.import_module("yardstick")


def scans() -> list[Path]:
    yardstick()
    return sorted((CORPUS / "scans").glob("*.jpg"))


def is_set_aside(name: str) -> bool:
    """Whether a training page is of a book that the shipped model has never learnt from."""
    return any(fnmatch(name, pattern) for pattern in Path(__file__).with_name("set-aside.txt").read_text().split())


def tesseract(image: np.ndarray, mode: int) -> str:
    """The text of a block (mode 6) or of a line (mode 7), without spaces."""
    command = ["tesseract", "-", "-", "--psm", str(mode), "-c", "tessedit_do_invert=0"]
    data = cv2.imencode(".png", image)[1].tobytes()
    done = subprocess.run(
        command, input=data, capture_output=True, env=os.environ | {"OMP_THREAD_LIMIT": "1"}, check=True
    )
    return "".join(done.stdout.decode().split())


@functools.cache
def _recogniser() -> Any:
    import onnxruntime

    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1  # the benchmarks run one process for each core
    onnxruntime.InferenceSession = functools.partial(onnxruntime.InferenceSession, sess_options=options)
    return yardstick().recogniser()


_READ: dict[bytes, str] = {}


def pp_ocr(image: np.ndarray) -> str:
    """The letters and digits that PP-OCRv6 reads. An image is read only once."""
    key = hashlib.sha256(image.tobytes()).digest()
    if key not in _READ:
        _READ[key] = yardstick().letters(_recogniser()(image))
    return _READ[key]


@contextmanager
def scratch() -> Iterator[Path]:
    """A temporary folder, with a Prefect home of its own, so that runs leave the user's history alone."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ.pop("PREFECT_API_URL", None)
        os.environ["PREFECT_HOME"] = os.environ["DESLANT_HOME"] = str(Path(folder, "prefect"))
        yield Path(folder)


def timed(*command: object, env: dict[str, str] | None = None) -> float:
    """Seconds that a command takes."""
    start = time.perf_counter()
    subprocess.run(list(map(str, command)), check=True, capture_output=True, env=env)
    return time.perf_counter() - start


def table(header: list[str], rows: list[list[Any]]) -> None:
    """Print a Markdown table."""
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)
