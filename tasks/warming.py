"""Compiling the kernels, or loading them, before the first page."""

import numpy as np

from deslant_core import Settings, estimate_local_slant, estimate_skew, estimate_slant, process_page
from deslant_core.imaging import as_grey, reduce
from deslant_core.methods import local_slant, skew, slant
from deslant_core.synthetic import draw_page, draw_word

COMPILING = "Compiling the image kernels for this machine, once; `deslant warm` does it ahead of a run"


def warm_page_kernels() -> None:
    """All that the default settings need."""
    process_page(draw_page(lines=2).image)


def warm_late_kernels() -> None:
    """About half of those, from the later stages. Another process finds them on disk when it gets that far."""
    word = draw_word("harbour", slant_deg=20)
    estimate_skew(word)
    estimate_local_slant(word)


def warm_all_kernels() -> None:
    """Also those of the other methods."""
    page = draw_page(lines=2).image
    colour = np.dstack([page] * 3)
    for writeable in (True, False):  # some decoders give read-only pixels, for which numba compiles apart
        page.flags.writeable = colour.flags.writeable = writeable
        as_grey(colour)
        process_page(page, Settings(page_image="layout"))
        reduce(page.ravel()[:9].reshape(3, 3), 3)
    ruled = page.copy()
    ruled[::40] = ruled[:, ::40] = 90
    process_page(ruled)
    word = draw_word("harbour", slant_deg=20)
    for estimate, family in ((estimate_slant, slant), (estimate_skew, skew), (estimate_local_slant, local_slant)):
        for method in family.METHODS:
            estimate(word, method=method)
