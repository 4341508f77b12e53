"""Which pages a person should look at, and why."""

import statistics
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from deslant_core.formats import PageRow

# Each measure counts as a reason from its limit on, and ranks pages by its share of that limit.
#: The expected share of right lines. Set on books that the line model did not learn from, so that
#: pages with under 70% right are queued and those with over 90% mostly are not.
LOW_LINE_QUALITY = 0.83
#: Confidence in the page slant.
_LOW_CONFIDENCE = 0.6
#: Degrees: slant that is left after correction, and the distance from the neighbouring pages' slant.
_LEFT_OVER_DEG, _FROM_NEIGHBOURS_DEG = 5.0, 15.0
#: Shares of the ink outside lines, of short lines and of lines that run into each other. They say what
#: is wrong with poor lines, and decide by themselves only for a page that has no `line_quality`.
_INK_OUTSIDE, _RAGGED, _CROWDED = 0.15, 0.3, 0.2
#: With this share outside all lines, the model may not have seen much of the writing at all.
_MOST_INK_OUTSIDE = 0.5
#: Neighbours only set a norm when they agree among themselves to within this.
_NEIGHBOURS, _NEIGHBOURS_AGREE_DEG = 3, 6.0
#: The weight of a page with ink but no lines, which puts it at the head of the queue.
_NO_LINES = 10
#: Warnings with these words are reasons. They are matched as text because stored tables hold nothing else.
_GRAVE = ("faint", "layout file", "on its side", "upside down", "strokes stand")


@dataclass(frozen=True)
class Concern:
    """From a weight of 1 on, a concern puts its page in the review queue."""

    weight: float
    text: str


def is_accepted(row: PageRow) -> bool:
    """Whether a reviewer accepted the page, and its scan is still the one that they saw."""
    return bool(row.accepted_sha256 and row.sha256 and row.sha256.startswith(row.accepted_sha256))


def needs_review(row: PageRow, concerns: list[Concern]) -> bool:
    """Whether the page is in the queue."""
    return any(concern.weight >= 1 for concern in concerns) and not is_accepted(row)


def with_concerns(rows: Iterable[PageRow]) -> Iterator[tuple[PageRow, list[Concern]]]:
    """Each page of a collection with all its concerns, the gravest first. Reads only a few pages ahead."""
    slants: list[float] = []
    held: deque[tuple[PageRow, int | None]] = deque()

    def first() -> tuple[PageRow, list[Concern]]:
        row, index = held.popleft()
        others = [] if index is None or row.slant_source == "set" else [against_neighbours(slants, index)]
        return row, sorted([*own_concerns(row), *others], key=lambda concern: -concern.weight)

    for row in rows:
        measured = row.line_count and row.slant_source != "none"
        held.append((row, len(slants) if measured else None))
        slants += [row.slant_deg or 0.0] if measured else []
        while held and (held[0][1] is None or held[0][1] + _NEIGHBOURS < len(slants)):
            yield first()
    while held:
        yield first()


def own_concerns(row: PageRow) -> list[Concern]:
    """What a page's own measures say against it."""
    if row.status != "ok":
        return []
    if not row.line_count:
        return [Concern(_NO_LINES, _sentence(text)) for text in row.warnings]
    grave = [Concern(1, _sentence(text)) for text in row.warnings if any(word in text for word in _GRAVE)]
    return [*_about_lines(row), *grave, *_about_slant(row)]


def _about_lines(row: PageRow) -> list[Concern]:
    outside, ragged, crowded = row.ink_outside or 0, row.ragged_share or 0, row.crowded_share or 0
    signs = [
        Concern(outside / _INK_OUTSIDE, f"{outside:.0%} of the ink lies outside all lines."),
        Concern(ragged / _RAGGED, f"{ragged:.0%} of the lines are short scraps; the layout may be misread."),
        Concern(crowded / _CROWDED, f"{crowded:.0%} of the lines run into each other; some may be mixed up."),
    ]
    if row.line_quality is None:
        return signs
    texts = [f"About {1 - row.line_quality:.0%} of the lines may be wrong or missing."]
    texts += [sign.text for sign in signs if sign.weight >= 1]
    poor = Concern((1 - row.line_quality) / (1 - LOW_LINE_QUALITY), " ".join(texts))
    return [poor] if poor.weight >= 1 else [poor, Concern(outside / _MOST_INK_OUTSIDE, signs[0].text)]


def _about_slant(row: PageRow) -> list[Concern]:
    # A reviewer's decision is not questioned, and upright strokes have their own reason.
    if row.slant_source == "set" or any("strokes stand" in text for text in row.warnings):
        return []
    confidence = row.confidence or 0
    used = {"lines": "; the slant of its lines was used", "none": "; it was not corrected"}.get(
        row.slant_source or "", ""
    )
    weight = max((1 - confidence) / (1 - _LOW_CONFIDENCE), 1.0 if used else 0.0)
    concerns = [Concern(weight, f"Low confidence in the slant ({confidence:.2f}){used}.")]
    if row.residual_slant_deg is not None and row.slant_source != "none":
        left = row.residual_slant_deg - (1 - (row.strength or 0)) * (row.slant_deg or 0)
        concerns.append(Concern(abs(left) / _LEFT_OVER_DEG, f"A slant of {left:+.0f}° is left over after correction."))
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
