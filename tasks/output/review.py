"""Which pages a person should look at, and why."""

from dataclasses import dataclass
from itertools import starmap, zip_longest

from deslant_core.formats import PageRow
from deslant_core.results import Notice

# Each measure counts as a reason from its limit on, and ranks pages by its share of that limit.
#: The expected share of right lines. Set on the validation books, so that one in ten of the pages with over 90%
#: right is queued.
LOW_LINE_QUALITY = 0.909
#: Degrees of slant that are left in the line images.
_LEFT_OVER_DEG = 5.0
#: Shares of the writing outside lines, of short lines and of lines that run into each other. They say what
#: is wrong with poor lines, and decide by themselves only for found lines that have no `line_quality`.
_INK_OUTSIDE, _RAGGED, _CROWDED = 0.15, 0.3, 0.2
#: With this share outside all lines, the model may not have seen much of the writing at all.
_MOST_INK_OUTSIDE = 0.5
#: The weight of each warning that is a reason by itself. Lost writing comes first.
_GRAVE = {
    "lost_text": 20,
    "no_lines": 10,
    **dict.fromkeys(("empty_lines", "black_lines", "half_lost_lines"), 3),
    **dict.fromkeys(("faint", "layout_file", "on_its_side", "upside_down", "mirrored", "low_resolution"), 1),
}


@dataclass(frozen=True)
class Concern:
    """From a weight of 1 on, a concern puts its page in the review queue."""

    weight: float
    code: str
    text: str


def notices_of(row: PageRow) -> list[Notice]:
    """A page's warnings with their codes."""
    return list(starmap(Notice, zip_longest(row.warning_codes, row.warnings, fillvalue="other")))


def is_accepted(row: PageRow) -> bool:
    """Whether a reviewer accepted the page, its scan is still the one that they saw, and no text was lost since."""
    is_same = row.accepted_sha256 and row.sha256 and row.sha256.startswith(row.accepted_sha256)
    return bool(is_same) and row.lost_texts <= row.accepted_lost_texts


def reasons_among(concerns: list[Concern]) -> list[Concern]:
    """Those that put a page in the queue, unless it is accepted."""
    return [concern for concern in concerns if concern.weight >= 1]


def reason_codes(concerns: list[Concern]) -> list[str]:
    """The codes of those, each once."""
    return list(dict.fromkeys(reason.code for reason in reasons_among(concerns)))


def needs_review(row: PageRow, concerns: list[Concern]) -> bool:
    """Whether the page is in the queue."""
    return bool(reasons_among(concerns)) and not is_accepted(row)


def concerns_of(row: PageRow) -> list[Concern]:
    """What a page's measures and warnings say against it, the gravest first."""
    lost = f"Lines of a person's text that cannot be placed on this page: {row.lost_texts}."
    concerns = [Concern(_GRAVE["lost_text"], "lost_text", lost)] * bool(row.lost_texts and row.image)
    if row.status != "ok":
        return concerns
    notices = notices_of(row)
    concerns += [Concern(_GRAVE[n.code], n.code, n.sentence) for n in notices if n.code in _GRAVE]
    if row.line_count:
        concerns += _about_lines(row)
        if all(notice.code != "upright_script" for notice in notices):  # whose diagonals are no slant
            concerns += _about_slant(row)
    return sorted(concerns, key=lambda concern: -concern.weight)


def _about_lines(row: PageRow) -> list[Concern]:
    outside, ragged, crowded = row.ink_outside or 0, row.ragged_share or 0, row.crowded_share or 0
    unseen = Concern(outside / _MOST_INK_OUTSIDE, "ink_outside", f"{outside:.0%} of the ink lies outside all lines.")
    signs = [
        Concern(outside / _INK_OUTSIDE, unseen.code, unseen.text),
        Concern(
            ragged / _RAGGED, "poor_lines", f"{ragged:.0%} of the lines are short scraps; the layout may be misread."
        ),
        Concern(
            crowded / _CROWDED, "poor_lines", f"{crowded:.0%} of the lines run into each other; some may be mixed up."
        ),
    ]
    if row.given_layout and row.line_quality is None:  # a person drew these lines
        return [unseen]
    if row.line_quality is None:
        return signs
    texts = [f"About {1 - row.line_quality:.0%} of the lines may be wrong or missing."]
    texts += [sign.text for sign in reasons_among(signs)]
    poor = Concern((1 - row.line_quality) / (1 - LOW_LINE_QUALITY), "poor_lines", " ".join(texts))
    return [poor] if poor.weight >= 1 else [poor, unseen]


def _about_slant(row: PageRow) -> list[Concern]:
    if row.residual_slant_deg is None:
        return []
    left = row.residual_slant_deg - (1 - (row.strength or 0)) * (row.slant_deg or 0)
    return [Concern(abs(left) / _LEFT_OVER_DEG, "slant_left", f"A slant of {left:+.0f}° is left in the lines.")]
