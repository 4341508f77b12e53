"""Whether ink is darker or lighter than its paper."""

import cv2
import numpy as np

from .arrays import Grey
from .resample import reduce


def is_negative(grey: Grey) -> bool:
    """Whether the marks are lighter than their ground, as on microfilm."""
    small = reduce(grey, 2 if min(grey.shape) > 600 else 1)
    ground = cv2.resize(
        cv2.medianBlur(np.ascontiguousarray(small[1::3, 1::3] if min(small.shape) > 2 else small), 5), small.shape[::-1]
    )
    # Clipped, so that a few black or white slivers at the border cannot outvote the writing.
    light, dark = (np.clip(d, 8, 48).sum(dtype=np.int64) - 8 * d.size
                   for d in (cv2.subtract(small, ground), cv2.subtract(ground, small)))  # fmt: skip
    return bool(light > 1.5 * dark and light > 0.02 * small.size)
