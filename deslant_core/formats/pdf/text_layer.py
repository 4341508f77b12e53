"""The commands that lay a page's words, unseen, on their ink.

They keep to what poppler and PDFium need to put words and lines together again: level words, one size to a line, a
real space and a gap between words, and letters from left to right, which readers turn round for Arabic or Hebrew.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ...imaging import Affine, Array, apply
from ...text import shown
from ..texts import PlacedLine
from .font import WIDTH, InvisibleFont

#: The font's size in main bodies, so that a selection covers most ascenders and descenders.
_SIZE = 2.4
#: In font sizes. Poppler sees no space in a narrower gap.
_GAP = 0.16
#: Share of a word's width that it gives up on each side, at most, to make that gap.
_MOST_TRIM = 0.3
#: In font sizes: words whose baselines differ by less share one, which keeps them in one line for a reader.
_LEVEL = 0.5


def text_commands(lines: Sequence[PlacedLine], to_page: Affine, font: InvisibleFont) -> str:
    """`to_page` leads from the scan's pixels to the page's points."""
    return "\n".join(["BT 3 Tr", *(command for line in lines for command in _line(line, to_page, font)), "ET"])


def _line(line: PlacedLine, to_page: Affine, font: InvisibleFont) -> Iterator[str]:
    """It is laid out in a frame that is turned by whole quarters, as for a note that runs up the margin."""
    baseline = apply(to_page, line.row.baseline)
    chord = baseline[-1] - baseline[0]
    cos, sin = np.sign(chord) * (np.arange(2) == np.abs(chord).argmax()) if chord.any() else (1, 0)
    turn = np.array([[cos, sin], [-sin, cos]])
    baseline = baseline @ turn.T
    boxes = np.array([apply(to_page, line.words[at].box) @ turn.T for at in line.order])
    size = _SIZE * line.row.main_body_px * np.abs(to_page[:, :2].T @ turn[1]).max()
    lefts, rights = _apart(boxes[:, :, 0].min(axis=1), boxes[:, :, 0].max(axis=1), _GAP * size)
    heights = np.interp((lefts + rights) / 2, *baseline[baseline[:, 0].argsort()].T)
    if np.ptp(heights) < _LEVEL * size:
        heights[:] = (heights.min() + heights.max()) / 2
    yield f"/Text {size:.3f} Tf"
    for place, at in enumerate(line.order):
        letters = shown(line.words[at].text, line.rtl)
        stretch = 100 * (rights[place] - lefts[place]) / (WIDTH * size * len(letters))
        x, y = np.array([lefts[place], heights[place]]) @ turn
        yield f"{cos:.0f} {sin:.0f} {-sin:.0f} {cos:.0f} {x:.3f} {y:.3f} Tm {stretch:.3f} Tz {font.encoded(letters)} Tj"
        if place + 1 < len(lefts):
            gap = max(lefts[place + 1] - rights[place], _GAP * size)
            yield f"{100 * gap / (WIDTH * size):.3f} Tz {font.encoded(' ')} Tj"


def _apart(lefts: Array, rights: Array, gap: float) -> tuple[Array, Array]:
    """The boxes of slanted words overlap. Each gives way by its share of their joint width."""
    widths = rights - lefts
    excess = np.maximum(rights[:-1] + gap - lefts[1:], 0) / (widths[:-1] + widths[1:])
    trims = np.minimum(np.r_[0, excess, 0], _MOST_TRIM)
    return lefts + trims[:-1] * widths, rights - trims[1:] * widths
