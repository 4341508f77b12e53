"""Which image a layout was drawn on: its scan, or one of that scan's corrected images.

Editors drop all metadata, and keep the scan's name for the corrected image. So only the size and the lines can tell.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from ...imaging import Array, Points, compose, framed, levelling
from ...layout import Layout
from ...results import PageResult
from ..stores.exported_geometry import ImageGeometry, geometry_of_result
from ..stores.geometry import mover

#: Points at which two baselines are compared.
_SAMPLES = 8
#: Pixels. A baseline that lies this near to one of ours has only been rounded.
_UNTOUCHED = 1.0
#: Main bodies. A baseline that lies this near to one of ours, end to end, is the same line.
_SAME_LINE = 1.0
#: A view shows the layout's lines if it has this share of them.
_MOST_LINES = 0.5
#: Weight of the distance from end to end, beside that across the line. People disagree far more on where a line ends.
_ALONG = 0.25
#: Where no line is untouched, a view has to lie this much nearer than the scan.
_NEARER = 0.75
#: Pixels by which the sizes of two images may differ by chance.
_BY_CHANCE = 2
#: Proportions that differ by less than this share could be the scan's, as `Layout.scale_to` has it; by less than the
#: second, and at more than the third times its size, they are those of a larger copy.
_LIKE_SHAPE, _SAME_SHAPE, _ENLARGED = 0.02, 0.002, 1.1
#: Degrees by which another release or model may have measured the skew otherwise, and the steepest shear.
_OTHER_SKEW, _STEEPEST = 1.0, 2.5
_OUR_LINE = re.compile(r"l\d{3}")


@dataclass(frozen=True)
class Match:
    """`is_sure` is false where the size is the view's, but the lines are not."""

    view: ImageGeometry
    is_sure: bool = True


def matching_image(
    layout: Layout,
    size: tuple[int, int],
    known: Iterable[Iterable[ImageGeometry]],
    redo: Callable[[str | None], PageResult],
) -> Match | None:
    """None for a layout of the scan itself, which has this `size`, and for one that fits nothing.

    `known` are groups of stored views, the most trusted first. `redo` corrects the scan again without a layout, to
    this kind of page image or else the usual one.
    """
    drawn_on = round(layout.width), round(layout.height)
    given = _sampled([line.as_drawn for line in layout.lines if len(line.baseline) >= 2])
    is_odd = np.abs(np.subtract(drawn_on, size)).max() > _BY_CHANCE
    may_be_scan = not all(drawn_on) or abs(_stretch(drawn_on, size)) <= _LIKE_SHAPE
    by_size = None

    def groups() -> Iterator[tuple[Iterable[ImageGeometry], bool]]:
        yield from ((views, True) for views in known)
        if _may_be_corrected(layout, drawn_on, size):
            usual = geometry_of_result(redo(None))
            yield [usual], True
            other = geometry_of_result(redo("sheared" if usual.page.image_kind == "layout" else "layout"))
            yield [other], True
            yield [*_resized(usual, drawn_on), *_resized(other, drawn_on)], False

    for views, is_exact in groups() if all(drawn_on) else ():
        fits = [(_Fit.of(given, view, _on_image(view)), view) for view in views if view.size == drawn_on]
        if not fits:
            continue
        fit, view = min(fits, key=lambda pair: (-pair[0].untouched.sum(), pair[0].distance))
        is_telling = is_exact and is_odd
        if may_be_scan and not is_telling:
            scaled = [line.baseline * np.divide(drawn_on, view.scan_size) for line in view.lines]
            on_scan = _Fit.of(given, view, scaled)
            if not fit.beats(on_scan):
                if is_exact and on_scan.shows_most:
                    return None
                continue
        if fit.shows_most or (is_telling and not len(given)):
            return Match(view)
        if is_exact:
            by_size = by_size or Match(view, is_sure=False)
    return by_size


