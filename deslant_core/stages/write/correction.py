"""The last stage: the corrected page and lines, from the scan and all that was measured."""

from dataclasses import replace

import numpy as np

from ...imaging import Array, Grey, angle, apply, corners, invert, tangent
from ...line_model import Found
from ...methods.local_slant import removed
from ...results import LineResult, Notice, PageResult, WordResult, warned
from ..cleaning import CleanPage
from ..fragments import Fragments
from ..lines import Line, PageLines
from ..local_slant import LocalShear
from ..main_body import MainBody
from ..page_slant import SlantMeasure
from ..words import LineWords
from .checks import lost_writing, residual_slant
from .framing import STYLES
from .line_image import deepened, plan_line, render_line, two_tone
from .page_image import level_canvas, render_page, shear_would_harm, sheared_canvas
from .verdict import is_blank, line_quality, notices_of, page_quality

#: Darkness, of 255, that becomes black on a blank page, so that its stains are not deepened into ink.
_BLANK_CONTRAST = 200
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
    keep_furniture: bool,
    page_image: str,
    bilevel: bool,
    deskew: bool,
    direction: str,
) -> PageResult:
    """Render the page and its lines, and say what deserves a second look."""
    blank = is_blank(clean, lines)
    plain, ruling = clean.without_ruling(scan)
    normalised = (replace(clean, contrast=_BLANK_CONTRAST) if blank else clean).normalised(plain)
    del plain
    framings = STYLES[line_style](lines.lines, words, clean, detect.familiar)
    plans = [
        plan_line(
            line, framing, local.shear, clean,
            strength=strength, height=line_height, min_width=min_line_width, widen=widen_lines,
        )
        for line, framing, local in zip(lines.lines, framings, local_slant, strict=True)
    ]  # fmt: skip
    placed = list(zip(plans, lines.lines, strict=True))
    leaves = lines.leaves if deskew else [replace(leaf, skew_deg=0.0) for leaf in lines.leaves]

    # A shear across lines that run up or down would do nothing for their slant.
    shear = 0.0 if detect.sideways else float(removed(np.array(tangent(lines.slant_deg)), strength))
    canvas = sheared_canvas(clean, leaves, shear)
    chosen = page_image == "layout" or (page_image == "auto" and shear_would_harm(lines, clean, main_body))
    too_long = not (chosen or blank) and canvas.bloats(clean)
    in_place = chosen or too_long
    canvas = level_canvas(clean, leaves) if in_place or blank else canvas
    image = render_page(normalised, ruling, canvas, placed if in_place else [])
    normalised = clean.normalised(~scan if clean.negative else scan) if keep_furniture else normalised
    images = [deepened(render_line(normalised, plan, line.polygon)) for plan, line in placed]
    del normalised, ruling
    widening = float(np.median([framing.widening for framing in framings])) if widen_lines and framings else 1.0
    residual = residual_slant(images, widening)
    results = [
        LineResult(
            line.id, line.region_id, line.baseline, line.polygon, line.main_body_px, line.slant_deg, line.text,
            _word_results(line, own, local)[:: -1 if direction == "rtl" else 1],
            two_tone(drawn) if bilevel else drawn, plan, line.confidence, line.leaf, line.zone, line.row, line.column,
        )
        for line, own, local, plan, drawn in zip(lines.lines, words, local_slant, plans, images, strict=True)
    ]  # fmt: skip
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
        residual_slant_deg=residual,
        ink_outside=0.0 if blank else lines.ink_outside,
        fragments=fragment_corners(fragments, clean),
        lines=tuple(results),
        image=two_tone(image) if bilevel else image,
        to_page=canvas.from_scan.whole,
        leaves=tuple(leaf.outline for leaf in leaves),
        leaf_to_page=canvas.from_scan.own,
        _grid=lines.grid,
        quarter_turns=detect.quarter_turns,
        quality=None if blank else page_quality(of_lines, lines, page_slant.confidence),
        _line_quality=of_lines,
        _image_kind="layout" if in_place else "sheared",
        mirrored=detect.mirrored,
        _familiarity=round(float(np.median([line.familiarity for line in detect.lines])), 1) if detect.lines else None,
    )
    notices = notices_of(detect, clean, main_body.height / clean.scale, page_slant, lines)
    return warned(
        page, *notices, *lost_writing(scan, results, negative=clean.negative), *[Notice("scroll", _TOO_LONG)] * too_long
    )


def fragment_corners(fragments: Fragments, clean: CleanPage) -> Array:
    """The four corners of each fragment, in the scan."""
    box = corners(fragments.width + 1, fragments.height + 1)
    return apply(invert(clean.to_ink), fragments.centres[:, None] + box - box.mean(axis=0))


def _word_results(line: Line, own: LineWords, local: LocalShear) -> tuple[WordResult, ...]:
    shear, total = tangent(line.slant_deg), [0.0, *local.shear.cumsum().tolist()]
    return tuple(
        WordResult(w.polygon, w.skew_deg, angle(shear + (total[w.end] - total[w.start]) / (w.end - w.start)))
        for w in own.words
    )
