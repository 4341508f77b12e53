"""The commands that lay a page's words, unseen, on their ink.

They keep to what poppler and PDFium need to put words and lines together again: level words, one size to a line, a
real space and a gap between words, and letters from left to right, which readers turn round for Arabic or Hebrew.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ....imaging import Affine, Array, Points, apply
from ....text import shown
from ...transcriptions import PlacedLine
from .font import InvisibleFont, width_of

#: The font's size in main bodies, so that a selection covers most ascenders and descenders.
_SIZE = 3.0
#: The font takes at most this share of the way to the next line, since readers join lines whose boxes overlap.
#: It keeps at least the second share of its size.
_ROOM, _LEAST_SHARE = 0.9, 0.4
#: In font sizes. Poppler sees no space in a narrower gap.
_GAP = 0.16
#: Share of a word's width that it gives up on each side, at most, to make that gap.
_MOST_TRIM = 0.3
#: In font sizes: poppler breaks a line whose words' baselines differ by more than the first. So a line that rises or
#: falls by less than the second is drawn that level.
_LEVEL, _MOST_DRIFT = 0.48, 1.1
#: In font sizes. At a wider gap or a higher step pdf.js parts a line, and turns each part round on its own.
_WIDEST_GAP, _HIGHEST_STEP = 0.5, 0.2


def text_commands(lines: Sequence[PlacedLine], to_page: Affine, font: InvisibleFont) -> str:
    """`to_page` leads from the scan's pixels to the page's points."""
    baselines, commands = [apply(to_page, line.row.baseline) for line in lines], ["BT 3 Tr"]
    for at, line in enumerate(lines):
        neighbours = [*baselines[max(at - 1, 0) : at], *baselines[at + 1 : at + 2]]
        commands += _line(line, baselines[at], neighbours, to_page, font)
    return "\n".join([*commands, "ET"])


def _line(
    line: PlacedLine, baseline: Points, others: list[Points], to_page: Affine, font: InvisibleFont
) -> Iterator[str]:
    """It is laid out in a frame that is turned by whole quarters, as for a note that runs up the margin."""
    chord = baseline[-1] - baseline[0]
    cos, sin = np.sign(chord) * (np.arange(2) == np.abs(chord).argmax()) if chord.any() else (1, 0)
    turn = np.array([[cos, sin], [-sin, cos]])
    baseline = baseline @ turn.T
    boxes = np.array([apply(to_page, line.words[at].box) @ turn.T for at in line.order])
    size = _SIZE * line.row.main_body_px * np.abs(to_page[:, :2].T @ turn[1]).max()
    size = max(min(size, _ROOM * _pitch(baseline, [other @ turn.T for other in others])), _LEAST_SHARE * size)
    lefts, rights = _apart(boxes[:, :, 0].min(axis=1), boxes[:, :, 0].max(axis=1), _GAP * size)
    heights = np.interp((lefts + rights) / 2, *baseline[baseline[:, 0].argsort()].T)
    if (drift := np.ptp(heights)) < _MOST_DRIFT * size:
        middle = (heights.min() + heights.max()) / 2
        heights = middle + (heights - middle) * (_LEVEL * size / drift if drift > _LEVEL * size else 0)
    if line.rtl:
        excess = np.maximum(lefts[1:] - rights[:-1] - _WIDEST_GAP * size, 0) / 2
        lefts, rights = lefts - np.r_[0, excess], rights + np.r_[excess, 0]
        steps = np.r_[0, np.diff(heights).clip(-_HIGHEST_STEP * size, _HIGHEST_STEP * size).cumsum()]
        heights = heights.mean() + steps - steps.mean()
    yield f"/Text {size:.3f} Tf"

    # Readers join the parts of a broken word each in its own way, or not at all. So it stands whole on its first part.
    texts = [word.text for word in line.words[:-1]] + [line.broken.whole if line.broken else line.words[-1].text]
    for place, at in enumerate(line.order):
        if line.begun and not at:
            continue
        letters = shown(texts[at], line.rtl)
        stretch = 100 * (rights[place] - lefts[place]) / (size * (width_of(letters) or width_of(" ")))
        x, y = np.array([lefts[place], heights[place]]) @ turn
        yield f"{cos:.0f} {sin:.0f} {-sin:.0f} {cos:.0f} {x:.3f} {y:.3f} Tm {stretch:.3f} Tz {font.encoded(letters)} Tj"
        if place + 1 < len(lefts):
            gap = max(lefts[place + 1] - rights[place], _GAP * size)
            yield f"{100 * gap / (width_of(' ') * size):.3f} Tz {font.encoded(' ')} Tj"


def _pitch(baseline: Points, others: list[Points]) -> float:
    """The distance to the nearest of the lines that run above or below."""
    low, high = baseline[:, 0].min(), baseline[:, 0].max()
    beside = (other for other in others if other[:, 0].min() < high and other[:, 0].max() > low)
    return min((abs(other[:, 1].mean() - baseline[:, 1].mean()) for other in beside), default=np.inf)


def _apart(lefts: Array, rights: Array, gap: float) -> tuple[Array, Array]:
    """The boxes of slanted words overlap. Each gives way by its share of their joint width."""
    widths = rights - lefts
    excess = np.maximum(rights[:-1] + gap - lefts[1:], 0) / (widths[:-1] + widths[1:])
    trims = np.minimum(np.r_[0, excess, 0], _MOST_TRIM)
    return lefts + trims[:-1] * widths, rights - trims[1:] * widths
