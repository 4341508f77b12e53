"""Random views of pages, which are what the network learns from."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import cv2
import numpy as np

from deslant_core.imaging import Array, Grey, Points
from deslant_core.line_model import SIZE

from ..ground_truth import book_of
from . import wear
from .additions import add_glosses, add_note, free_of
from .composing import compose_page
from .hands import Hand, Random, any_hand, cut_figures, cut_hand, pen_hand
from .pages import LabelledLine, LabelledPage
from .registers import compose_register
from .ruling import add_ruling
from .scripts import LATIN
from .typesetting import set_hand

WIDTH, HEIGHT = 352, 256
#: Shares of the views: from composed pages, composed registers, and upright pages of other scripts.
_COMPOSED, _REGISTERS, _UPRIGHT = 0.27, 0.1, 0.1
#: Shares of the views: at any size and angle; and turned but at the working size, of any page and of the last kind.
_SURVEY, _TURNED, _UPRIGHT_TURNED = 0.11, 0.09, 0.4
#: Share of the views of a familiar script that are mirrored, and of views of a heading that are scaled to suit it.
_MIRRORED, _FOR_HEADING = 0.07, 0.35
#: Composed pages for each true one, and at most; and how many of those come to a register.
_COMPOSED_PER_PAGE, _MOST_COMPOSED, _PER_REGISTER = 2, 1500, 3
#: Their shares in true hands, Latin fonts, other scripts and invented ones.
_KINDS = (0.28, 0.2, 0.44, 0.08)
#: Hands that are made of each script's fonts. Scripts that differ most from Latin, and from their fonts, get more.
_HANDS, _MORE_HANDS = 16, {"greek": 68, "hebrew": 42, "naskh": 28, "latin": 42}


@dataclass(frozen=True)
class Patch:
    """`degrees` is the clockwise turn of the view, and `size` that of its writing in pixels."""

    image: Grey
    lines: list[LabelledLine]
    degrees: float
    size: float
    complete: bool
    rules: list[Points]
    may_be_ruled: bool  # by rules that are not among those
    mirrored: bool = False


class Patches:
    """An endless supply of views of ground-truth pages, and of pages composed from their lines and from fonts."""

    def __init__(
        self,
        pages: Sequence[LabelledPage],
        upright: Sequence[LabelledPage],
        fonts: Sequence[tuple[str, Path]],
        seed: int,
    ) -> None:
        random = np.random.default_rng([seed, 0])
        self._pages, self._upright, self._chances = pages, upright, chances_of(pages)
        own = [cut_hand(page, random) for page in pages]
        self._own = {page.name: hand for page, hand in zip(pages, own, strict=True) if hand}
        typeset = _typeset(fonts, random)
        drawn = [set_hand("latin", None, random), *(pen_hand(slant, random) for slant in range(-60, 61, 4))]
        latin = typeset.get("latin", []) + drawn
        self._hands = list(self._own.values()) or latin
        self._figures = [set_hand("figures", None, random), *typeset.get("figures", []), *typeset.get("capitals", [])]
        self._figures += [hand for page in pages if (hand := cut_figures(page, random))]
        foreign = [hand for script, hands in typeset.items() if script not in LATIN for hand in hands]
        foreign += [hand for page in upright if (hand := cut_hand(page, random))]
        count, self.composed = min(_COMPOSED_PER_PAGE * len(pages), _MOST_COMPOSED), []
        for kind in random.choice(len(_KINDS), count, p=_KINDS):
            hand = any_hand((self._hands, latin, foreign or self._hands, self._hands)[kind], random)
            hand = hand.scrambled(random) if kind == 3 else hand
            others = self._hands if hand.familiar else [hand]
            self.composed.append(compose_page(hand, others, self._figures, self._true_page(random), random))
        self.registers = [
            compose_register(any_hand(hands, random), hands, self._figures, self._true_page(random), random)
            for hands in [self._hands] * -(-count // _PER_REGISTER)
        ]

    def draw(self, random: Random) -> Patch:
        """One view, with everything that is added to it."""
        made, shares = (self.composed, self.registers, self._upright, ()), (_COMPOSED, _REGISTERS, _UPRIGHT)
        pages = made[int(np.cumsum(shares).searchsorted(random.random()))]
        page = pages[int(random.integers(len(pages)))] if pages else self._true_page(random)
        size, degrees = _size_and_angle(_UPRIGHT_TURNED if pages and pages is self._upright else _TURNED, random)
        largest = max(page.lines, key=lambda line: line.size, default=None)
        if pages is self.composed and largest and largest.size > 1.8 * page.size and random.random() < _FOR_HEADING:
            size *= (page.size / largest.size) ** random.choice([0, 1])
            patch = view(page, size, degrees, random, largest)
        else:
            patch = view(page, size, degrees, random)
        familiar = all(line.familiar for line in patch.lines)
        if abs(degrees) < 10 and size > 0.7 * SIZE and familiar:
            if random.random() < 0.24:
                hand = any_hand(self._hands, random)
                hand = self._own.get(page.name, hand) if random.random() < 0.5 else hand
                patch.lines.extend(add_glosses(patch.image, patch.lines, size, hand, random))
            if random.random() < 0.15 and patch.complete:
                hand = any_hand(self._figures if random.random() < 0.4 else self._hands, random)
                patch.lines.extend(add_note(patch.image, patch.lines, size, hand, random))
        patch = self._worn(patch, random)
        return _mirrored(patch) if familiar and random.random() < _MIRRORED else patch

    def _true_page(self, random: Random) -> LabelledPage:
        return self._pages[random.choice(len(self._pages), p=self._chances)]

    def _worn(self, patch: Patch, random: Random) -> Patch:
        image, size, empty = patch.image, patch.size, random.random() < 0.03
        if empty:
            image, patch = wear.paper_of(image, 2 * size), replace(patch, lines=[], complete=True, rules=[])
        elif random.random() < 0.13:
            image = wear.fade(image, patch.lines, size, random)
        elif random.random() < 0.05:
            image = wear.hairlines(image, size, random)
        if empty or random.random() < 0.2:
            other = view(self._true_page(random), size * random.uniform(0.9, 1.1), -patch.degrees, random)
            image = wear.show_through(image, other.image, size, random.uniform(0.1, 0.5 if empty else 0.42), random)
        if random.random() < (0.05 if patch.rules else 0.3):
            patch.rules.extend(add_ruling(image, patch.lines, size, patch.degrees, random))
        if random.random() < 0.15:
            image = wear.clutter(image, free_of(patch.lines, image), size, random)
        return replace(patch, image=wear.scan(image, random))


def chances_of(pages: Sequence[LabelledPage]) -> Array:
    """How often each is drawn. A full page counts for more than a bare one, and a long book for less than its pages."""
    books = Counter(book_of(page.name) for page in pages)
    weights = np.array([len(page.lines) ** 0.3 / books[book_of(page.name)] ** 0.3 for page in pages])
    return weights / weights.sum()


def _typeset(fonts: Sequence[tuple[str, Path]], random: Random) -> dict[str, list[Hand]]:
    files: dict[str, list[Path]] = {}
    for script, file in fonts:
        files.setdefault(script, []).append(file)
    return {
        script: [set_hand(script, own[n % len(own)], random) for n in range(_MORE_HANDS.get(script, _HANDS))]
        for script, own in files.items()
    }


def _mirrored(patch: Patch) -> Patch:
    """The whole view as film shows it from behind. Show-through then reads the right way, and is told by its blur."""

    def flipped(points: Points) -> Points:
        return (points * (-1, 1) + (WIDTH - 1, 0))[::-1]

    lines = [replace(line, baseline=flipped(line.baseline), polygon=flipped(line.polygon)) for line in patch.lines]
    image, rules = cv2.flip(patch.image, 1), [flipped(rule) for rule in patch.rules]
    return replace(patch, image=image, lines=lines, rules=rules, degrees=-patch.degrees, mirrored=True)


def view(page: LabelledPage, size: float, degrees: float, random: Random, on: LabelledLine | None = None) -> Patch:
    """Cut a patch whose writing has this size and angle, stretched, sheared and bent at random."""
    scale, stretch = size / page.size, float(np.exp(random.normal(0.03, 0.17)))
    shear = random.uniform(-0.6, 0.6) * (random.random() < 0.35) / (5 if page.rules else 1)
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    linear = scale * np.array([[cos, -sin], [sin, cos]]) @ [[stretch, shear], [0, 1]]
    shift = np.array([WIDTH, HEIGHT]) / 2 - linear @ _centre(page, scale, random, on)
    wave = random.uniform(0, 0.035) * (random.random() < 0.3), random.uniform(30, 130), random.uniform(0, 7)

    def bend(x: Array) -> Array:
        return 2.5 * wave[0] * wave[1] * np.sin(x / wave[1] + wave[2])

    def moved(points: Points) -> Points:
        points = points @ linear.T + shift
        points[:, 1] += bend(points[:, 0])
        return points

    back = np.linalg.inv(linear)
    level = int(np.clip(np.floor(np.log2(1.25 / scale)), 0, len(page.pyramid) - 1))
    x = np.arange(WIDTH, dtype=np.float32)
    y = np.arange(HEIGHT, dtype=np.float32)[:, None] - (bend(x) + shift[1]).astype(np.float32)
    grid = [y * float(b / 2**level) + ((a * (x - shift[0]) + 0.5) / 2**level - 0.5).astype(np.float32) for a, b in back]
    surround = int(random.choice([page.paper, page.paper, 255, int(random.integers(50)), int(random.integers(256))]))
    image = cv2.remap(page.pyramid[level], grid[0], grid[1], cv2.INTER_LINEAR, borderValue=(surround,))

    seen = (np.array([[0, 0], [WIDTH, 0], [0, HEIGHT], [WIDTH, HEIGHT]]) - shift) @ back.T
    near = (page.boxes[:, :2] < seen.max(axis=0) + page.size) & (page.boxes[:, 2:] > seen.min(axis=0) - page.size)
    lines = [
        LabelledLine(moved(line.baseline), moved(line.polygon), line.size * scale, line.familiar)
        for line in (page.lines[i] for i in np.flatnonzero(near.all(axis=1)))
    ]
    return Patch(image, lines, degrees, size, page.complete, [moved(rule) for rule in page.rules], page.real)


def _size_and_angle(turned: float, random: Random) -> tuple[float, float]:
    kind, size = random.random(), SIZE * float(np.exp(random.normal(0, 0.22)))
    tilt = random.normal(0, 1.5) if random.random() < 0.8 else random.uniform(-14, 14)
    if kind < _SURVEY:
        size = float(np.exp(random.uniform(np.log(5), np.log(120))))
        return size, random.uniform(-180, 180) if random.random() < 0.4 else random.choice([0, 0, -90, 90, 180]) + tilt
    return size, tilt + (random.choice([180, 180, 180, 180, -90, 90]) if kind < _SURVEY + turned else 0)


def _centre(page: LabelledPage, scale: float, random: Random, on: LabelledLine | None) -> Points:
    """Mostly on a line, short ones as often as long ones, since each counts the same."""
    if not on and (not page.lines or (page.complete and random.random() < 0.15)):
        return random.uniform(0, page.image.shape[::-1])
    baseline = (on or page.lines[random.integers(len(page.lines))]).baseline
    return baseline[random.integers(len(baseline))] + random.uniform(-0.3, 0.3, 2) * (WIDTH, HEIGHT) / scale
