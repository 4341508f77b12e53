"""Outlines that lie inside their parents', as PAGE demands and OCR-D's validator checks."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from ...imaging import Array
from .document import Part
from .outlines import whole_outlines

#: Pixels. The validator simplifies both outlines by the first, and lets a child stand out by 1.5. The second leaves
#: a little for another release of GEOS.
_SIMPLIFIED, _SLACK = 1.0, 1.4
#: Pixels around a child by which its parent is grown. Rounding and simplifying may use up the first.
_MARGINS = (2.0, 4.0)
#: Pixels by which a measured word stays inside its line, so that rounding cannot move it out.
_INSET = 1.5


def nested(part: Part, limit: Array, *, rigid_cells: bool = False) -> Part:
    """The part with its outline, and those within it, grown where a child stands out. No ink leaves an outline."""
    if part.measured and not part.parts:
        inner = _words_inside(part, limit)
    else:
        inner = tuple(nested(child, limit, rigid_cells=rigid_cells) for child in part.parts)
    if rigid_cells and part.cell:
        return replace(part, parts=inner)
    return replace(part, parts=inner, outline=around(part.outline, [p.outline for p in inner], limit, part.baseline))


def around(outline: Array, children: Sequence[Array], limit: Array, baseline: Array | None = None) -> Array:
    """The outline itself if it holds its children and its baseline; else the least that does."""
    shapes = [shapely.polygons(child) for child in children if len(child)]
    shapes += [] if baseline is None or not len(baseline) else [shapely.linestrings(baseline)]
    inner = np.array(shapes, object)
    for margin in (*_MARGINS, None):
        parent = shapely.polygons(outline)
        out = inner[~_held(parent, inner)] if shapes else inner
        if not len(out):
            return outline
        if margin:
            grown = shapely.union_all([parent, *shapely.buffer(out, margin, cap_style="square", join_style="bevel")])
            grown = grown if grown.geom_type == "Polygon" else grown.convex_hull
            outline = whole_outlines([np.array(grown.exterior.coords[:-1])], limit)[0]
    box = shapely.box(*shapely.total_bounds([parent, *inner]))
    return whole_outlines([np.array(box.exterior.coords[:-1])], limit)[0]


def _held(parent: Any, inner: Array) -> Array:
    """A baseline may end on the outline, and so need only pass the validator."""
    slack = parent.simplify(_SIMPLIFIED).buffer(_SLACK, quad_segs=2)
    shapely.prepare([parent, slack])
    is_line = shapely.get_dimensions(inner) == 1
    seen = np.where(is_line, inner, shapely.simplify(inner, _SIMPLIFIED))
    return (is_line | shapely.covers(parent, inner)) & shapely.covers(slack, seen)


def _words_inside(line: Part, limit: Array) -> tuple[Part, ...]:
    """Measured words were cut from their line's outline, so it is they that give way."""
    room = shapely.polygons(line.outline).buffer(-_INSET, join_style="mitre")
    cuts = shapely.intersection([shapely.polygons(word.outline) for word in line.measured], room)
    rings = []
    for word, cut in zip(line.measured, cuts, strict=True):
        piece = cut if cut.geom_type == "Polygon" else max(shapely.get_parts(cut), key=shapely.area, default=cut)
        rings.append(shapely.get_coordinates(piece.exterior)[:-1] if piece.area else word.outline)
    return tuple(replace(w, outline=ring) for w, ring in zip(line.measured, whole_outlines(rings, limit), strict=True))
