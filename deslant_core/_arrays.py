"""Names for the kinds of array that the algorithms exchange."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]
#: 2-D uint8, dark ink on light paper.
Grey: TypeAlias = Array
#: 2-D uint8, 0 on paper and 255 in the middle of a stroke.
Ink: TypeAlias = Array
#: Shape (n, 2), each row `[x, y]`, with pixel centres at whole numbers.
Points: TypeAlias = NDArray[np.float64]

#: An `Ink` value from here up is inside a stroke. Below one half, so hairlines stay joined.
INK_LEVEL = 100
