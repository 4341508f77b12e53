"""`deslant run`, `archive`, `demo` and `warm`."""

import time
from argparse import Namespace

from deslant.tasks import warm_all_kernels
from deslant_core.errors import DeslantError
from deslant_core.imaging import on_compiling, paint, seems_compiled

from ..flags import absolute, require, settings_of
from ..session import run_flow


def run(arguments: Namespace) -> int:
    """One collection."""
    return _run("collection_flow", arguments, "scans", "layout", "overrides")


def archive(arguments: Namespace) -> int:
    """Each collection of an archive."""
    return _run("archive_flow", arguments, "root", "layout")


def demo(arguments: Namespace) -> int:
    """Draw a collection in OUT/scans and run it."""
    from ...demo import draw_collection

    settings_of(arguments)  # a wrong setting is named before anything is drawn
    draw_collection(arguments.out / "scans")
    return run(
        Namespace(**vars(arguments), scans=arguments.out / "scans", layout=None, overrides=None, dask=None, forget=None)
    )


def _run(flow: str, arguments: Namespace, *names: str) -> int:
    """`names` are those of the flow's paths."""
    settings, given = settings_of(arguments), {name: getattr(arguments, name) for name in names}
    require(*given.values())
    paths = {name: absolute(path) for name, path in given.items()}
    run_flow(flow, arguments.out.resolve(), settings=settings, dask=arguments.dask, forget=arguments.forget, **paths)
    from .results import MOST_FAILURES, show

    return show(arguments.out, most_failures=MOST_FAILURES)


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
