"""Taking the rules that the model found out of the scan, at its full size, and leaving the strokes that cross them.

How much light a rule lets through is read off where no stroke is near. A pixel on the rule would then, without it, lie
between its own shade and that shade with the light given back. Within those bounds it takes the shade of what crosses
the rule there. So pale ruling is divided out, and black or dotted ruling is bridged.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np
import shapely

from ...imaging import (
    Affine,
    Array,
    Grey,
    LineFrame,
    Points,
    kernel,
    local_fit,
    paired,
    sample,
    stretches,
    weighted_quantile,
)
from ...line_model import Found, FoundLine, line_middles

#: In sizes of the writing: how far to each side a rule is looked at; how far off the model may place it; and how far it
#: may run on beyond the ends that the model saw.
_REACH, _OFF, _BEYOND = 0.22, 0.09, 0.5
#: Samples along a rule to a size of the writing, and the samples in which its course is set right.
_SAMPLES, _BLOCK = 16, 12
#: Darkness, of 255. Paler ruling turns white with the paper; and a stroke is this much darker than what it lies on.
_FAINTEST, _STROKE = 10, 30
#: The quantile that stands for a rule's darker places, and for the dots of a dotted one.
_DARKER = 0.85
#: A rule shows by itself, with this share of its darkness, for so many sizes. A row of serifs or minims does not.
_SHOWN, _LEAST_SHOWN = 0.3, 1.0
#: A solid rule is at most this many times darker in places. Its grain adds this share and these grey levels.
_UNEVEN, _GRAIN = 2.1, (1.15, 4)
#: Share of a row's darkness that the rows beside it may have, as the rule passes from pixel to pixel.
_RIM = 0.5
#: At a leaf's edge, the paper changes by this share of its light.
_EDGE = 0.12
#: In sizes: how far an underline or a stroke through a line may overshoot it, and lie above and below its baseline.
_OVERSHOOT, _ABOVE, _BELOW = 0.8, 0.75, 0.35
#: If this many lines, and this share of them, have such a stroke for this share of their length, that is ruling.
_RULED_LINES, _RULED_SHARE, _RULED_LENGTH = 4, 0.4, 0.7
#: In sizes: a rule that comes no nearer to a line's main body shows in no line image.
_NEAR_LINES = 0.8


@dataclass(frozen=True)
class Rule:
    """In pixels of the scan. The profiles give its darkness, of 255, row by row across it, from `first` on."""

    course: Points
    first: int
    usual: Array
    darkest: Array
    is_edge: bool
    #: Whether the images keep it: it is an underline or a deletion, or far from all lines.
    stays: bool = False
    is_writing: bool = False

    @property
    def length(self) -> float:
        """From end to end."""
        return float(np.hypot(*(self.course[-1] - self.course[0])))


def measure_rules(grey: Grey, found: Found) -> tuple[Rule, ...]:
    """Those that show in a scan with dark ink."""
    rules = [rule for course in found.rules if (rule := _measured(grey, course, found.size))]
    if not (rules and found.lines):
        return tuple(replace(rule, stays=True) for rule in rules)
    middles = line_middles([line.baseline for line in found.lines], np.array([line.size for line in found.lines]))
    pairs = shapely.STRtree(shapely.linestrings(middles)).query(
        [shapely.linestrings(rule.course) for rule in rules], "dwithin", _NEAR_LINES * found.size
    )
    strokes, ruled = set(), set()
    for at, number in pairs.T.tolist():
        if share := _share_of_line(rules[at], found.lines[number]):
            strokes.add(at)
            ruled.update([number] if share > _RULED_LENGTH else [])
    if found.familiar and len(ruled) >= max(_RULED_LINES, _RULED_SHARE * len(found.lines)):
        strokes.clear()
    near = set(pairs[0].tolist()) - strokes
    return tuple(replace(rule, stays=at not in near, is_writing=at in strokes) for at, rule in enumerate(rules))


def tilt_of(rules: Sequence[Rule], to_level: Affine) -> float:
    """The skew that most of these rules have after that map, whether they run across the page or down it."""
    x, y = np.array([rule.course[-1] - rule.course[0] for rule in rules]).dot(to_level[:, :2].T).T
    return weighted_quantile((45 - np.degrees(np.arctan2(y, x))) % 90 - 45, x**2 + y**2)


def _share_of_line(rule: Rule, line: FoundLine) -> float:
    """How much of a line a rule runs along, if it begins and ends within it; else 0."""
    beyond = _OVERSHOOT + _BEYOND
    if rule.length > np.hypot(*np.ptp(line.baseline, axis=0)) + 2 * beyond * line.size:
        return 0.0
    frame = LineFrame(line.baseline)
    places = frame.from_image(rule.course[[0, -1]]) / line.size
    within = (places > (-beyond, -_ABOVE)) & (places < (frame.length / line.size + beyond, _BELOW))
    return rule.length / frame.length if within.all() else 0.0


def without_rules(grey: Grey, rules: Sequence[Rule], light: Grey | None = None) -> Grey:
    """The scan, with dark ink, as on plain paper. A white image `light` gets the light that the rules let through."""
    if not rules:
        return grey
    plain, light = grey.copy(), np.zeros((0, 0), np.uint8) if light is None else light
    for rule in rules:
        way = _way(rule.course)
        along, across = rule.course[:, ::way].T
        x = np.arange(max(np.ceil(along[0]), 0), min(along[-1], grey.shape[::-way][0])).astype(np.int64)
        steps, sides = np.array([1, grey.shape[1]])[::way].tolist(), grey.shape[::-way]
        top = np.interp(x, along, across) + rule.first
        _lift(plain.ravel(), light.ravel(), steps[0], steps[1], sides[0], sides[1], x, top, rule.usual, rule.darkest)
    return plain


def _way(course: Points) -> int:
    """1 for a rule that runs across the scan, and -1 for one that runs down it."""
    across, down = np.abs(course[-1] - course[0])
    return 1 if across >= down else -1


def _measured(grey: Grey, course: Points, size: float) -> Rule | None:
    way = _way(course)
    along, across = course[course[:, ::way][:, 0].argsort()][:, ::way].T
    reach, off, step = max(3, round(_REACH * size)), max(1, round(_OFF * size)), max(1.0, size / _SAMPLES)
    blocks = max(2, round((np.ptp(along) + 2 * _BEYOND * size) / step / _BLOCK))
    x = np.linspace(along[0] - _BEYOND * size, along[-1] + _BEYOND * size, blocks * _BLOCK)
    slope = (across[-1] - across[0]) / (along[-1] - along[0])
    y = np.interp(x, along, across - slope * along) + slope * x

    def look() -> tuple[Grey, Grey]:
        """The strip along the rule, and its darkness against the paper beside it."""
        rows = (y + np.arange(-reach, reach + 1)[:, None]).astype(np.float32)
        places = (np.tile(x.astype(np.float32), (len(rows), 1)), rows)[::way]
        strip = sample(grey, places[0].clip(0, grey.shape[1] - 1), places[1].clip(0, len(grey) - 1), 255)
        paper = cv2.morphologyEx(strip, cv2.MORPH_CLOSE, np.ones((2 * reach - 1, 3), np.uint8))
        return strip, 255 - cv2.divide(strip, np.maximum(paper, 1), scale=255)

    middle = slice(reach - off, reach + off + 1)
    lasting = np.sort(look()[1].reshape(2 * reach + 1, blocks, _BLOCK))[middle, :, _BLOCK // 4].astype(float)
    weights = (lasting - lasting.min(axis=0)) ** 2
    offsets = local_fit(
        np.arange(-off, off + 1) @ weights / (weights.sum(axis=0) + _FAINTEST**2), np.ones(blocks), 1.5, 0.0
    )
    y += np.interp(np.arange(len(x)), (np.arange(blocks) + 0.5) * _BLOCK, offsets)
    strip, darkness = look()
    ordered = np.sort(darkness)
    solid, usual = ordered[:, len(x) * 3 // 10], ordered[:, len(x) // 2]
    is_solid = solid[middle].max() > _FAINTEST / 2
    own = np.abs(np.arange(-reach, reach + 1)) <= max(1, off // 2 + (not is_solid))
    for start, end in zip(*stretches(solid > max(3, solid[middle].max() // 6)), strict=True):
        own[max(start - 1, 0) : end + 1] |= start < middle.stop and end > middle.start
    (rows,) = own.nonzero()
    own[rows[0] : rows[-1] + 1] = True
    crossed = (cv2.subtract(darkness, np.tile(solid[:, None], len(x)))[~own] > _STROKE).any(axis=0)
    bare = darkness[own].compress(np.convolve(crossed, np.ones(3), "same") == 0, axis=1)
    shown = bare.max(axis=0, initial=0) > max(_FAINTEST, _SHOWN * usual[own].max())
    if shown.sum() * step < _LEAST_SHOWN * size:
        return None
    darkest = np.sort(bare)[:, int(_DARKER * bare.shape[1])]
    usual = np.minimum(usual[own], darkest).astype(float)
    darkest = np.minimum(darkest, _UNEVEN * usual + _FAINTEST) if is_solid else darkest.astype(float)
    if darkest.max() < _FAINTEST:
        return None
    darkest = _GRAIN[0] * np.maximum(darkest, _RIM * cv2.dilate(darkest, np.ones((3, 1))).ravel()) + _GRAIN[1]
    sides = np.median(strip[[0, -1]], axis=1)
    kept = np.r_[0 : len(x) : _BLOCK // 2, len(x) - 1]
    course = paired(x[kept], y[kept])[:, ::way]
    return Rule(course, int(rows[0]) - reach, usual, darkest, bool(np.ptp(sides) > _EDGE * sides.max()))


@kernel
def _lift(
    grey: Grey, light: Grey, along: int, across: int, length: int, width: int, places: Array, tops: Array, usual: Array,
    darkest: Array,
) -> None:  # fmt: skip
    """The images are flat, with these steps along the rule and across it. `tops` is its first row at each place."""
    for n in range(len(places)):
        x, above, below = places[n], int(np.floor(tops[n])) - 1, int(np.ceil(tops[n])) + len(darkest)
        if above < 0 or below >= width:
            continue
        for y in range(above + 1, below):
            at = min(max(y - tops[n], 0.0), len(darkest) - 1.0)
            row, after, crossing = int(at), int(np.ceil(at)), 255
            for lean in range(-1, 2):  # a stroke shows on both sides, upright or leaning either way
                first = min(max(x + lean * ((y - above) * 2 // 3), 0), length - 1)
                second = min(max(x - lean * ((below - y) * 2 // 3), 0), length - 1)
                crossing = min(
                    crossing, max(grey[first * along + above * across], grey[second * along + below * across])
                )
            here = x * along + y * across
            shade, most = float(grey[here]), max(darkest[row], darkest[after])
            plain = max(shade, min(float(crossing), 255 * (shade + 1) / max(255 - most, 0.1)))
            grey[here] = np.uint8(plain)
            if len(light):
                own = min(255 * (shade + 1) / (plain + 1), 255 - usual[row] - (at - row) * (usual[after] - usual[row]))
                light[here] = min(light[here], np.uint8(own))
