"""Lines for a user's layout that has regions alone."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from ...imaging import Array, LineFrame, Points, densified, stretches
from ...layout import Layout
from ...line_model import Found, FoundLine
from ..cleaning import CleanPage
from ..main_body import MainBody
from ..structure import Arranger
from .extraction import extract_lines
from .given import as_given, as_typed
from .line import Line

#: In sizes of the writing: how far above the baseline a line is taken to lie, and the steps in which it is followed.
_MIDDLE, _STEP = 0.15, 0.1
#: A line with this share in one region belongs to it whole, since people draw regions roughly.
_WHOLE = 0.85
#: In sizes of the writing, about a letter: a shorter piece of a line is only its overhang.
_LEAST_PIECE = 0.6
_OUTSIDE = -1


def lines_in_regions(
    layout: Layout, arrange: Arranger, found: Found, page: CleanPage, size: MainBody, slant_deg: float
) -> tuple[list[Line], list[Points]]:
    """The found lines that lie in the regions, cut where they pass from one to the next, in the regions' order.

    With them come the borders of the tables that were found, unless the layout has its own.
    """
    factors = layout.scale_to(page.width, page.height)
    areas = np.array([shapely.polygons(region.polygon * factors) for region in layout.regions])
    shapely.prepare(areas)
    has_cells, pieces = any(region.cell for region in layout.regions), []
    for line in found.lines:
        for at, part in _pieces(line, areas):
            zone = None if at == _OUTSIDE else layout.regions[at].zone
            pieces.append((at, as_typed(replace(line, baseline=part), zone, has_cells=has_cells)))
    if not pieces:
        return [], []
    # Those outside are outlined too, or their ink would go to their neighbours.
    arranged = arrange([line for _, line in pieces], may_cut=False)
    regions = {id(line.baseline): at for at, line in pieces}
    lines = extract_lines(arranged.places, found, page, size, slant_deg)
    owners = [regions[id(place.line.baseline)] for place in arranged.places]
    kept = sorted((pair for pair in zip(owners, lines, strict=True) if pair[0] != _OUTSIDE), key=lambda pair: pair[0])
    return [
        as_given(replace(line, id=f"l{n:03}", region_id=layout.regions[at].id), layout.regions[at])
        for n, (at, line) in enumerate(kept, 1)
    ], arranged.grid


def _pieces(line: FoundLine, areas: Array) -> Iterator[tuple[int, Points]]:
    """Stretches of the baseline, each with the index of its region. Where regions overlap, the smaller wins."""
    along = densified(line.baseline, _STEP * line.size, closed=False)
    x, y = (along - _MIDDLE * line.size * LineFrame(line.baseline).down).T
    by_size = np.argsort(shapely.area(areas), kind="stable")
    inside = shapely.intersects_xy(areas[by_size, None], x, y)
    if (holds := inside.mean(axis=1) >= _WHOLE).any():
        yield int(by_size[holds.argmax()]), line.baseline
        return
    owner = np.where(inside.any(axis=0), by_size[inside.argmax(axis=0)], _OUTSIDE)
    for region in np.unique(owner).tolist():
        for start, end in zip(*stretches(owner == region), strict=True):
            length = np.hypot(*(along[end - 1] - along[start]))
            if length >= _LEAST_PIECE * line.size or (length and 2 * (end - start) > len(along)):
                yield region, along[start:end]
