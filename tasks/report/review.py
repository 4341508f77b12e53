"""Which pages a person should look at, why, and what to do about failures."""

import statistics
from dataclasses import dataclass

from deslant_core.formats import PageRow

# Each measure counts as a reason from its limit on, and ranks pages by its share of that limit.
#: Confidence, from 0 to 1, below which the slant may be wrong though it is applied.
_LOW_CONFIDENCE = 0.6
#: Share of the ink. With more outside all lines, writing was probably missed.
_INK_OUTSIDE = 0.15
#: Degrees of slant that show after correction, and between a page and its neighbours in one hand.
_LEFT_OVER_DEG, _FROM_NEIGHBOURS_DEG = 5.0, 15.0
#: Shares of the lines that are scraps, or run into each other. Line extraction errs on such pages.
_RAGGED, _CROWDED = 0.3, 0.2
#: Neighbours only set a norm when they agree among themselves to within this.
_NEIGHBOURS, _NEIGHBOURS_AGREE_DEG = 3, 6.0
_REMEDIES = {
    "max_megapixels": "Raise max_megapixels if the size is real, or scan the page smaller.",
    "page_timeout_s": "Run again. If it stops again, raise page_timeout_s or skip the page.",
    "layout": "Correct the layout file, or remove it so that the lines are extracted.",
    "memory": "Run again on a machine with more memory, or scan the page smaller.",
    "crashed": "Run again with more memory free. If it crashes again, save the scan in another format.",
    "changed during": "Run again once the file is complete.",
    "cannot be read": "Check the file's permissions and the disk or share, then run again.",
    "internal error": "This is a fault in deslant. Report it with the scan, or skip the page.",
}
#: The weight of a page with ink but no lines, which puts it at the head of the queue.
_NO_LINES = 10


@dataclass(frozen=True)
class Concern:
    """From a weight of 1 on, a concern puts its page in the review queue."""

    weight: float
    text: str


def own_concerns(row: PageRow) -> list[Concern]:
    """What a page's own measures say against it."""
    if row.status != "ok":
        return []
    if not row.line_count:
        return [Concern(_NO_LINES, _sentence(text)) for text in row.warnings]
    outside, ragged, confidence = row.ink_outside or 0, row.ragged_share or 0, row.confidence or 0
    crowded = row.crowded_share or 0
    concerns = [
        Concern(outside / _INK_OUTSIDE, f"{outside:.0%} of the ink lies outside all lines."),
        Concern(ragged / _RAGGED, f"{ragged:.0%} of the lines are short scraps; the layout may be misread."),
        Concern(crowded / _CROWDED, f"{crowded:.0%} of the lines run into each other; some may be mixed up."),
        *(Concern(1, _sentence(text)) for text in row.warnings if "faint" in text or "layout file" in text),
    ]
    if row.slant_source != "set":  # a reviewer's decision is not questioned
        used = {"lines": "; the slant of its lines was used", "none": "; it was not corrected"}.get(
            row.slant_source or "", ""
        )
        weight = max((1 - confidence) / (1 - _LOW_CONFIDENCE), 1.0 if used else 0.0)
        concerns.append(Concern(weight, f"Low confidence in the slant ({confidence:.2f}){used}."))
        if row.residual_slant_deg is not None:
            left = row.residual_slant_deg - (1 - (row.strength or 0)) * (row.slant_deg or 0)
            concerns.append(
                Concern(abs(left) / _LEFT_OVER_DEG, f"A slant of {left:+.0f}° is left over after correction.")
            )
    return concerns


def _sentence(warning: str) -> str:
    return f"{warning[0].upper()}{warning[1:]}."


def against_neighbours(slants: list[float], index: int) -> Concern:
    """Whether a page stands out from those on both sides. A change of scribe matches one side."""
    sides = [
        side
        for side in (slants[max(0, index - _NEIGHBOURS) : index], slants[index + 1 : index + 1 + _NEIGHBOURS])
        if side
    ]
    norms = [statistics.median(side) for side in sides]
    if sum(map(len, sides)) < _NEIGHBOURS or any(max(side) - min(side) > 2 * _NEIGHBOURS_AGREE_DEG for side in sides):
        return Concern(0, "")
    norm = min(norms, key=lambda value: abs(value - slants[index]))
    text = f"Its slant, {slants[index]:.0f}°, is far from its neighbours' {norm:.0f}°."
    return Concern(abs(slants[index] - norm) / _FROM_NEIGHBOURS_DEG, text)


def remedy(error: str, source: str) -> str:
    """What to do about a failed page."""
    cause = error.removeprefix(source)
    return next(
        (text for sign, text in _REMEDIES.items() if sign in cause),
        "Copy the file again from its source, or scan the page again.",
    )
