"""Finding the black boxes with which people hide writing."""

import cv2
import numpy as np

from .arrays import Grey, Points

#: Grey level up to which a pixel is a box's black, after JPEG.
_BLACK = 48
#: In main bodies: the least height of a box, and its least length along the lines. No pen is that broad.
_HEIGHT, _LENGTH = 0.9, 2.5
#: In main bodies: what is taller than the first, and on average narrower than the second, is a frame or an edge.
_TALL, _NARROW = 12, 5
#: Share of its bounding rectangle that a box fills. A blot or a painted initial fills less.
_FILLED = 0.85
#: A larger share of the page is a picture, or the scanner's bed.
_LARGEST = 0.6


def black_boxes(image: Grey, body: float, *, sideways: bool) -> list[Points]:
    """The corners of each. `body` is the main body in pixels. Black that runs along the page's edge is its border."""
    if sideways:
        return [box[:, ::-1] for box in black_boxes(np.ascontiguousarray(image.T), body, sideways=False)]
    side, length = (max(3, round(share * body)) | 1 for share in (_HEIGHT, _LENGTH))
    solid = cv2.morphologyEx((image <= _BLACK).view(np.uint8), cv2.MORPH_OPEN, np.ones((side, length), np.uint8))
    if solid.mean() > _LARGEST:  # a negative
        return []
    boxes = []
    outlines, nesting = cv2.findContours(solid, cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    for number, outline in enumerate(outlines):
        x, y, width, height = cv2.boundingRect(outline)
        edges = (x == 0) + (y == 0) + (x + width == image.shape[1]) + (y + height == len(image))
        is_hole, is_border = nesting[0, number, 3] >= 0, edges > 1
        inside = cv2.drawContours(np.zeros((height, width), np.uint8), [outline - (x, y)], 0, (1,), cv2.FILLED)
        is_frame = (
            height > _TALL * body and solid[y : y + height, x : x + width][inside > 0].sum() < _NARROW * body * height
        )
        if is_hole or is_border or is_frame:
            continue
        # Boxes over several lines join into one shape, whose sides are still level or upright.
        steps = np.abs(np.diff(outline[:, 0], axis=0, append=outline[:1, 0]))
        straight = steps[steps.max(axis=1) >= side].sum() / steps.sum()
        if straight >= _FILLED or cv2.contourArea(outline) >= _FILLED * np.prod(cv2.minAreaRect(outline)[1]):
            boxes.append(cv2.approxPolyDP(outline, 1.0, True)[:, 0].astype(float))
    return [box for box in boxes if len(box) > 2]
