"""The connected components of a page's ink, and which line each pixel belongs to."""

from dataclasses import dataclass

import cv2
import numpy as np

from ...imaging import INK_LEVEL, Array, Ink, LineFrame, Points, Runs, box_of, connect, kernel, paint, runs_of
from .baselines import Course

#: In main bodies: how far a loose mark (dot, accent, broken loop) may lie above the middle of a
#: line's body and below it, and beyond its ends.
_ABOVE, _BELOW, _BEYOND = 3.2, 2.2, 1.5


@dataclass(frozen=True)
class Components:
    """Numbered from 1; 0 is paper."""

    runs: Runs
    labels: Array  # of each run
    inked: Array  # whether a pixel belongs to any
    centres: Points  # of each number


def assign_ink(components: Components, courses: list[Course]) -> Array:
    """An image of line numbers, from 1; 0 is paper and ink that no line owns.

    Each line spreads from its main body along the strokes, so a descender that touches the next
    line is divided where the two meet. Loose marks go to the nearest line.
    """
    bodies = np.zeros(components.inked.shape, np.uint16)
    for number, course in enumerate(courses, 1):
        line, body = course.baseline, course.body
        down = LineFrame(line).down
        band = np.vstack([line - 0.9 * body * down, line[::-1] - 0.1 * body * down])
        cv2.fillPoly(bodies, [np.rint(band).astype(np.int32)], (number,))
    lowest, highest = (np.full(len(components.centres), start, np.uint16) for start in (0xFFFF, 0))
    _lines_met(components.runs, components.labels, bodies, lowest, highest)
    loose, shared = highest == 0, lowest < highest
    highest[loose], highest[shared] = _nearest_line(components.centres[loose], courses), 0
    owner = np.zeros(bodies.shape, np.uint16)
    paint(owner, components.runs, highest[components.labels])
    runs = components.runs[shared[components.labels]]
    _spread(owner, runs, components.inked, bodies, np.empty(((runs[:, 2] - runs[:, 1]).sum(), 2), np.int32))
    return owner


def _nearest_line(points: Points, courses: list[Course]) -> Array:
    nearest, distance = np.zeros(len(points), np.uint16), np.ones(len(points))
    y = points[by_row := points[:, 1].argsort(), 1]
    for number, course in enumerate(courses, 1):
        rows, _ = box_of(course.baseline, (_ABOVE + _BEYOND) * course.body)
        frame, near = LineFrame(course.baseline), by_row[slice(*y.searchsorted([rows.start, rows.stop]))]
        _claim(frame.from_image(points[near]), near, frame.length, float(course.body), number, nearest, distance)
    return nearest


@kernel
def _claim(places: Points, near: Array, length: float, body: float, number: int, nearest: Array, least: Array) -> None:
    for i in range(len(near)):
        below, beyond = places[i, 1] / body + 0.5, max(0.0, -places[i, 0], places[i, 0] - length) / body
        away = (below / (_BELOW if below > 0 else _ABOVE)) ** 2 + (beyond / _BEYOND) ** 2
        if away < least[near[i]]:
            nearest[near[i]], least[near[i]] = number, away


@kernel
def _lines_met(runs: Runs, labels: Array, bodies: Array, lowest: Array, highest: Array) -> None:
    """The lowest and the highest number among the main bodies that each component enters."""
    for i in range(len(runs)):
        for x in range(runs[i, 1], runs[i, 2]):
            number = bodies[runs[i, 0], x]
            if number:
                lowest[labels[i]], highest[labels[i]] = min(lowest[labels[i]], number), max(highest[labels[i]], number)


@kernel
def _spread(owner: Array, runs: Runs, inked: Array, bodies: Array, queue: Array) -> None:
    """Share out the pixels of these runs, breadth first from those inside a main body."""
    height, width = inked.shape
    head = tail = 0
    for i in range(len(runs)):
        y = runs[i, 0]
        for x in range(runs[i, 1], runs[i, 2]):
            if bodies[y, x]:
                owner[y, x], queue[tail, 0], queue[tail, 1] = bodies[y, x], y, x
                tail += 1
    while head < tail:
        y, x = queue[head, 0], queue[head, 1]
        head += 1
        for row in range(max(y - 1, 0), min(y + 2, height)):
            for column in range(max(x - 1, 0), min(x + 2, width)):
                if inked[row, column] and not owner[row, column]:
                    owner[row, column], queue[tail, 0], queue[tail, 1] = owner[y, x], row, column
                    tail += 1


def find_components(ink: Ink) -> Components:
    """Pixels belong together if they touch, at a corner too."""
    inked = ink >= INK_LEVEL
    runs = runs_of(inked)
    labels, count = connect(runs)
    rows, starts, ends = runs.T
    area, x, y = (np.bincount(labels, (ends - starts) * value, count) for value in (1, (starts + ends - 1) / 2, rows))
    return Components(runs, labels, inked, np.c_[x, y] / np.maximum(area, 1)[:, None])
