"""Finding the black boxes with which people hide writing."""

import cv2
import numpy as np

from .arrays import Grey, Points

#: Grey level up to which a pixel is a box's black, after JPEG.
_BLACK = 48
#: In main bodies: the least height of a box, and its least length. No pen is that broad.
_HEIGHT, _LENGTH = 0.9, 1.8
#: Share of its bounding rectangle that a box fills. A blot or a painted initial fills less.
_FILLED = 0.85
#: A larger share of the page is a picture, or the scanner's bed.
_LARGEST = 0.6


def black_boxes(image: Grey, body: float) -> list[Points]:
    """The corners of each. `body` is the main body in pixels. Black that runs along the page's edge is its border."""
    side = max(3, round(_HEIGHT * body)) | 1
    solid = cv2.morphologyEx((image <= _BLACK).view(np.uint8), cv2.MORPH_OPEN, np.ones((side, side), np.uint8))
    if solid.mean() > _LARGEST:  # a negative
        return []
    boxes = []
    outlines, nesting = cv2.findContours(solid, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    for number, outline in enumerate(outlines):
        x, y, width, height = cv2.boundingRect(outline)
        edges = (x == 0) + (y == 0) + (x + width == image.shape[1]) + (y + height == len(image))
        is_hole, is_border = nesting[0, number, 3] >= 0, edges > 1
        if is_hole or is_border or max(width, height) < _LENGTH * body:
            continue
        # Boxes over several lines join into one shape, whose sides are still level or upright.
        steps = np.abs(np.diff(outline[:, 0], axis=0, append=outline[:1, 0]))
        straight = steps[steps.max(axis=1) >= side].sum() / steps.sum()
        if straight >= _FILLED or cv2.contourArea(outline) >= _FILLED * np.prod(cv2.minAreaRect(outline)[1]):
            boxes.append(cv2.approxPolyDP(outline, 1.0, True)[:, 0].astype(float))
    return [box for box in boxes if len(box) > 2]