@dataclass(frozen=True)
class _Fit:
    """How near the given baselines lie to a page's own."""

    untouched: Array  # for each given line
    shows_most: bool
    distance: float  # in main bodies

    @staticmethod
    def of(given: Array, view: ImageGeometry, baselines: Sequence[Points]) -> "_Fit":
        if not len(given) or not baselines:
            return _Fit(np.zeros(len(given), bool), False, np.inf)
        body, own = float(np.median([line.main_body_px for line in view.lines])), _sampled(baselines)
        both_ways = np.concatenate([own, own[:, ::-1]])
        along = np.array([np.linalg.norm(both_ways - line, axis=2).mean(axis=1).min() for line in given])
        tree = shapely.STRtree([shapely.linestrings(baseline) for baseline in baselines])
        _, across = tree.query_nearest(shapely.points(given.reshape(-1, 2)), return_distance=True, all_matches=False)
        distance = np.minimum(across / body, 1).mean() + _ALONG * np.minimum(along / body, 2 * _SAME_LINE).mean()
        return _Fit(along < _UNTOUCHED, bool(np.mean(along < _SAME_LINE * body) >= _MOST_LINES), float(distance))

    def beats(self, other: "_Fit") -> bool:
        """Lines that no one has touched settle it."""
        lead = int(self.untouched.sum()) - int(other.untouched.sum())
        return lead > 0 if lead else self.distance < _NEARER * other.distance


def _on_image(view: ImageGeometry) -> list[Points]:
    return [mover(view.page, line)(line.baseline, False) for line in view.lines]


def _sampled(baselines: Sequence[Points]) -> Array:
    lines = np.array([shapely.linestrings(baseline) for baseline in baselines], object)
    at = shapely.line_interpolate_point(lines[:, None], np.linspace(0, 1, _SAMPLES), normalized=True)
    return shapely.get_coordinates(at).reshape(-1, _SAMPLES, 2)


def _stretch(drawn_on: tuple[int, int], size: tuple[int, int]) -> float:
    return size[0] * drawn_on[1] / (size[1] * drawn_on[0]) - 1


def _may_be_corrected(layout: Layout, drawn_on: tuple[int, int], size: tuple[int, int]) -> bool:
    """Whether it is worth correcting the page to find out. A corrected image holds the whole scan, at its scale."""
    if drawn_on == size:  # as nearly all layouts are
        return any(_OUR_LINE.fullmatch(line.id) for line in layout.lines)
    growth = drawn_on[0] * drawn_on[1] / (size[0] * size[1])
    return growth >= 1 and not (abs(_stretch(drawn_on, size)) < _SAME_SHAPE and growth > _ENLARGED**2)


def _resized(view: ImageGeometry, size: tuple[int, int]) -> Iterator[ImageGeometry]:
    """Views of this size that other settings could have given. The height tells the skew, the width the shear."""
    down = view.page.to_image[1, :2]
    across = view.page.to_image[0, :2] - (view.page.to_image[0, :2] @ down) * down
    span = np.subtract(view.scan_size, 1)
    steps = round(2 * np.radians(_OTHER_SKEW) * span.max())  # each moves a corner by half a pixel
    for turns in (np.linspace(0, way * _OTHER_SKEW, steps) for way in (1, -1)):
        levels = (compose(levelling(turn), np.c_[[across, down], (0, 0)]) for turn in turns)
        level = next((own for own in levels if framed(own, *view.scan_size)[1][1] == size[1]), None)
        if level is None:
            continue
        for shear in _shears(level[:, :2], span, size[0]) if view.page.image_kind != "layout" else [0.0]:
            to_image, (width, _) = framed(compose(np.array([[1, shear, 0], [0, 1, 0]]), level), *view.scan_size)
            if abs(width - size[0]) <= _BY_CHANCE:
                page = replace(view.page, to_image=to_image, leaf_to_image=())
                yield replace(view, page=replace(page, image_width=size[0], image_height=size[1]))


def _shears(level: Array, span: Array, width: int) -> list[float]:
    """The two with which the level page comes nearest to this width: it grows whichever way the page is sheared."""
    shears = np.linspace(-_STEEPEST, _STEEPEST, round(10 * _STEEPEST * span.max()))
    widths = np.abs(level[0] + shears[:, None] * level[1]) @ span
    sides = np.split(np.arange(len(shears)), [widths.argmin()])
    return [float(shears[side[np.abs(widths[side] - (width - 1.5)).argmin()]]) for side in sides if len(side)]
