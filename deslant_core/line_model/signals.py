"""What goes into the network and what comes out. Training and detection share these."""

from collections.abc import Sequence

import cv2
import numpy as np

from ..imaging import Array, Grey, Points, along

#: The size of writing, in pixels, that the network reads best. Size is about the distance between
#: lines that are written close: the geometric mean of the line pitch and the height of a line.
SIZE = 26.0
#: Input pixels to a pixel of the outputs `lines` (baseline, line end) and `ruling` (rules across, rules down); and to
#: one of the output `writing`.
FINE, COARSE = 2, 8
#: The sides of an input are multiples of this.
MULTIPLE = 16
#: Channels of `writing`: the logit of lying inside a line; log(size / SIZE); the direction in which
#: an upright line would be read, as a logit; the cosine and sine of twice that angle; the logits that the script is
#: one that the model has seen on ground-truth pages, and that such writing is mirrored.
TEXT, LOG_SIZE, DIRECTION, AXIS, FAMILIAR, MIRRORED = 0, 1, slice(2, 4), slice(4, 6), 6, 7
WRITING_CHANNELS = 8
#: What stands for the last two in a model of release 0.2.0, which takes all writing for familiar and unmirrored.
UNTOLD = (6.0, -6.0)
#: The side of the input `overview`, which shows a whole scan and its lines. The output `layout` has half of that.
OVERVIEW = 256
#: Channels of `layout`: the logits of lying on a leaf, on the fold between two, and in a table; one for each zone.
LEAF, FOLD, IN_TABLE, ZONES = 0, 1, 2, slice(3, 8)
OVERVIEW_CHANNELS, LAYOUT_CHANNELS = 6, 8
#: One branch of the model takes each input. These stand in for the other, while only its outputs are wanted.
NO_IMAGE, NO_OVERVIEW = (np.zeros((1, channels, 32, 32), np.float32) for channels in (2, OVERVIEW_CHANNELS))
#: The points that stand for a line in the overview.
_LINE_POINTS = 7

#: In pixels: the neighbourhood that a pixel's darkness is compared with.
_AROUND = 31
_SHADES = (np.arange(256, dtype=np.float32) - 160) / 96
_RATIOS = 1 - np.arange(256, dtype=np.float32) / 128
#: A root, so that pencil is not lost beside ink; straight near zero, so that grain is not raised.
_CONTRASTS = (2.5 * _RATIOS / np.sqrt(np.abs(_RATIOS) + 0.03)).astype(np.float32)


def network_input(grey: Grey) -> Array:
    """Shape (2, height, width): the brightness, and the darkness against the neighbourhood."""
    around = cv2.blur(grey, (_AROUND, _AROUND), borderType=cv2.BORDER_REPLICATE)
    ratio = cv2.divide(cv2.add(grey, 8), cv2.add(around, 8), scale=128)
    planes = np.empty((2, *grey.shape), np.float32)
    cv2.LUT(grey, _SHADES, planes[0])
    cv2.LUT(ratio, _CONTRASTS, planes[1])
    return planes


def line_middles(baselines: Sequence[Points], sizes: Array) -> Array:
    """Shape (lines, points, 2): places in the main body of each line, from end to end."""
    middles = np.array([along(baseline, _LINE_POINTS) for baseline in baselines]).reshape(-1, _LINE_POINTS, 2)
    chords = middles[:, -1] - middles[:, 0]
    up = chords[:, ::-1] * (1, -1) / np.maximum(np.hypot(*chords.T), 1e-6)[:, None]
    return middles + (0.15 * sizes[:, None] * up)[:, None]


def overview_input(grey: Grey, middles: Array, sizes: Array) -> Array:
    """The scan squeezed into a square; where its lines are, and how large and long; and its true proportions."""
    factors, drawn = OVERVIEW / np.array(grey.shape[::-1]), np.zeros((OVERVIEW, OVERVIEW, 3), np.uint8)
    lengths = np.hypot(*(middles[:, -1] - middles[:, 0]).T) + 1e-6
    usual = np.average(sizes, weights=lengths) if len(sizes) else 1.0
    shades = np.c_[np.full(len(sizes), 255), 128 + 128 * np.log(sizes / usual), 100 + 45 * np.log(lengths / usual)]
    for line, size, shade in zip(
        (16 * middles * factors - 8).astype(np.int32), sizes, shades.clip(0, 255), strict=True
    ):
        cv2.polylines(drawn, [line], False, shade.tolist(), max(1, int(0.35 * size * factors[1])), cv2.LINE_8, 4)
    planes = np.empty((OVERVIEW_CHANNELS, OVERVIEW, OVERVIEW), np.float32)
    planes[:2] = network_input(cv2.resize(grey, (OVERVIEW, OVERVIEW), interpolation=cv2.INTER_AREA))
    planes[2:5] = drawn.transpose(2, 0, 1) / np.float32(128)
    planes[3:5] = 2 * planes[3:5] - planes[2]
    planes[5] = np.clip(2 * np.log(factors[1] / factors[0]), -2, 2)
    return planes


def layout_cells(points: Points, shape: tuple[int, ...]) -> tuple[Array, Array]:
    """The rows and columns of `layout` that hold these points of a scan of this shape."""
    cells = np.clip((points + 0.5) * (OVERVIEW // 2) / shape[::-1], 0, OVERVIEW // 2 - 1).astype(int)
    return cells[..., 1], cells[..., 0]
