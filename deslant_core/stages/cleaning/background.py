"""The background-normalised scan, which is what output pixels are taken from."""

import cv2
import numpy as np

from ...imaging import Array, Grey, kernel

#: Shares of a typical stroke's darkness that become white and black.
_WHITE, _BLACK = 0.08, 1.05


def tone_of(darkness: Array, contrast: float) -> Grey:
    """Grain and faint show-through turn white, and typical strokes nearly black."""
    lightest, slope = _tone_line(contrast)
    return np.clip(lightest - slope * darkness, 0, 255).astype(np.uint8)


def _tone_line(contrast: float) -> tuple[float, float]:
    """The tone of no darkness, and how it falls. That is limited, or an almost empty page's stains would be ink."""
    white, black = _WHITE * max(contrast, 60), min(255.0, _BLACK * max(contrast, 30))
    return 255.5 + 255 * white / (black - white), 255 / (black - white)


def even_out(grey: Grey, level: Grey, cell: int, contrast: float) -> Grey:
    """Divide the scan by its paper map, whose cells are `cell` scan pixels, and deepen the ink."""
    (lightest, slope), result = _tone_line(contrast), np.empty(grey.shape, np.uint8)
    level = np.pad(level, ((0, 0), (0, max(0, -(-grey.shape[1] // cell) - level.shape[1]))), mode="edge")
    rows = cv2.resize(level, None, fx=cell, fy=1)
    _divide(grey, rows, cell, np.float32(lightest - 255 * slope), np.float32(255 * slope), result)
    return result


@kernel
def _divide(grey: Grey, paper: Grey, cell: int, darkest: np.float32, gain: np.float32, result: Grey) -> None:
    """The paper has all columns, but only the middle row of each cell."""
    for y in range(grey.shape[0]):
        at = min(max((y + 0.5) / cell - 0.5, 0), len(paper) - 1)
        above, below, share = np.uint64(at), np.uint64(np.ceil(at)), np.float32(at - int(at))
        for x in range(grey.shape[1]):
            under = np.float32(paper[above, x]) + share * (np.float32(paper[below, x]) - np.float32(paper[above, x]))
            light = np.float32(max(grey[y, x], np.uint8(1))) / (under if under > 1 else np.float32(1))
            result[y, x] = min(max(np.int32(darkest + gain * light), np.int32(0)), np.int32(255))


def keep_tones(normalised: Grey, grey: Grey, paper: Grey, cell: int) -> None:
    """Where the cells of `paper` are not 0, take the scan's own shades against that, in place."""
    if not paper.size:
        return
    left, top, width, height = cv2.boundingRect(paper)
    box = np.s_[top * cell : (top + height) * cell, left * cell : (left + width) * cell]
    under = paper[top : top + height, left : left + width].repeat(cell, 0).repeat(cell, 1)
    under = under[: len(grey[box]), : grey[box].shape[1]]
    if under.size:
        np.copyto(normalised[box], cv2.divide(grey[box], under, scale=255), where=under > 0)
