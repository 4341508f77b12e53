"""The template engine, with escaping on."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
import numpy as np

from deslant_core.formats import write_bytes
from deslant_core.imaging import Points

from . import plots

_HERE = Path(__file__).parent


@cache
def _engine() -> jinja2.Environment:
    engine = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    engine.globals["plots"] = plots
    engine.filters["number"] = lambda value, digits=0, unit="": (
        "\u2013" if value is None else f"{round(value, digits) + 0:,.{digits}f}{unit}"
    )
    engine.filters["path"] = _path
    engine.filters["url"] = lambda name: quote(name, errors="surrogateescape")
    engine.filters["duration"] = _duration
    return engine


def render(template: str, path: Path, **values: Any) -> None:
    """Fill a template and write it."""
    write_bytes(path, _engine().get_template(template).render(**values).encode("utf-8", "backslashreplace"))


def copy_static(folder: Path, *names: str) -> None:
    """Put the style sheet and the script beside a page."""
    for name in names:
        write_bytes(folder / name, (_HERE / "static" / name).read_bytes())


def _path(shapes: Sequence[Points], closed: bool = True) -> str:
    """Outlines or polylines as the data of one SVG path. Steps have fewer digits than places."""
    if not shapes:
        return ""
    form = "".join("M%d %d" + "l" * (len(own) > 1) + "%d " * (own.size - 2) + "Z" * closed for own in shapes)
    points, firsts = np.concatenate(shapes).astype(int), np.cumsum([0, *map(len, shapes[:-1])])
    steps = np.diff(points, axis=0, prepend=0)
    steps[firsts] = points[firsts]
    return form % tuple(steps.ravel().tolist())


def _duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"
