"""Which way up a page is, and whether it is mirrored.

The model knows that only for the script of its ground-truth pages. So a page is turned over or flipped only if it then
reads as such writing does, beyond doubt. Any other page stays as it lies, and has come to no harm.
"""

from dataclasses import dataclass

from ..imaging import Grey, Points
from .network import LineNetwork
from .network_inputs import InputMaker, NetworkInput
from .scale_and_angle import HALF_WAY_DEG, LEAST_TO_TURN, between, busiest, level_view
from .signals import TEXT

#: Mean logits that writing is upright, in a familiar script, and not mirrored. Nearly all pages of the books that were
#: set aside reach them as they are, and none does turned or flipped.
_UPRIGHT, SURELY_FAMILIAR, _UNMIRRORED = 4.0, 1.3, 4.0
#: Hebrew cursive that is upside down looks much like Latin, so a page is turned or flipped only to reach this.
_FAMILIAR_TO_TURN = 2.5
#: Some scripts pass for Latin when they are both turned and flipped, so for that a page must look this clearly wrong.
_INVERTED = -1.0
#: And this clearly to be turned. Upright Hebrew pages reach -2.1 at most, and Latin hands upside down -3.9 or less.
_SURELY_INVERTED = -3.0
#: Writing is turned over only if it gains this much in the first. Nine Latin hands in ten gain over 14.
TURN_GAIN = 10.0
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


def find_orientation(grey: Grey, network: LineNetwork, quarter_turns: int | None, mirror: str = "no") -> Orientation:
    """With `mirror` "auto", a mirror image is flipped, unless the turn is given."""
    viewer = InputMaker(grey, network, mirrored=mirror == "yes")
    given = None if quarter_turns is None else -90.0 * quarter_turns
    view = level_view(viewer, given)
    if view.amount < LEAST_TO_TURN or _reads_right(view):
        return Orientation(viewer, view)
    on_its_side = abs(between(view.degrees - (given or 0), 360)) > HALF_WAY_DEG
    turn, flip = _remedy(viewer, view)
    if flip and given is None and mirror == "auto" and _stays_mirrored(viewer, view, turn):
        return Orientation(viewer.flipped(), _tried(viewer, view, turn, flip))
    if on_its_side and not flip:  # it is turned in any case, so neither way is the careful one
        return Orientation(viewer, _tried(viewer, view, True, False) if turn or view.uprightness() < 0 else view)
    if turn and not flip and given is None:
        other = _tried(viewer, view, turn, flip)
        # The densest writing may be only a part that lies the other way.
        return Orientation(viewer, other if other.uprightness() > view.uprightness() + TURN_GAIN else view)
    return Orientation(
        viewer, view, seems_upside_down=turn and not flip and view.uprightness() < _INVERTED, seems_mirrored=flip
    )


def _reads_right(view: NetworkInput) -> bool:
    return view.uprightness() > _UPRIGHT and view.familiarity > SURELY_FAMILIAR and view.mirroredness < -_UNMIRRORED


def _is_remedied(view: NetworkInput) -> bool:
    return view.amount >= LEAST_TO_TURN and _reads_right(view) and view.familiarity > _FAMILIAR_TO_TURN


def _remedy(viewer: InputMaker, view: NetworkInput) -> tuple[bool, bool]:
    """Whether to turn the view over, and whether to flip it. Each is tried on the page's densest writing."""
    around, standing = busiest(view, view.text, view.scale), view
    if view.uprightness() < _INVERTED:
        standing = _tried(viewer, view, True, False, around)
        is_latin = view.familiarity > SURELY_FAMILIAR  # that is familiar either way up
        if is_latin and view.uprightness() < _SURELY_INVERTED and _is_remedied(standing):
            return True, False
    turn = standing is not view
    least = _SURELY_MIRRORED if turn else _MAYBE_MIRRORED
    if standing.text.any() and standing.mirroredness > least and standing.cells[TEXT].mean() > _ON_THIS_SIDE:
        flipped = _tried(viewer, view, turn, True, around)
        if _is_remedied(flipped):
            return turn, True
    return False, False


def _stays_mirrored(viewer: InputMaker, view: NetworkInput, turn: bool) -> bool:
    leaning = viewer.look(view.scale, view.degrees + 180 * turn, busiest(view, view.text, view.scale), _LEAN)
    return (turn or view.mirroredness > _SURELY_MIRRORED) and leaning.mirroredness > _MAYBE_MIRRORED


def _tried(
    viewer: InputMaker, view: NetworkInput, turn: bool, flip: bool, around: Points | None = None
) -> NetworkInput:
    side, degrees = (viewer.flipped(), -view.degrees) if flip else (viewer, view.degrees)
    return side.look(view.scale, degrees + 180 * turn, around)
