"""Lines in pencil or in a paler ink than the rest of their page."""

from collections.abc import Sequence

import cv2
import numpy as np

from ...imaging import LineFrame
from .paper import Paper

#: A line is pale below this share of the page's contrast, and is deepened at most this many times.
_PALE, _MOST_GAIN = 0.6, 6.0
#: Share of a line's main body that is paler than its strokes.
_NOT_STROKE = 0.93
#: In main bodies: how far above and below its baseline a line's strokes are deepened.
_ABOVE, _BELOW = 1.9, 0.8


def deepen_pale_lines(paper: Paper, lines: Sequence[tuple[LineFrame, float]]) -> None:
    """Make each pale line, given with its main body, as dark as the others in the paper's maps."""
    gains = []
    for frame, body in lines:
        u = np.linspace(0, frame.length, min(round(frame.length) + 2, 400))
        core = np.sort(frame.cut(paper.darkness, u, body * np.array([-0.75, -0.5, -0.25])), axis=None)
        gains.append(paper.contrast / max(float(core[int(_NOT_STROKE * len(core))]), paper.contrast / _MOST_GAIN, 1))
    done = np.zeros(paper.darkness.shape, np.uint8)
    for (frame, body), gain in zip(lines, gains, strict=True):
        if gain * _PALE < 1:
            continue
        u = np.linspace(-body / 2, frame.length + body / 2, round(frame.length / body) + 2)
        ring = np.vstack([frame.to_image(u, -_ABOVE * body), frame.to_image(u[::-1], _BELOW * body)]).astype(np.int32)
        low, high = np.maximum(ring.min(axis=0), 0), np.maximum(ring.max(axis=0) + 1, 0)
        box = np.s_[low[1] : high[1], low[0] : high[0]]
        if done[box].size:
            inside = cv2.fillPoly(np.zeros_like(done[box]), [ring - low], (1,)) > done[box]
            done[box] |= inside
            for image in (paper.darkness, paper.noise):
                # No darker than the page's strokes, so that a neighbour's descender stays as it is.
                deeper = np.maximum(
                    np.minimum(cv2.convertScaleAbs(image[box], alpha=gain), int(paper.contrast)), image[box]
                )
                np.copyto(image[box], deeper, where=inside)
