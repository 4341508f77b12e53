"""`deslant warm`, for the builders of container images."""

import time
from argparse import Namespace

from deslant_core.errors import DeslantError
from deslant_core.imaging import on_compiling, paint, seems_compiled
from deslant.tasks import warm_all_kernels


def warm(_: Namespace) -> int:
    """Compile every kernel that is not on disk yet."""
    start, compiled = time.monotonic(), list[bool]()
    with on_compiling(lambda: compiled.append(True)):
        warm_all_kernels()
    if not seems_compiled(paint):
        raise DeslantError("no folder can keep the compiled kernels; name a writable one in NUMBA_CACHE_DIR")
    took = f"Compiled {len(compiled)} kernels in {time.monotonic() - start:.0f} s."
    print(took if compiled else "All kernels were compiled already.")
    return 0
