"""Which line each pixel of ink belongs to."""

import cv2
import numpy as np

from .._arrays import Array
from .._jit import kernel
from .baselines import Course

#: In main bodies: how far a loose mark (dot, accent, broken loop) may lie above the middle of a
#: line's body and below it, and beyond its ends.
_ABOVE, _BELOW, _BEYOND = 3.2, 2.2, 1.5


def assign_ink(labels: Array, centroids: Array, courses: list[Course]) -> Array:
    """An image of line numbers, from 1; 0 is paper and ink that no line owns.

    Each line spreads from its main body along the strokes, so a descender that touches the next
    line is divided where the two meet. Loose marks go to the nearest line.
    """
    owner = np.zeros(labels.shape, np.uint16)
    nearest, distance = np.zeros(len(centroids), np.uint16), np.ones(len(centroids))
    for number, course in enumerate(courses, 1):
        line, body = course.baseline, course.body
        band = np.vstack([line - (0, 0.9 * body), line[::-1] - (0, 0.1 * body)])
        cv2.fillPoly(owner, [np.round(band).astype(np.int32)], (number,))
        x, y = centroids.T
        below = (y - np.interp(x, *line.T)) / body + 0.5
        beyond = np.maximum(0, np.maximum(line[0, 0] - x, x - line[-1, 0])) / body
        away = np.hypot(np.where(below > 0, below / _BELOW, below / _ABOVE), beyond / _BEYOND)
        nearest[away < distance] = number
        distance = np.fmin(distance, away)
    _spread(owner, labels, nearest)
    return owner


@kernel
def _spread(owner: Array, labels: Array, nearest: Array) -> None:
    height, width = labels.shape
    queue = np.empty((np.count_nonzero(labels), 2), np.int32)
    head = tail = 0
    for y in range(height):
        for x in range(width):
            if not labels[y, x]:
                owner[y, x] = 0
            elif owner[y, x]:
                queue[tail, 0], queue[tail, 1] = y, x
                tail += 1
    while head < tail:
        y, x = queue[head, 0], queue[head, 1]
        head += 1
        for row in range(max(y - 1, 0), min(y + 2, height)):
            for column in range(max(x - 1, 0), min(x + 2, width)):
                if labels[row, column] and not owner[row, column]:
                    owner[row, column] = owner[y, x]
                    queue[tail, 0], queue[tail, 1] = row, column
                    tail += 1
    for y in range(height):
        for x in range(width):
            if labels[y, x] and not owner[y, x]:
                owner[y, x] = nearest[labels[y, x]]


@kernel
def centres_of(labels: Array, count: int) -> Array:
    """The centre of mass, `[x, y]`, of each component."""
    sums = np.zeros((count, 3))
    for y in range(labels.shape[0]):
        for x in range(labels.shape[1]):
            if labels[y, x]:
                sums[labels[y, x], 0] += x
                sums[labels[y, x], 1] += y
                sums[labels[y, x], 2] += 1
    return sums[:, :2] / np.maximum(sums[:, 2:], 1)
