"""Which way up a page is, and whether it is mirrored.

The model knows that only for the script of its ground-truth pages, and some Hebrew hands look much like Latin once
they are turned or flipped. So the model only proposes a remedy. Unless its own evidence is beyond doubt, the page must
also become legible. Any other page stays as it lies, and has come to no harm.
"""

from collections.abc import Callable
from dataclasses import dataclass

from ..imaging import Grey, Points
from .network import LineNetwork
from .network_inputs import InputMaker, NetworkInput
from .scale_and_angle import HALF_WAY_DEG, LEAST_TO_TURN, between, busiest, level_view

#: Whether a recogniser can read the writing in an image, as it lies.
IsLegible = Callable[[Grey], bool]

#: Mean logits that writing is upright, in a familiar script, and not mirrored. Nearly all pages of the validation books
#: reach them as they are, and none does turned or flipped.
_UPRIGHT, SURELY_FAMILIAR, _UNMIRRORED = 4.0, 1.3, 4.0
#: What a remedy must gain in the logit that it mends, as print does; from where a page that stays as it lies gets a
#: warning, which few Hebrew pages reach; and from where the gain is proof enough, as for most Latin hands.
_LEAST_GAIN, _LIKELY_GAIN, _SURE_GAIN = 4.0, 10.0, 17.0
#: The recogniser sees the writing this many times larger than the model does.
_CLOSER = 1.5
#: A far backhand looks mirrored, but no longer once it is sheared this much to the right. A mirror image still does.
_LEAN = 0.45
#: Mean logits from which a page is perhaps mirrored, and surely; and from which it is not what shows through the leaf.
_MAYBE_MIRRORED, _SURELY_MIRRORED, _ON_THIS_SIDE = -1.0, 2.0, 2.0


@dataclass(frozen=True)
class Orientation:
    """How a page was taken to lie; and what would be right instead, where doubt or the user kept it from that."""

    viewer: InputMaker
    view: NetworkInput
    seems_upside_down: bool = False
    seems_mirrored: bool = False
    is_illegible: bool = False  # even with the remedy, so the model cannot judge single lines either


@dataclass(frozen=True)
class _Remedy:
    turn: bool = False
    flip: bool = False
    gain: float = 0.0


def find_orientation(
    grey: Grey, network: LineNetwork, quarter_turns: int | None, mirror: str = "no", is_legible: IsLegible | None = None
) -> Orientation:
    """With `mirror` "auto", a mirror image is flipped, unless the turn is given."""
    viewer = InputMaker(grey, network, mirrored=mirror == "yes")
    given = None if quarter_turns is None else -90.0 * quarter_turns
    view = level_view(viewer, given)
    if view.amount < LEAST_TO_TURN or _reads_right(view):
        return Orientation(viewer, view)
    around = busiest(view, view.text, view.scale)
    remedy = _remedy(viewer, view, around)
    turn, flip = remedy.turn, remedy.flip
    if not flip and abs(between(view.degrees - (given or 0), 360)) > HALF_WAY_DEG:
        # It is turned in any case, so neither way is the careful one.
        return Orientation(viewer, _tried(viewer, view, True, False) if turn or view.uprightness() < 0 else view)
    is_wanted = given is None and (mirror == "auto" if flip else turn)
    is_proved = is_wanted and (
        (remedy.gain >= _SURE_GAIN and (not flip or _stays_mirrored(viewer, view, turn, around)))
        or bool(is_legible and is_legible(_tried(viewer, view, turn, flip, around, _CLOSER).image))
    )
    if is_proved:
        other = _tried(viewer, view, turn, flip)
        # The densest writing may be only a part that lies the other way.
        is_better = flip or other.uprightness() > view.uprightness() + _LEAST_GAIN
        return Orientation(viewer.flipped() if flip else viewer, other if is_better else view)
    is_likely = remedy.gain > _LIKELY_GAIN
    return Orientation(viewer, view, is_likely and not flip, is_likely and flip, is_wanted)


def _reads_right(view: NetworkInput) -> bool:
    is_upright = view.amount >= LEAST_TO_TURN and view.uprightness() > _UPRIGHT
    return is_upright and view.familiarity > SURELY_FAMILIAR and view.mirroredness < -_UNMIRRORED


def _remedy(viewer: InputMaker, view: NetworkInput, around: Points) -> _Remedy:
    """What makes the writing `around` read right, if anything does."""
    standing = view
    if view.uprightness() < _UPRIGHT:
        turned = _tried(viewer, view, True, False, around)
        if (gain := turned.uprightness() - view.uprightness()) > _LEAST_GAIN:
            if _reads_right(turned):
                return _Remedy(turn=True, gain=gain)
            standing = turned
    turn = standing is not view
    least = _SURELY_MIRRORED if turn else _MAYBE_MIRRORED
    if standing.mirroredness > least and standing.clearness > _ON_THIS_SIDE:
        flipped = _tried(viewer, view, turn, True, around)
        if _reads_right(flipped):
            return _Remedy(turn, True, standing.mirroredness - flipped.mirroredness)
    return _Remedy()


def _stays_mirrored(viewer: InputMaker, view: NetworkInput, turn: bool, around: Points) -> bool:
    leaning = viewer.look(view.scale, view.degrees + 180 * turn, around, _LEAN)
    return (turn or view.mirroredness > _SURELY_MIRRORED) and leaning.mirroredness > _MAYBE_MIRRORED


def _tried(
    viewer: InputMaker, view: NetworkInput, turn: bool, flip: bool, around: Points | None = None, closer: float = 1.0
) -> NetworkInput:
    side, degrees = (viewer.flipped(), -view.degrees) if flip else (viewer, view.degrees)
    return side.look(closer * view.scale, degrees + 180 * turn, around)
