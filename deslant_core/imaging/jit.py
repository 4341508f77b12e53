"""How every numba kernel is compiled, and where its machine code is kept.

A first run waits for the compiler, so a kernel is plain loops over arrays that its caller made. Allocating, slicing
or array arithmetic inside one takes longer to compile than all its loops.
"""

import os
import shutil
import stat
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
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

    numba writes beside the source, or else to the user's cache folder; the last resort is a temporary one.
    """
    for place in (nullcontext, _in_temporary_folder):
        with suppress(RuntimeError, OSError), place():
            compiled = numba.njit(cache=True, **_OPTIONS)(function)
            _take_over(function, Path(compiled.stats.cache_path))
            return cast(Function, compiled)
    return cast(Function, numba.njit(**_OPTIONS)(function))


def part(function: Function) -> Function:
    """A function that only kernels of its own module call, and that is kept with them."""
    options: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True, "forceinline": True, "_nrt": False}
    return cast(Function, numba.njit(**options)(function))


def seems_compiled(compiled: Any) -> bool:
    """Whether a kernel has machine code on disk. It may still be of another release or processor."""
    return bool(compiled.stats.cache_path and _files(compiled.py_func, Path(compiled.stats.cache_path)))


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


def _files(function: Callable[..., object], folder: Path) -> list[Path]:
    """The function's machine code, and last its index."""
    name = f"{Path(function.__code__.co_filename).stem}.{function.__name__}"
    return [*folder.glob(f"{name}-*.nbc"), *folder.glob(f"{name}-*.nbi")]


def _take_over(function: Callable[..., object], folder: Path) -> None:
    """Copy what `deslant warm` left in an installation that is now read-only, where numba would not look."""
    beside = Path(function.__code__.co_filename).with_name("__pycache__")
    if folder == beside or os.access(beside, os.W_OK):
        return
    with suppress(OSError):
        given = _files(function, beside)
        own = given and folder / given[-1].name
        for path in given if own and (not own.exists() or own.stat().st_mtime < given[-1].stat().st_mtime) else ():
            os.replace(shutil.copyfile(path, folder / f"{path.name}.{os.getpid()}"), folder / path.name)


@contextmanager
def _in_temporary_folder() -> Iterator[None]:
    """Machine code is run as it is found, so the folder must be this user's alone."""
    user = os.getuid() if hasattr(os, "getuid") else 0
    folder = Path(tempfile.gettempdir(), f"deslant-kernels-{user}")
    folder.mkdir(0o700, exist_ok=True)
    status = folder.lstat()
    if status.st_uid != user or status.st_mode != stat.S_IFDIR | 0o700:
        raise PermissionError(folder)
    config: Any = numba.config
    usual, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        yield
    finally:
        config.CACHE_DIR = usual
