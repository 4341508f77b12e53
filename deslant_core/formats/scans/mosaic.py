"""Putting an image together from tiles, in colour and without a further loss."""

from pathlib import Path

import cv2
import numpy as np

from ...errors import ImageError
from ..images import png


class Mosaic:
    """A `box` of an image (left, top, width, height), with its sides divided by `scale`."""

    def __init__(self, box: tuple[int, int, int, int], scale: int = 1) -> None:
        self._scale = scale
        self._low, self._high = self._corners(box)
        self._pixels = np.full((*(self._high - self._low)[::-1], 1), 255, np.uint8)

    def add(self, path: Path, box: tuple[int, int, int, int]) -> None:
        """The file shows this box of the image. What lies outside the mosaic is dropped."""
        tile = cv2.imdecode(np.fromfile(path, np.uint8), cv2.IMREAD_ANYCOLOR | cv2.IMREAD_IGNORE_ORIENTATION)
        if tile is None:
            raise ImageError("the image is damaged, or of a format that cannot be cut")
        low, high = self._corners(box)
        if tile.shape[1::-1] != tuple(high - low):  # by a server's rounding
            tile = cv2.resize(tile, tuple((high - low).tolist()))
        tile = np.atleast_3d(tile)
        if tile.shape[2] > self._pixels.shape[2]:
            self._pixels = self._pixels.repeat(3, axis=2)
        first = np.maximum(low, self._low)
        last = np.maximum(np.minimum(high, self._high), first)
        here, there = (tuple(map(slice, (first - own)[::-1], (last - own)[::-1])) for own in (self._low, low))
        self._pixels[here] = tile[there]

    def png(self) -> bytes:
        """Grey if all its tiles are."""
        return png(self._pixels)

    def _corners(self, box: tuple[int, int, int, int]) -> tuple[np.ndarray, np.ndarray]:
        low, size = np.array(box[:2]), np.array(box[2:])
        return low // self._scale, -(-(low + size) // self._scale)
