from .arrays import INK_LEVEL as INK_LEVEL, Affine as Affine, Array as Array, Grey as Grey, Ink as Ink, Points as Points
from .crops import plain_crop as plain_crop
from .geometry import (
    along as along,
    angle as angle,
    apply as apply,
    box_of as box_of,
    compose as compose,
    corners as corners,
    densified as densified,
    evenly as evenly,
    framed as framed,
    invert as invert,
    levelling as levelling,
    paired as paired,
    scaling as scaling,
    simplified as simplified,
    tangent as tangent,
    uprighting as uprighting,
)
from .grey import as_grey as as_grey
from .ink import (
    PAPER_QUANTILE as PAPER_QUANTILE,
    ink_box as ink_box,
    is_negative as is_negative,
    plain_ink as plain_ink,
    resized as resized,
    word_ink as word_ink,
)
from .jit import kernel as kernel, on_compiling as on_compiling, part as part, seems_compiled as seems_compiled
from .line_map import LineMap as LineMap, thinned as thinned
from .mesh import Mesh as Mesh
from .page_map import PageMap as PageMap
from .polygons import nearest as nearest, path_within as path_within, ring_within as ring_within, untangled as untangled
from .projections import project as project
from .redaction import black_boxes as black_boxes
from .resample import reduce as reduce, sample as sample, warp as warp
from .runs import Runs as Runs, connect as connect, paint as paint, runs_of as runs_of, runs_within as runs_within
from .statistics import (
    hump as hump,
    local_fit as local_fit,
    logistic as logistic,
    peak as peak,
    smoothed as smoothed,
    spline as spline,
    stretches as stretches,
    weighted_quantile as weighted_quantile,
)
from .strip import (
    ABOVE as ABOVE,
    BODY as BODY,
    MIDDLE as MIDDLE,
    LineFrame as LineFrame,
    Strip as Strip,
    column_extents as column_extents,
    core_height as core_height,
    core_rows as core_rows,
    cut_strip as cut_strip,
)
