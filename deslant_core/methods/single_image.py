"""Measuring and correcting a single word or line image."""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, TypeVar

import cv2
import numpy as np

from ..errors import SettingsError
from ..imaging import PAPER_QUANTILE, Array, Grey, Ink, ink_box, plain_crop, plain_ink, sample
from . import local_slant as local, skew, slant
from .local_slant import bounded, removed

if TYPE_CHECKING:
    from ..settings import LocalMethod, SkewMethod, SlantMethod

Method = TypeVar("Method")
#: Steeper answers come from rules and noise, and would stretch an image without bound.
_STEEPEST_DEG = 75.0


def estimate_slant(image: Array, method: "SlantMethod" = "wvd") -> float:
    """Slant of a word or line in degrees, positive when strokes lean right; 0 without ink.

    >>> word = np.full((60, 200), 255, np.uint8)
    >>> for x in range(20, 150, 20):
    ...     _ = cv2.line(word, (x, 50), (x + 40, 10), 0, 3)
    >>> round(estimate_slant(word) / 5) * 5
    45
    """
    return Crop(image).slant(method)


def estimate_skew(image: Array, method: "SkewMethod" = "core-edges") -> float:
    """Skew of a word in degrees, positive when its baseline rises to the right; 0 without ink."""
    return Crop(image).skew(method)


def estimate_local_slant(image: Array, method: "LocalMethod" = "dp") -> Array:
    """Slant in degrees for each column, of the stroke that crosses it at mid-height; 0 without ink."""
    return Crop(image).local_slant(method)


def deslant(image: Array, method: "LocalMethod | SlantMethod" = "dp", *, strength: float = 1.0) -> Grey:
    """The word or line upright, as 8-bit grey of the same height, widened so that nothing is cut off.

    `method` is one of `estimate_local_slant`'s or `estimate_slant`'s. `strength` is the share of
    the angle that is removed.
    """
    crop = Crop(image)
    return crop.upright(crop.column_angles(method), strength)


class Crop:
    """A word or line image, made plain once for all that is asked of it."""

    def __init__(self, image: Array) -> None:
        self._grey = plain_crop(image)
        self.ink = plain_ink(self._grey)
        self._box = ink_box(self.ink)

    @cached_property
    def _tight(self) -> Ink:
        return np.ascontiguousarray(self.ink[self._box])

    def slant(self, method: str) -> float:
        """See `estimate_slant`."""
        measure = _method(slant.METHODS, method)
        return float(np.clip(measure(self._tight), -_STEEPEST_DEG, _STEEPEST_DEG)) if self._box else 0.0

    def skew(self, method: str = "core-edges") -> float:
        """See `estimate_skew`."""
        measure = _method(skew.METHODS, method)
        return measure(self._tight) if self._box else 0.0

    def local_slant(self, method: str) -> Array:
        """See `estimate_local_slant`."""
        measure, (height, width) = _method(local.METHODS, method).of_crop, self.ink.shape
        if self._box is None:
            return np.zeros(width)
        shear, (rows, columns) = measure(self._tight), self._box
        below_middle = rows.start + (len(self._tight) - height) / 2
        crossing = np.maximum.accumulate(columns.start + np.arange(len(shear)) + shear * below_middle)
        return np.degrees(np.arctan(np.interp(np.arange(width), crossing, shear)))

    def column_angles(self, method: str) -> Array:
        """The slant at each column by a uniform or a nonuniform method."""
        _method({**local.METHODS, **slant.METHODS}, method)
        return self.local_slant(method) if method in local.METHODS else np.full(self.ink.shape[1], self.slant(method))

    def upright(self, degrees: Array, strength: float = 1.0) -> Grey:
        """Make upright the lines that cross mid-height at each column with these angles."""
        if not 0 <= strength <= 1:
            raise SettingsError(f"strength must be from 0 to 1, not {strength}")
        height, width = self._grey.shape
        shear = bounded(removed(np.tan(np.radians(degrees)), strength), height / 4)
        before, after = (int(np.ceil(abs(end) * (height - 1) / 2)) for end in shear[[0, -1]])
        shear = np.pad(shear, (before, after), mode="edge")
        rows = np.arange(height)[:, None]
        x = np.arange(-before, width + after) + ((height - 1) / 2 - rows) * shear
        y, paper = np.broadcast_to(rows, x.shape), int(np.quantile(self._grey, PAPER_QUANTILE))
        return sample(self._grey, x.astype(np.float32), y.astype(np.float32), paper, cv2.INTER_LINEAR)


def _method(table: Mapping[str, Method], name: str) -> Method:
    if name not in table:
        raise SettingsError(f"unknown method {name!r}; choose from {', '.join(table)}")
    return table[name]
