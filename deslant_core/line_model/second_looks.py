"""Lines that are written across the others, as up a margin."""

import cv2
import numpy as np

from ..imaging import Array, apply
from .signals import AXIS, COARSE, SIZE
from .tracing import FoundLine, lines_in
from .views import View, Viewer

#: Writing that lies steeper than this against the page's lines gets a view of its own, if it
#: covers this many square sizes. At most this many such notes are looked at.
_STEEP_DEG, _LEAST_NOTE, _MOST_NOTES = 35.0, 1.5, 24
#: Their views together have at most this many times the pixels of the page's, since noise is steep everywhere.
_MOST_WORK = 3
#: Hatching has a direction too, so a note must look upright in its view (a mean logit), and its lines be this sure.
_UPRIGHT, _SURE = 1.0, 0.6
#: In sizes: the paper that a note's view shows around it. And the share of a line that must lie in the note.
_AROUND, _WITHIN = 1.5, 0.6


def with_notes(viewer: Viewer, view: View, lines: list[FoundLine]) -> list[FoundLine]:
    """Look at each patch of steep writing in a view of its own, and take its lines from there."""
    cos, sin = view.maps.writing[AXIS]
    steep = view.text & (cos < np.cos(np.radians(2 * _STEEP_DEG)) * np.hypot(cos, sin))
    count, labels = cv2.connectedComponents(cv2.dilate(steep.view(np.uint8), np.ones((3, 3), np.uint8)))
    areas = np.bincount(labels[steep], minlength=count) * (COARSE / SIZE) ** 2
    room = _MOST_WORK * max(view.image.size, 1e6)
    for label in np.argsort(-areas, kind="stable")[:_MOST_NOTES]:
        if areas[label] < _LEAST_NOTE:
            break
        inside = labels == label
        cells = inside & steep
        points = view.to_scan(np.argwhere(cells)[:, ::-1].astype(float), COARSE)
        around = (points[:, None] + _AROUND * view.size * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])).reshape(-1, 2)
        room -= 2 * np.ptp(around, axis=0).prod() * view.scale**2
        if room < 0:
            break
        degrees = view.degrees + np.degrees(np.arctan2(sin[cells].sum(), cos[cells].sum())) / 2
        turned = max((viewer.look(view.scale, degrees + half, around) for half in (0, 180)), key=View.uprightness)

        def within(line: FoundLine, inside: Array = inside) -> bool:
            x, y = np.clip(apply(view.from_scan, line.baseline) // COARSE, 0, np.array(inside.shape[::-1]) - 1).T
            return bool(inside[y.astype(int), x.astype(int)].mean() > _WITHIN)

        if turned.uprightness() < _UPRIGHT:
            continue
        notes = [line for line in lines_in(turned)[0] if within(line) and line.confidence > _SURE]
        level = [line for line in lines if within(line)]
        if _evidence(notes) > max(_evidence(level), _LEAST_NOTE * view.size):
            lines = [line for line in lines if not within(line)] + notes
    return lines


def _evidence(lines: list[FoundLine]) -> float:
    return sum(line.confidence * float(np.hypot(*(line.baseline[-1] - line.baseline[0]))) for line in lines)
