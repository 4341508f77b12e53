"""Finding the scale and the angle at which the network should see a page: with level lines, either way up."""

import cv2
import numpy as np

from ..imaging import Array, Points, apply
from .network_inputs import InputMaker, NetworkInput
from .signals import COARSE, SIZE

#: The first look has this many pixels. Each further one is this many times closer.
_COARSE_PASS_PIXELS, _CLOSER = 1.6e5, 2.45
#: The first look cannot show hairlines. Under this amount of writing, in sizes, it may have seen only their heading;
#: and under this mean logit, only stains or a picture.
_PLENTY, _CLEAR = 30.0, 2.0
#: In pixels: the smallest writing that the network can measure.
_MEASURABLE = 7.0
#: Writing that is seen under this share of `SIZE` is taken for up to a third larger than it is.
_WELL_MEASURED = 0.8
#: A page is read up to this many times larger than `SIZE`, which finds 0.4% more lines right on the books set aside;
#: but not with more pixels than this, since a dense page takes long enough.
_LARGER, _CHEAP_PIXELS = 1.1, 1.3e6
#: Lines that are turned further than this lie nearer to the next quarter turn.
HALF_WAY_DEG = 45
#: Grey levels. Darker marks count no more, so that an edge does not outweigh pale writing.
_ROUGHEST = 12
#: Small writing is enlarged no more than this, since that adds nothing to see.
_MOST_ENLARGED = 3.0
#: A view is good enough when the right scale is within these factors of its own, and its rows within this angle.
_SCALE_SLACK, _ANGLE_SLACK_DEG = (0.78, 1.17), 5.0
#: In sizes: with less writing than this, about a word, a page is taken as it lies.
LEAST_TO_TURN = 4.0


def level_view(viewer: InputMaker, degrees: float | None) -> NetworkInput:
    """The page at the network's own size, with its lines about level. `degrees` is the angle that was given for it."""
    return _working_view(viewer, _low_resolution_pass(viewer, degrees or 0.0), degrees)


def between(degrees: float, period: float) -> float:
    """The equal angle that is nearest to 0."""
    return (degrees + period / 2) % period - period / 2


def _low_resolution_pass(viewer: InputMaker, degrees: float) -> NetworkInput:
    """A small view in which the writing can be measured, if there is any."""
    scale = min(float(np.sqrt(_COARSE_PASS_PIXELS / _area(viewer))), 1.0)
    view = viewer.look(scale, degrees)
    if (view.amount < _PLENTY or view.clearness < _CLEAR) and scale < 1:
        scale = min(scale * _CLOSER, 1.0)
        view = max(viewer.look(scale, degrees), view, key=lambda own: own.amount * own.clearness)
    if view.amount >= LEAST_TO_TURN:
        if view.size * view.scale >= _MEASURABLE:
            return view
        closer = min(SIZE / view.size, _MOST_ENLARGED)
        return viewer.look(closer, degrees, busiest(view, view.text, closer))
    # A huge sheet may have writing that is too small to show yet. It would be where the shades change most.
    rough = cv2.morphologyEx(view.image, cv2.MORPH_BLACKHAT, np.ones((3, 3), np.uint8))
    rough = cv2.resize(np.minimum(rough, _ROUGHEST), view.text.shape[::-1], interpolation=cv2.INTER_AREA)
    while scale * _CLOSER <= 1:
        scale *= _CLOSER
        close = viewer.look(scale, degrees, busiest(view, rough, scale))
        if close.amount >= LEAST_TO_TURN:
            return close
    return view


def busiest(view: NetworkInput, cells: Array, scale: float) -> Points:
    """The corners, in the scan, of a low-resolution pass at this scale, where the view's coarse cells sum highest."""
    side = np.sqrt(_COARSE_PASS_PIXELS) / scale
    count = max(1, round(side * view.scale / COARSE))
    density = cv2.blur(cells.astype(np.float32), (count, count), borderType=cv2.BORDER_CONSTANT)
    centre = apply(view.map_to_scan(COARSE), np.array([cv2.minMaxLoc(density)[3]], float))
    return centre + side / 2 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])


def _size(viewer: InputMaker, view: NetworkInput, degrees: float) -> float:
    """The size of a view's writing, from a close look at some of it where that is cheaper than the whole page."""
    scale = min(SIZE / view.size, _MOST_ENLARGED)
    if view.scale > _WELL_MEASURED * scale or _area(viewer) * scale**2 < _CLOSER * _COARSE_PASS_PIXELS:
        return view.size
    close = viewer.look(scale, degrees, busiest(view, view.text, scale))
    return close.size if close.amount >= LEAST_TO_TURN else view.size


def _area(viewer: InputMaker) -> float:
    return float((np.ptp(viewer.outline, axis=0) + 1).prod())


def _reading_scale(viewer: InputMaker, size: float) -> float:
    cheap = float(np.sqrt(_CHEAP_PIXELS / _area(viewer)))
    return min(max(cheap, SIZE / size), _LARGER * SIZE / size)


def _working_view(viewer: InputMaker, view: NetworkInput, given: float | None) -> NetworkInput:
    """The whole page at the network's own size, with level lines; perhaps upside down."""
    for first in (True, False, False):
        if not view.text.any() and (not first or view.scale >= SIZE / view.size):
            break
        size, degrees = view.size, given or 0.0
        if view.amount >= LEAST_TO_TURN:
            off = between(view.degrees + view.axis() - degrees, 180)
            if abs(off) > HALF_WAY_DEG and view.uprightness(degrees + off - view.degrees) < 0:
                off += 180
            square = 90 * round(off / 90)
            degrees += square if abs(off - square) < _ANGLE_SLACK_DEG else off
            size = _size(viewer, view, degrees) if first else size
        scale = min(_reading_scale(viewer, size), _MOST_ENLARGED)
        right_angle = abs(between(degrees - view.degrees, 180)) < 2 * _ANGLE_SLACK_DEG
        if not first and right_angle and _SCALE_SLACK[0] < scale / view.scale < _SCALE_SLACK[1]:
            break
        view = viewer.look(scale, degrees)
        if view.scale < scale:  # as large as a view may be
            break
    return view
