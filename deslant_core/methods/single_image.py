"""Measuring and correcting a single word or line image."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, TypeVar

import cv2
import numpy as np

from ..errors import SettingsError
from ..imaging import PAPER_QUANTILE, Array, Grey, as_grey, ink_box, plain_crop, sample, word_ink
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
    measure, ink = _method(slant.METHODS, method), word_ink(image)
    box = ink_box(ink)
    return float(np.clip(measure(np.ascontiguousarray(ink[box])), -_STEEPEST_DEG, _STEEPEST_DEG)) if box else 0.0


def estimate_skew(image: Array, method: "SkewMethod" = "core-edges") -> float:
    """Skew of a word in degrees, positive when its baseline rises to the right; 0 without ink."""
    measure, ink = _method(skew.METHODS, method), word_ink(image)
    box = ink_box(ink)
    return measure(np.ascontiguousarray(ink[box])) if box else 0.0


def estimate_local_slant(image: Array, method: "LocalMethod" = "dp") -> Array:
    """Slant in degrees for each column, of the stroke that crosses it at mid-height; 0 without ink."""
    measure, ink = _method(local.METHODS, method), word_ink(image)
    box = ink_box(ink)
    if box is None:
        return np.zeros(ink.shape[1])
    crop = np.ascontiguousarray(ink[box])
    shear = measure(crop)
    below_middle = box[0].start + (len(crop) - len(ink)) / 2
    crossing = np.maximum.accumulate(box[1].start + np.arange(len(shear)) + shear * below_middle)
    return np.degrees(np.arctan(np.interp(np.arange(ink.shape[1]), crossing, shear)))


def deslant(image: Array, method: "LocalMethod | SlantMethod" = "dp", *, strength: float = 1.0) -> Grey:
    """The word or line upright, as 8-bit grey of the same height, widened so that nothing is cut off.

    `method` is one of `estimate_local_slant`'s or `estimate_slant`'s. `strength` is the share of
    the angle that is removed.
    """
    return unslant(image, column_angles(image, method), strength)


def column_angles(image: Array, method: str) -> Array:
    """The slant at each column by a uniform or a nonuniform method."""
    _method({**local.METHODS, **slant.METHODS}, method)
    if method in local.METHODS:
        return estimate_local_slant(image, method)  # type: ignore[arg-type]
    return np.full(as_grey(image).shape[1], estimate_slant(image, method))  # type: ignore[arg-type]


def unslant(image: Array, degrees: Array, strength: float = 1.0) -> Grey:
    """Make upright the lines that cross mid-height at each column with these angles."""
    if not 0 <= strength <= 1:
        raise SettingsError(f"strength must be from 0 to 1, not {strength}")
    grey = plain_crop(image)
    height, width = grey.shape
    shear = bounded(removed(np.tan(np.radians(degrees)), strength), height / 4)
    before, after = (int(np.ceil(abs(end) * (height - 1) / 2)) for end in shear[[0, -1]])
    shear = np.pad(shear, (before, after), mode="edge")
    rows = np.arange(height)[:, None]
    x = np.arange(-before, width + after) + ((height - 1) / 2 - rows) * shear
    y = np.broadcast_to(rows, x.shape)
    return sample(
        grey, x.astype(np.float32), y.astype(np.float32), int(np.quantile(grey, PAPER_QUANTILE)), cv2.INTER_LINEAR
    )


def _method(table: Mapping[str, Method], name: str) -> Method:
    if name not in table:
        raise SettingsError(f"unknown method {name!r}; choose from {', '.join(table)}")
    return table[name]
