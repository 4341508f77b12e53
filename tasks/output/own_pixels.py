"""The way back from a scan that was stretched to square pixels."""

from dataclasses import replace

from deslant_core import LineResult, PageResult
from deslant_core.imaging import apply, compose, invert, scaling
from deslant_core.results import Notice, warned


def in_own_pixels(page: PageResult, width: int, height: int) -> PageResult:
    """The page with its coordinates in a scan of this size. Its images and angles stay those of the leaf itself."""
    if (page.width, page.height) == (width, height):
        return page
    back = scaling(width / page.width, height / page.height)
    upright = float(back[0, 0] if page.quarter_turns % 2 else back[1, 1])

    def moved(line: LineResult) -> LineResult:
        return replace(
            line,
            baseline=apply(back, line.baseline),
            polygon=apply(back, line.polygon),
            main_body_px=line.main_body_px * upright,
            words=tuple(replace(word, polygon=apply(back, word.polygon)) for word in line.words),
            _map=replace(line._map, top=apply(back, line._map.top), bottom=apply(back, line._map.bottom)),
        )

    stretched = Notice(
        "stretched", f"the scan's pixels are not square; it was measured at {page.width} x {page.height}"
    )
    return replace(
        warned(page, stretched),
        width=width,
        height=height,
        main_body_px=page.main_body_px and page.main_body_px * upright,
        fragments=apply(back, page.fragments),
        lines=tuple(map(moved, page.lines)),
        to_page=compose(page.to_page, invert(back)),
        leaves=tuple(apply(back, leaf) for leaf in page.leaves),
        leaf_to_page=tuple(compose(own, invert(back)) for own in page.leaf_to_page),
        _grid=tuple(apply(back, border) for border in page._grid),
    )
