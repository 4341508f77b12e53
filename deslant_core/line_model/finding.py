"""Finding how a page lies, how large its writing is, and its baselines."""

from dataclasses import dataclass

import cv2
import numpy as np

from ..imaging import Array, Grey, Points, angle, apply, is_negative, weighted_quantile
from .network import LineNetwork
from .signals import AXIS, COARSE, FINE, SIZE
from .tracing import trace_baselines
from .views import View, Viewer

#: The first look has this many pixels. Each further one, if it shows nothing, has this many times more.
_GLANCE_PIXELS, _CLOSER = 1.6e5, 6.0
#: In pixels: the sizes of writing that the network can measure.
_MEASURABLE = (7.0, 70.0)
#: Small writing is enlarged no more than this, since that adds nothing to see.
_MOST_ENLARGED = 3.0
#: A view is good enough when its scale is within this factor, and its rows within this angle, of the right ones.
_SCALE_SLACK, _ANGLE_SLACK_DEG = 1.25, 5.0
#: In sizes: with less writing than this, about a word, a page is taken as it lies.
_LEAST_TO_TURN = 4.0
#: Mean logits: a page that is this clearly upright is not tried the other way; and to be turned
#: over, it must look this much more upright that way.
_SURELY_UPRIGHT, _CLEARLY_BETTER = 1.0, 2.0
#: Writing that lies steeper than this against the page's lines gets a view of its own, if it
#: covers this many square sizes. At most this many such notes are looked at.
_STEEP_DEG, _LEAST_NOTE, _MOST_NOTES = 35.0, 1.5, 24
#: Lines that are shorter together, in sizes, cannot show the page's skew.
_LEAST_FOR_SKEW = 3.0


@dataclass(frozen=True)
class FoundLine:
    """In pixels of the scan. The baseline runs from left to right once the line is upright."""

    baseline: Points
    size: float
    confidence: float


@dataclass(frozen=True)
class Found:
    """A page's lines, in no order. It is upright after `quarter_turns` clockwise, and level after `skew_deg` more."""

    lines: tuple[FoundLine, ...]
    size: float  # of the writing, in pixels of the scan
    negative: bool
    quarter_turns: int
    skew_deg: float
    sideways: bool  # most lines still run up or down, since the turn was not the model's to choose
    uprightness: float  # mean logit that the page is upright then


def find_lines(grey: Grey, network: LineNetwork, quarter_turns: int | None = None) -> Found:
    """Find the baselines of a page that is upright after `quarter_turns`; without those, however it lies."""
    viewer = Viewer(grey, network)
    viewer.negative = is_negative(viewer.reduced(np.sqrt(4 * _GLANCE_PIXELS / grey.size))[0])
    given = None if quarter_turns is None else -90.0 * quarter_turns
    view = _working_view(viewer, _glance(viewer, given or 0.0), given)
    if (given is None or abs(_between(view.degrees - given, 360)) > 45) and view.amount >= _LEAST_TO_TURN:
        view = _right_way_up(viewer, view)
    lines = _lines_in(view)
    degrees = view.degrees + _tilt(lines, view)
    lines = _with_notes(viewer, view, lines)
    turns = round(-degrees / 90) % 4 if quarter_turns is None else quarter_turns
    skew = _between(-degrees - 90 * turns, 360)
    sideways = bool(lines) and abs(skew) > 60
    return Found(
        tuple(lines), view.size, viewer.negative, turns, 0.0 if sideways else skew, sideways, view.uprightness()
    )


def _between(degrees: float, period: float) -> float:
    """The equal angle that is nearest to 0."""
    return (degrees + period / 2) % period - period / 2


def _glance(viewer: Viewer, degrees: float) -> View:
    """A small view in which the writing can be measured, if there is any."""
    scale = min(float(np.sqrt(_GLANCE_PIXELS / (viewer.outline[2] + 1).prod())), 1.0)
    view = viewer.look(scale, degrees)
    if view.amount < _LEAST_TO_TURN and scale < 1:
        view = viewer.look(min(scale * _CLOSER**0.5, 1.0), degrees)
    elif view.size * scale < _MEASURABLE[0]:
        closer = min(0.6 * SIZE / view.size, _MOST_ENLARGED)
        view = viewer.look(closer, degrees, _busiest(view, np.sqrt(_GLANCE_PIXELS) / closer))
    return view


