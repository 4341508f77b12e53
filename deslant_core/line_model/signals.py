"""What goes into the network and what comes out. Training and detection share these."""

import cv2
import numpy as np

from ..imaging import Array, Grey

#: The size of writing, in pixels, that the network reads best. Size is about the distance between
#: lines that are written close: the geometric mean of the line pitch and the height of a line.
SIZE = 26.0
#: Input pixels to a pixel of the output `lines` (baseline, line end), and of the output `writing`.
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
