"""The network's input: a page, or part of one, at a chosen scale and angle."""

from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np

from ..imaging import Affine, Array, Grey, Points, apply, compose, corners, invert, is_negative, reduce, scaling, warp
from .network import LineNetwork, Maps
from .signals import AXIS, COARSE, DIRECTION, FAMILIAR, LOG_SIZE, MIRRORED, MULTIPLE, SIZE, TEXT

#: Bounds the time and memory that a huge page with tiny writing takes.
_MOST_PIXELS = 36e6
#: In pixels of a view: paper that is added around it, so that a line can end at the scan's edge.
_BORDER = 4
#: Enough pixels to see whether a scan is a negative, and whether it was padded.
_SMALL_PIXELS = 4e5
#: A scan inside a fill differs from it over this share of its area. Print on flat paper does not.
_SCANNED_SHARE = 0.7
#: Share of the image. A smaller patch on a flat shade is a word or a blot, not a scan.
_LEAST_SCANNED = 0.03
#: The cosine of twice the angle within which writing counts as lying along one axis, about 23 degrees.
_SAME_AXIS = 0.7


@dataclass(frozen=True)
class NetworkInput:
    """What the network saw. `degrees` is the clockwise angle of the view's rows in the scan, once that is flipped."""

    image: Grey
    maps: Maps
    from_scan: Affine
    scale: float
    degrees: float

    @cached_property
    def text(self) -> Array:
        """Which cells of the coarse map lie inside lines."""
        return self.maps.writing[TEXT] > 0

    @cached_property
    def cells(self) -> Array:
        """The coarse map's channels, at those cells."""
        return self.maps.writing[:, self.text]

    @cached_property
    def size(self) -> float:
        """The usual size of the writing in pixels of the scan. The working size, without any."""
        return SIZE / self.scale * (float(np.exp(np.median(self.cells[LOG_SIZE]))) if self.text.any() else 1.0)

    @property
    def amount(self) -> float:
        """The area of the writing in square sizes, which is about its length in sizes."""
        return self.cells.shape[1] * (COARSE / self.scale / self.size) ** 2

    @property
    def clearness(self) -> float:
        """The mean logit that it is writing at all."""
        return float(self.cells[TEXT].mean()) if self.text.any() else 0.0

    @property
    def familiarity(self) -> float:
        """The mean logit that the model knows the script from ground-truth pages."""
        return float(self.cells[FAMILIAR].mean()) if self.text.any() else 0.0

    @property
    def mirroredness(self) -> float:
        """The mean logit that the writing is mirrored, which holds only for a familiar script."""
        return float(self.cells[MIRRORED].mean()) if self.text.any() else 0.0

    def axis(self) -> float:
        """The clockwise angle, from -90 to 90, at which most lines lie in the view."""
        cos, sin = doubled = self.cells[AXIS][:, :: 1 + self.cells.shape[1] // 20_000].astype(np.float64)
        length = np.hypot(cos, sin)
        near = np.array([_along(doubled, 2 * degrees) > _SAME_AXIS * length for degrees in range(0, 180, 10)])
        best = near[(near * length).sum(axis=1).argmax()]
        return float(np.degrees(np.arctan2(sin[best].sum(), cos[best].sum())) / 2)

    def uprightness(self, degrees: float = 0.0) -> float:
        """The mean logit that writing along this angle of the view is upright, not upside down."""
        logits = _along(self.cells[DIRECTION], degrees)[_along(self.cells[AXIS], 2 * degrees) > 0]
        return float(logits.mean()) if len(logits) else 0.0

    def within(self, cells: Array) -> "NetworkInput":
        """The same view, as if it had writing only in these cells of the coarse map."""
        writing = self.maps.writing.copy()
        writing[TEXT][~cells] = -1
        return replace(self, maps=replace(self.maps, writing=writing))

    def map_to_scan(self, stride: int) -> Affine:
        """The way to the scan from a map with this stride."""
        return compose(invert(self.from_scan), scaling(stride))


class InputMaker:
    """Keeps the reduced copies of one scan. If it is `mirrored`, every view flips the scan from left to right."""

    def __init__(self, grey: Grey, network: LineNetwork, *, mirrored: bool = False) -> None:
        self._network, self._halved, self.mirrored = network, [grey], mirrored
        small, factor = self.reduced(np.sqrt(_SMALL_PIXELS / grey.size))
        self.negative = is_negative(small)
        leaf = _inside_fill(small)
        #: The corners of what was scanned.
        self.outline = corners(grey.shape[1], grey.shape[0]) if leaf is None else apply(scaling(factor), leaf)

    def flipped(self) -> "InputMaker":
        """The same scan, seen from its other side."""
        other = copy(self)
        other.mirrored = not self.mirrored
        return other

    def reduced(self, scale: float) -> tuple[Grey, int]:
        """The smallest halving of the scan that is no smaller than `scale`, and its factor."""
        level = int(np.clip(np.floor(np.log2(1.1 / scale)), 0, np.log2(min(self._halved[0].shape))))
        while len(self._halved) <= level:
            self._halved.append(reduce(self._halved[-1], 2))
        return self._halved[level], 2**level

    def look(self, scale: float, degrees: float = 0.0, around: Points | None = None, lean: float = 0.0) -> NetworkInput:
        """Run the network on the part of the scan that holds the points `around`, or on all of it.

        `lean` is a shear that makes upright strokes lean right.
        """
        cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
        turn = np.array([[cos, sin], [-sin, cos]]).round(12) * (-1 if self.mirrored else 1, 1)
        turn[0] -= lean * turn[1]
        seen = (self.outline if around is None else around) @ turn.T
        extent = np.ptp(seen, axis=0) + 1
        scale = min(scale, float(np.sqrt(_MOST_PIXELS / extent.prod())))
        width, height = (np.ceil((extent * scale + 2 * _BORDER) / MULTIPLE).astype(int) * MULTIPLE).tolist()
        centre = scale * (seen.min(axis=0) + seen.max(axis=0)) / 2
        from_scan = np.c_[scale * turn, (np.array([width, height]) - 1) / 2 - centre]
        source, factor = self.reduced(scale)
        paper = int(np.median(source[:: 1 + len(source) // 64, :: 1 + source.shape[1] // 64]))
        image = warp(source, compose(from_scan, scaling(factor)), (width, height), paper)
        image = cv2.bitwise_not(image) if self.negative else image
        return NetworkInput(image, self._network.read(image), from_scan, scale, degrees)


def _along(vectors: Array, degrees: float) -> Array:
    """No matrix product, since one of this size wakes BLAS's threads, which then spin for a while."""
    return np.cos(np.radians(degrees)) * vectors[0] + np.sin(np.radians(degrees)) * vectors[1]


def _inside_fill(grey: Grey) -> Points | None:
    """The corners of a scan that a program has turned or padded with one flat shade; None for any other."""
    fill = grey[0, 0]
    if min(grey.shape) < 2 * MULTIPLE or np.any(grey[[0, -1, -1], [-1, 0, -1]] != fill):
        return None
    scanned = cv2.morphologyEx((grey != fill).view(np.uint8), cv2.MORPH_CLOSE, np.ones((3, 3), np.uint8))
    shapes = cv2.findContours(scanned, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)[0]
    if not shapes:
        return None
    box = cv2.minAreaRect(np.concatenate(shapes))
    area = box[1][0] * box[1][1]
    return (
        cv2.boxPoints(box).astype(float)
        if cv2.countNonZero(scanned) > _SCANNED_SHARE * area > _LEAST_SCANNED * grey.size
        else None
    )