def _busiest(view: View, side: float) -> Points:
    """The corners of the square of this side, in the scan, that holds the most writing."""
    cells = max(1, round(side * view.scale / COARSE))
    density = cv2.blur(view.text.astype(np.float32), (cells, cells), borderType=cv2.BORDER_CONSTANT)
    centre = view.to_scan(np.array([cv2.minMaxLoc(density)[3]], float), COARSE)
    return centre + side / 2 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])


def _working_view(viewer: Viewer, view: View, given: float | None) -> View:
    """The whole page at the network's own size, with level lines; perhaps upside down."""
    for first in (True, False, False):
        if not view.text.any() and (not first or view.scale >= SIZE / view.size):
            break
        scale, degrees = min(SIZE / view.size, _MOST_ENLARGED), given or 0.0
        if view.amount >= _LEAST_TO_TURN:
            off = _between(view.degrees + view.axis() - degrees, 180)
            if abs(off) > 45 and view.uprightness(degrees + off - view.degrees) < 0:
                off += 180
            square = 90 * round(off / 90)
            degrees += square if abs(off - square) < _ANGLE_SLACK_DEG else off
        right_angle = abs(_between(degrees - view.degrees, 180)) < 2 * _ANGLE_SLACK_DEG
        if not first and right_angle and abs(np.log(scale / view.scale)) < np.log(_SCALE_SLACK):
            break
        view = viewer.look(scale, degrees)
        if view.scale < scale:  # as large as a view may be
            break
    return view


def _right_way_up(viewer: Viewer, view: View) -> View:
    if view.uprightness() > _SURELY_UPRIGHT:
        return view
    other = viewer.look(view.scale, view.degrees + 180)
    # A page that lies on its side is turned in any case, so neither way is the careful one.
    margin = _CLEARLY_BETTER if abs(_between(view.degrees, 360)) <= 45 else 0.0
    return other if other.uprightness() - view.uprightness() > margin else view


def _lines_in(view: View) -> list[FoundLine]:
    return [
        FoundLine(view.to_scan(trace.points, FINE), trace.size * SIZE / view.scale, trace.confidence)
        for trace in trace_baselines(view.maps)
    ]


def _tilt(lines: list[FoundLine], view: View) -> float:
    """The usual clockwise angle of the lines in the view. Long lines count most."""
    if not lines:
        return 0.0
    seen = [apply(view.from_scan, line.baseline) for line in lines]
    lengths = np.array([line[-1, 0] - line[0, 0] for line in seen])
    if lengths.sum() < _LEAST_FOR_SKEW * view.size * view.scale:
        return 0.0
    centred = [line - line.mean(axis=0) for line in seen]
    slopes = np.array([line[:, 0] @ line[:, 1] / (line[:, 0] @ line[:, 0]) for line in centred])
    return angle(weighted_quantile(slopes, lengths**2))


def _with_notes(viewer: Viewer, view: View, lines: list[FoundLine]) -> list[FoundLine]:
    """Add the lines that are written across the others, as in a margin."""
    cos, sin = view.maps.writing[AXIS]
    steep = view.text & (cos < np.cos(np.radians(2 * _STEEP_DEG)) * np.hypot(cos, sin))
    count, labels = cv2.connectedComponents(cv2.dilate(steep.view(np.uint8), np.ones((3, 3), np.uint8)))
    areas = np.bincount(labels[steep], minlength=count) * (COARSE / SIZE) ** 2
    for label in np.argsort(-areas, kind="stable")[:_MOST_NOTES]:
        if areas[label] < _LEAST_NOTE:
            break
        inside = labels == label
        cells = inside & steep
        points = view.to_scan(np.argwhere(cells)[:, ::-1].astype(float), COARSE)
        around = (points[:, None] + 1.5 * view.size * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])).reshape(-1, 2)
        degrees = view.degrees + np.degrees(np.arctan2(sin[cells].sum(), cos[cells].sum())) / 2
        turned = max((viewer.look(view.scale, degrees + half, around) for half in (0, 180)), key=View.uprightness)

        def within(line: FoundLine, inside: Array = inside) -> bool:
            x, y = np.clip(apply(view.from_scan, line.baseline) // COARSE, 0, np.array(inside.shape[::-1]) - 1).T
            return bool(inside[y.astype(int), x.astype(int)].mean() > 0.6)

        notes = [line for line in _lines_in(turned) if within(line)]
        level = [line for line in lines if within(line)]
        if _evidence(notes) > max(_evidence(level), _LEAST_NOTE * view.size):
            lines = [line for line in lines if not within(line)] + notes
    return lines


def _evidence(lines: list[FoundLine]) -> float:
    return sum(line.confidence * float(np.hypot(*(line.baseline[-1] - line.baseline[0]))) for line in lines)
