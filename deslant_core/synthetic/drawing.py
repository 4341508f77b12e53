"""Script-like words and pages with known answers, for the demo, the tests and the benchmarks."""

from collections.abc import Callable
from dataclasses import dataclass

import cv2
import numpy as np

from ..imaging import Array, Grey, Points, apply, levelling, tangent
from .pen import strokes_of

TEXT = """the harbour master kept a full account of all the ships that came in with the tide and
of the timber salt and linen in their holds he noted the name of each captain and the dues that
were paid at the hall in the third month a storm broke the north wall and the parish built it
again with stone from the old mill the children rang the bell until the last boat had returned""".split()
_ENLARGED = 3  # strokes are drawn this much larger and reduced, for soft edges
#: Room in main bodies above and below a word's baseline.
_ABOVE, _BELOW = 2.2, 1.2


@dataclass(frozen=True)
class DrawnPage:
    """A page, with the baseline and the text of each line in reading order."""

    image: Grey
    baselines: tuple[Points, ...]
    texts: tuple[str, ...]


def draw_word(
    text: str, *, slant_deg: float | Callable[[Array], Array] = 0.0, body: int = 24, only: int | None = None
) -> Grey:
    """A word or line of small letters. The slant may be a function of the position, from 0 to 1.

    `only` draws just the letter with that index, in the place that it has in the whole.
    """
    strokes, length = strokes_of(text)
    lines = []
    for index, points in strokes:
        x, y = points.T
        angles = slant_deg(x / length) if callable(slant_deg) else slant_deg
        if only in (None, index):
            lines.append(np.c_[x + 3 + (y - 0.5) * np.tan(np.radians(angles)), _ABOVE - y] * body)
    return 255 - _inked(lines, round((length + 6) * body), round((_ABOVE + _BELOW) * body), body)


def draw_page(
    *,
    slant_deg: float | tuple[float, ...] = 0.0,
    skew_deg: float = 0.0,
    lines: int = 12,
    columns: int = 1,
    body: int = 18,
    bend: float = 0.0,
    seed: int = 0,
) -> DrawnPage:
    """A page on uneven, grainy paper, with `lines` lines in each column; blank with none.

    Several slants divide the lines between as many hands. `bend` is how far the lines sag, in
    main bodies.
    """
    random = np.random.default_rng(seed)
    measure, gutter, margin, pitch = 46 / columns**0.5, 5.0, 7.0, 3.9  # in main bodies
    size = np.array([2 * margin + columns * (measure + gutter) - gutter, 2 * margin + (lines or 12) * pitch])
    hands, at = np.atleast_1d(slant_deg), int(random.integers(len(TEXT)))

    def placed(x: Array, y: Array) -> Points:
        sagged = np.c_[x, y + bend * np.sin(np.pi * x / size[0])]
        return (apply(levelling(-skew_deg), sagged - size / 2) + size / 2) * body

    paths, baselines, texts = [], [], []
    for number in range(lines * columns):
        words: list[str] = []
        while strokes_of(" ".join([*words, TEXT[at % len(TEXT)]]))[1] < measure:
            words, at = [*words, TEXT[at % len(TEXT)]], at + 1
        strokes, length = strokes_of(" ".join(words))
        left, base = margin + number // lines * (measure + gutter), margin + (number % lines + 0.7) * pitch
        shear = tangent(hands[number * len(hands) // (lines * columns)])
        wobble = random.normal(0, 0.025, (len(" ".join(words)), 2))  # no two letters are quite alike
        for index, points in strokes:
            x, y = points.T
            paths.append(placed(left + x + y * shear, base - y * (1 + wobble[index, 0]) + wobble[index, 1]))
        baselines.append(placed(left + np.linspace(0, length, 12), np.full(12, base)))
        texts.append(" ".join(words))

    width, height = np.round(size * body).astype(int)
    ink = _inked(paths, width, height, body) * _clouds(random, (6, 9), (width, height), 0.62, 0.85) / 255
    paper = _clouds(random, (3, 4), (width, height), 175, 235) + _clouds(random, (30, 40), (width, height), -3, 3)
    image = paper * (1 - ink) + 2.5 * random.standard_normal((height, width), np.float32)
    return DrawnPage(np.clip(image, 0, 255).astype(np.uint8), tuple(baselines), tuple(texts))


def _inked(paths: list[Points], width: int, height: int, body: int) -> Array:
    canvas = np.zeros((height * _ENLARGED, width * _ENLARGED), np.uint8)
    fine = [np.round(((path + 0.5) * _ENLARGED - 0.5) * 16).astype(np.int32) for path in paths]
    cv2.polylines(canvas, fine, False, (255,), max(1, round(0.14 * body * _ENLARGED)), shift=4)
    return cv2.resize(canvas, (width, height), interpolation=cv2.INTER_AREA)


def _clouds(
    random: np.random.Generator, cells: tuple[int, int], size: tuple[int, int], low: float, high: float
) -> Array:
    return cv2.resize(random.uniform(low, high, cells).astype(np.float32), size, interpolation=cv2.INTER_CUBIC)
