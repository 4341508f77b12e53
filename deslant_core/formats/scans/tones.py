"""Samples as 8-bit pixels: in grey for measuring, or in their colours for showing."""

from collections.abc import Callable

import cv2
import numpy as np

from ...imaging import Array, Grey, as_grey

#: From grey or RGB samples of any depth to 8-bit pixels: `as_grey`, or `eight_bit`.
Tone = Callable[[Array], Array]


def eight_bit(samples: Array) -> Array:
    """All channels on one scale, as `as_grey` chooses it. A single one has no axis of its own."""
    pixels = as_grey(samples.reshape(len(samples), -1)).reshape(samples.shape)
    return pixels[..., 0] if pixels.shape[2:] == (1,) else pixels


def dimmed(pixels: Array, share: Grey) -> Array:
    """Every channel times a share of 255."""
    return cv2.multiply(pixels, _in_each(pixels, share), scale=1 / 255)


def on_white(pixels: Array, alpha: Grey, *, is_applied: bool = False) -> Array:
    """White where they are transparent. Alpha that `is_applied` has already dimmed them."""
    return cv2.add(pixels, _in_each(pixels, 255 - alpha)) if is_applied else 255 - dimmed(255 - pixels, alpha)


def _in_each(pixels: Array, plane: Grey) -> Array:
    return plane if pixels.ndim == 2 else np.dstack([plane] * pixels.shape[2])
