"""Operations on images, ink and coordinates that know nothing of pages or papers."""

from typing import TYPE_CHECKING

from ..lazy import on_first_use

if TYPE_CHECKING:
    from .arrays import INK_LEVEL, Affine, Array, Grey, Ink, Points
    from .crops import plain_crop
    from .geometry import (
        angle,
        apply,
        box_of,
        compose,
        corners,
        densified,
        evenly,
        framed,
        invert,
        levelling,
        paired,
        scaling,
        simplified,
        tangent,
        uprighting,
    )
    from .grey import as_grey
    from .ink import PAPER_QUANTILE, ink_box, plain_ink, resized, word_ink
    from .jit import kernel, on_compiling, part, seems_compiled
    from .line_map import LineMap, thinned
    from .mesh import Keep, Mesh
    from .polarity import is_negative
    from .polygons import path_within, ring_within, untangled
    from .projections import project
    from .redaction import black_boxes
    from .resample import reduce, sample, warp
    from .runs import Runs, connect, paint, runs_of, runs_within
    from .statistics import hump, local_fit, peak, smoothed, spline, stretches, weighted_quantile
    from .strip import ABOVE, BODY, MIDDLE, LineFrame, Strip, column_extents, core_height, core_rows, cut_strip
else:
    __getattr__ = on_first_use(__name__)

__all__ = [
    "ABOVE",
    "BODY",
    "INK_LEVEL",
    "MIDDLE",
    "PAPER_QUANTILE",
    "Affine",
    "Array",
    "Grey",
    "Ink",
    "Keep",
    "LineFrame",
    "LineMap",
    "Mesh",
    "Points",
    "Runs",
    "Strip",
    "angle",
    "apply",
    "as_grey",
    "black_boxes",
    "box_of",
    "column_extents",
    "compose",
    "connect",
    "core_height",
    "core_rows",
    "corners",
    "cut_strip",
    "densified",
    "evenly",
    "framed",
    "hump",
    "ink_box",
    "invert",
    "is_negative",
    "kernel",
    "levelling",
    "local_fit",
    "on_compiling",
    "paint",
    "paired",
    "part",
    "path_within",
    "peak",
    "plain_crop",
    "plain_ink",
    "project",
    "reduce",
    "resized",
    "ring_within",
    "runs_of",
    "runs_within",
    "sample",
    "scaling",
    "seems_compiled",
    "simplified",
    "smoothed",
    "spline",
    "stretches",
    "tangent",
    "thinned",
    "untangled",
    "uprighting",
    "warp",
    "weighted_quantile",
    "word_ink",
]
