"""Which slant is removed from a page, and from each of its lines."""

from dataclasses import replace

from ...line_model import Found
from ..cleaning import CleanPage
from ..page_slant import SlantMeasure
from .line import Line
from .own_slant import line_slants, measure_line, slant_of_lines

#: A hand that has won the page's vote has at least this share of its lines. Fewer that seem to lean have diagonals.
_WINNING_HAND = 1 / 3


def first_slant(measured: SlantMeasure, given: float | None, min_confidence: float) -> tuple[float, str]:
    """The slant at which lines are outlined, and its source. With "lines", they have yet to tell."""
    if given is not None:
        return given, "set"
    if measured.tall_strokes_stand and min_confidence:
        return 0.0, "none"
    if measured.degrees is None or measured.confidence < min_confidence:
        return 0.0, "lines"
    return measured.degrees, "fragments"


def with_slants(
    lines: list[Line], found: Found, page: CleanPage, measured: SlantMeasure, first: tuple[float, str], *, own: bool
) -> tuple[list[Line], float, str]:
    """The lines, with their `own` slants where they have any; and the page's slant and its source."""
    degrees, source = first
    if not lines:  # what the fragments measured was no writing
        return lines, 0.0, "none"
    # In another script that stands upright, a line that seems to lean only has more diagonals. Where the script is in
    # doubt, a line may still lean forwards, as the hand on a printed form does.
    doubted = measured.is_upright and not found.familiar
    own = own and not (doubted and found.foreign)
    # In a familiar script, the tall strokes that stand may be those of print, beside a leaning hand.
    stood = source == "none"
    if source == "set" or (stood and not found.familiar) or (source != "lines" and not own):
        return lines, degrees, source
    votes = [measure_line(line.strip(page), line.slant_deg) for line in lines]
    if source == "lines":
        told = slant_of_lines(votes)
        if told is not None and measured.speaks_against(told):
            return lines, 0.0, "none"
        degrees, source = (0.0, "none") if told is None else (told, source)
    slants = line_slants(votes, degrees) if own else [degrees] * len(lines)
    slants = [max(slant, degrees) for slant in slants] if doubted else slants
    if stood:
        if sum(map(bool, slants)) < _WINNING_HAND * len(lines):
            return lines, degrees, source
        source = "lines"
    slanted = [
        line if slant == line.slant_deg else replace(line, slant_deg=slant)
        for line, slant in zip(lines, slants, strict=True)
    ]
    return slanted, degrees, source
