"""Telling a smaller copy of a page, such as a pyramid's level or a thumbnail, from another page."""

import cv2
import numpy as np

from ...imaging import Array, Grey

#: A copy is smaller by at least this factor. The finest pyramids step by the root of 2.
_LEAST_STEP = 1.4
#: Pixels of the copy by which rounding may change its shape.
_ROUNDING = 2.0
#: Pixels. Both are compared at no more than this side, at which words can still be told apart.
_SIDE = 512
#: Pixels at that size. Coarser shapes, such as margins and the run of lines, are shared by all pages of a book.
_DETAIL = 2.0
#: The correlation of the detail from which two images are the same.
_SAME = 0.7
#: Grey levels. With less detail than this, an image is empty.
_EMPTY = 0.5
#: Pixels. A smaller image has too little detail to compare, and can be no page.
_LEAST_PAGE = 100


def is_smaller_alike(small: tuple[int, int], large: tuple[int, int]) -> bool:
    """Whether the first size is the second, reduced."""
    if min(small) < 1 or max(large) < _LEAST_STEP * max(small):
        return False
    factor = max(large) / max(small)
    return all(abs(whole / factor - part) <= _ROUNDING for part, whole in zip(small, large, strict=True))


def show_the_same(small: Grey, large: Grey) -> bool:
    """Whether two images of one shape hold the same writing."""
    if max(small.shape) < _LEAST_PAGE:
        return True
    # A copy is made by averaging, or by taking the first or the middle pixel of each block.
    step = round(max(large.shape) / max(small.shape))
    picked = (large[start::step, start::step][: small.shape[0], : small.shape[1]] for start in (0, step // 2))
    return _correlate(small, large) or any(_correlate(small[: len(own), : own.shape[1]], own) for own in picked)


def _correlate(small: Grey, large: Grey) -> bool:
    scale = min(0.5, _SIDE / max(small.shape))  # at half size, it matters little how the copy was sampled
    size = max(1, round(small.shape[1] * scale)), max(1, round(small.shape[0] * scale))
    first, second = (_detail(cv2.resize(image, size, interpolation=cv2.INTER_AREA)) for image in (small, large))
    if max(first.std(), second.std()) < _EMPTY:
        return True
    return bool((first * second).mean() > _SAME * first.std() * second.std())


def _detail(image: Grey) -> Array:
    levels = image.astype(np.float32)
    return levels - cv2.GaussianBlur(levels, (0, 0), _DETAIL)
