"""Turning measured shears into ones that are safe to apply."""

import numpy as np

from ...imaging import Array

#: No row is squeezed or stretched by more than this share, so correction lines never meet.
_MOST_STRETCH = 0.7


def removed(shear: Array, strength: float) -> Array:
    """The shear to take out so that `1 - strength` of the angle is left."""
    return shear if strength == 1 else shear - np.tan((1 - strength) * np.arctan(shear))


def bounded(shear: Array, reach: float) -> Array:
    """Limit the change between columns, for rows up to `reach` columns' widths from the pivot."""
    ramp = np.arange(len(shear)) * _MOST_STRETCH / max(reach, 1.0)

    def envelope(values: Array) -> Array:
        forward = np.minimum.accumulate(values - ramp) + ramp
        return np.minimum(forward, np.minimum.accumulate((values + ramp)[::-1])[::-1] - ramp)

    return (envelope(shear) - envelope(-shear)) / 2
