"""Which way up a page is, and whether it is mirrored.

The model knows that only for the script of its true pages. So a page is turned over or flipped only if it then reads as
such writing does, beyond doubt. Any other page stays as it lies, and has come to no harm.
"""

from dataclasses import dataclass

from ..imaging import Grey
from .network import LineNetwork
from .orientation import HALF_WAY_DEG, LEAST_TO_TURN, between, busiest, level_view
from .views import View, Viewer

#: Mean logits that writing is upright, in a familiar script, and not mirrored. Nearly all pages of the books that were
#: set aside reach them as they are, and none does turned or flipped.
_UPRIGHT, FAMILIAR_SCRIPT, _UNMIRRORED = 4.0, 2.5, 4.0
#: Some scripts pass for Latin when they are both turned and flipped, so for that a page must look this clearly wrong.
_INVERTED = -1.0


@dataclass(frozen=True)
class Stance:
    """How a page was taken to lie; and what would be right instead, where the user's word kept it from that."""

    viewer: Viewer
    view: View
    seems_upside_down: bool = False
    seems_mirrored: bool = False


def find_stance(grey: Grey, network: LineNetwork, quarter_turns: int | None, mirror: str = "no") -> Stance:
    """With `mirror` "auto", a mirror image is flipped, unless the turn is given."""
    viewer = Viewer(grey, network, mirrored=mirror == "yes")
    given = None if quarter_turns is None else -90.0 * quarter_turns
    view = level_view(viewer, given)
    if view.amount < LEAST_TO_TURN or _reads_right(view):
        return Stance(viewer, view)
    on_its_side = abs(between(view.degrees - (given or 0), 360)) > HALF_WAY_DEG
    turn, flip = _remedy(viewer, view)
    if on_its_side and not (turn or flip):  # it is turned in any case, so neither way is the careful one
        turn = view.uprightness() < 0
    may_turn, may_flip = given is None or on_its_side, given is None and mirror == "auto"
    if (turn or flip) and (may_turn or not turn) and (may_flip or not flip):
        viewer.mirrored ^= flip
        other = viewer.look(view.scale, _angle(view, turn, flip))
        if on_its_side or (other.uprightness() > view.uprightness() * turn and other.familiarity > FAMILIAR_SCRIPT):
            return Stance(viewer, other)
        viewer.mirrored ^= flip
        return Stance(viewer, view)
    return Stance(viewer, view, seems_upside_down=turn, seems_mirrored=flip)


def is_upright(uprightness: float, familiarity: float) -> bool:
    """Whether writing with these mean logits is known to be."""
    return uprightness > _UPRIGHT and familiarity > FAMILIAR_SCRIPT


def _reads_right(view: View) -> bool:
    return is_upright(view.uprightness(), view.familiarity) and view.mirroredness < -_UNMIRRORED


def _remedy(viewer: Viewer, view: View) -> tuple[bool, bool]:
    """Whether to turn the view over, and whether to flip it. Each is tried on the page's densest writing."""
    around, upright, back = busiest(view, view.text, view.scale), view.uprightness(), view.mirroredness > -_UNMIRRORED
    for turn, flip, likely in (
        (True, False, upright < _UPRIGHT / 2),
        (False, True, back and upright > _INVERTED),
        (True, True, back and upright <= _INVERTED),
    ):
        if likely:
            viewer.mirrored ^= flip
            trial = viewer.look(view.scale, _angle(view, turn, flip), around)
            viewer.mirrored ^= flip
            if trial.amount >= LEAST_TO_TURN and _reads_right(trial):
                return turn, flip
    return False, False


def _angle(view: View, turn: bool, flip: bool) -> float:
    return (-view.degrees if flip else view.degrees) + 180 * turn
