"""Names for the kinds of array that the algorithms exchange. The tags say how each is stored."""

from typing import Annotated, Any, TypeAlias

import numpy as np

Array: TypeAlias = np.ndarray[Any, np.dtype[Any]]
#: 2-D uint8, dark ink on light paper.
Grey: TypeAlias = Annotated[Array, "image"]
#: 2-D uint8, 0 on paper and 255 in the middle of a stroke.
Ink: TypeAlias = Annotated[Array, "image"]
#: Shape (n, 2), each row `[x, y]`, with pixel centres at whole numbers.
Points: TypeAlias = Annotated[Array, "points"]
#: Shape (2, 3): `matrix @ [x, y, 1]` is where a point goes.
Affine: TypeAlias = Annotated[Array, "affine"]

#: An `Ink` value from here up is inside a stroke. Below one half, so hairlines stay joined.
INK_LEVEL = 100
