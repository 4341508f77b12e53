"""How every numba kernel is compiled, and where its machine code is kept.

A first run waits for the compiler, so a kernel is plain loops over arrays that its caller made. Allocating, slicing
or array arithmetic inside one takes longer to compile than all its loops.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., object])

_OPTIONS: dict[str, Any] = {
    "nogil": True,
    # Enough freedom to vectorise sums, while infinities and NaN keep their meaning.
    "fastmath": {"reassoc", "contract", "nsz", "arcp"},
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}


def kernel(function: Function) -> Function:
    """Compile on first use, without the GIL, and keep the machine code on disk.

    numba writes beside the source, to `NUMBA_CACHE_DIR`, or to the user's cache folder. Without any, nothing is kept.
    """
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(Function, numba.njit(**_OPTIONS)(function))


def part(function: Function) -> Function:
    """A function that only kernels of its own module call, and that is kept with them."""
    options: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True, "forceinline": True, "_nrt": False}
    return cast(Function, numba.njit(**options)(function))


def seems_compiled(compiled: Any) -> bool:
    """Whether a kernel has machine code on disk. It may still be of another release or processor."""
    folder = compiled.stats.cache_path
    return bool(folder) and any(Path(folder).glob(f"*.{compiled.py_func.__name__}-*.nbi"))


@contextmanager
def on_compiling(start: Callable[[], None], end: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Call these whenever numba compiles a kernel inside the block. Loading one from disk does not count."""
    with event.install_listener("numba:compile", _Listener(start, end)):
        yield


class _Listener(event.Listener):
    def __init__(self, start: Callable[[], None], end: Callable[[], None]) -> None:
        self._start, self._end, self._depth = start, end, 0

    def on_start(self, _: object) -> None:
        self._depth += 1
        if self._depth == 1:
            self._start()

    def on_end(self, _: object) -> None:
        self._depth -= 1
        if not self._depth:
            self._end()
