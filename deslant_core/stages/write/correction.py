"""The last stage: the corrected page and lines, from the scan and all that was measured."""

from dataclasses import replace

import numpy as np

from ...imaging import Array, Grey, angle, apply, compose, corners, invert, reduce, scaling, tangent, warp
from ...line_model import Found
from ...methods.local_slant import removed
from ...methods.wvd import majority_vote, spread
from ...results import LineResult, Notice, PageResult, WordResult, warned
from ..cleaning import CleanPage
from ..fragments import Fragments
from ..lines import Line, PageLines
from ..local_slant import LocalShear
from ..main_body import MainBody
from ..page_slant import SlantMeasure
from ..words import LineWords
from .framing import STYLES
from .quality import line_quality, page_quality
from .rendering import bloats, deepened, page_map, render_in_place, render_line, two_tone, unsheared_map
from .straightening import plan_line
from .verdict import is_blank, notices_of

#: Darkness, of 255, that becomes black on a blank page, so that its stains are not deepened into ink.
_BLANK_CONTRAST = 200
#: Fragments in which the slant is measured again. That only has to show whether some degrees are left.
_CHECKED_FRAGMENTS = 200
_TOO_LONG = "the page is too long to be sheared as a whole; its corrected lines were put back in their places"


def correct_page(
    scan: Grey,
    detect: Found,
    clean: CleanPage,
    main_body: MainBody,
    fragments: Fragments,
    page_slant: SlantMeasure,
    lines: PageLines,
    words: tuple[LineWords, ...],
    local_slant: tuple[LocalShear, ...],
    *,
    strength: float,
    line_style: str,
    line_height: int,
    min_line_width: int,
    widen_lines: bool,
    page_image: str,
    bilevel: bool,
    direction: str,
) -> PageResult:
    """Render the page and its lines, and say what deserves a second look."""
    blank = is_blank(clean, lines)
    evened = (replace(clean, contrast=_BLANK_CONTRAST) if blank else clean).evened(scan)
    results, framings = [], STYLES[line_style](lines.lines, words, clean)
    for line, framing, own, local in zip(lines.lines, framings, words, local_slant, strict=True):
        plan = plan_line(
            line,
            framing,
            local.shear,
            clean,
            strength=strength,
            height=line_height,
            min_width=min_line_width,
            widen=widen_lines,
        )
        image = deepened(render_line(evened, plan, line.polygon))
        parts = _word_results(line, own, local)
        results.append(
            LineResult(
                line.id, line.region_id, line.baseline, line.polygon, line.main_body_px, line.slant_deg, line.text,
                parts[::-1] if direction == "rtl" else parts, two_tone(image) if bilevel else image, plan,
                line.confidence,
            )
        )  # fmt: skip

    # A shear across lines that run up or down would do nothing for their slant.
    shear = 0.0 if detect.sideways else float(removed(np.array(tangent(lines.slant_deg)), strength))
    to_page, size = page_map(clean, shear)
    too_long = page_image != "layout" and not blank and bloats(clean, size)
    if page_image == "layout" or blank or too_long:
        to_page, size = unsheared_map(clean)
        image = render_in_place(evened, to_page, size, [(line._map, line.polygon) for line in results])
    else:
        image = warp(evened, to_page, size, 255)
    del evened
    of_lines = None if blank else line_quality(detect, lines)
    page = PageResult(
        status="blank" if blank else "ok",
        warnings=(),
        width=clean.width,
        height=clean.height,
        main_body_px=None if blank else main_body.height / clean.scale,
        skew_deg=None if blank else clean.skew_deg,
        slant_deg=None if blank else lines.slant_deg,
        slant_source="none" if blank else lines.slant_source,
        confidence=0.0 if blank else page_slant.confidence,
        residual_slant_deg=_residual_slant(image, to_page, clean, main_body, fragments) if results else None,
        ink_outside=0.0 if blank else lines.ink_outside,
        fragments=fragment_corners(fragments, clean),
        lines=tuple(results),
        image=two_tone(image) if bilevel else image,
        to_page=to_page,
        quarter_turns=detect.quarter_turns,
        quality=None if blank else page_quality(of_lines, lines, page_slant.confidence),
        _line_quality=of_lines,
        _image_kind="layout" if too_long or page_image == "layout" else "sheared",
        mirrored=detect.mirrored,
    )
    notices = notices_of(detect, clean, main_body.height / clean.scale, page_slant, lines)
    return warned(page, *notices, *[Notice("scroll", _TOO_LONG)] * too_long)


def fragment_corners(fragments: Fragments, clean: CleanPage) -> Array:
    """The four corners of each fragment, in the scan."""
    box = corners(fragments.width + 1, fragments.height + 1)
    return apply(invert(clean.to_ink), fragments.centres[:, None] + box - box.mean(axis=0))


def _word_results(line: Line, own: LineWords, local: LocalShear) -> tuple[WordResult, ...]:
    return tuple(
        WordResult(w.polygon, w.skew_deg, angle(tangent(line.slant_deg) + local.shear[w.start : w.end].mean()))
        for w in own.words
    )


def _residual_slant(
    image: Grey, to_page: Array, clean: CleanPage, size: MainBody, fragments: Fragments
) -> float | None:
    if not len(fragments.centres):
        return None
    to_reduced = compose(scaling(clean.scale), compose(to_page, invert(clean.to_ink)))
    centres = apply(to_reduced, spread(fragments.centres, _CHECKED_FRAGMENTS))
    return majority_vote(~reduce(image, round(1 / clean.scale)), size.height, centres).degrees
