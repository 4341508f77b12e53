"""A small upright hand, as pen strokes. The unit is the main body; y rises from the baseline."""

import numpy as np

from ..imaging import Points

_LETTER_SPACE, _WORD_SPACE = 0.3, 1.0
_TOP, _FOOT = 1.8, -0.75


def _line(*xy: float) -> Points:
    knots = np.reshape(xy, (-1, 2))
    return np.vstack([np.linspace(a, b, 6) for a, b in zip(knots, knots[1:], strict=False)])


def _arc(x: float, y: float, across: float, up: float, start: float, end: float) -> Points:
    turn = np.radians(np.linspace(start, end, 18))
    return np.c_[x + across * np.cos(turn), y + up * np.sin(turn)]


def _stem(x: float, top: float) -> Points:
    """A downstroke that leaves with a small flick, as if on its way to the next letter."""
    return np.vstack([_line(x, top, x, 0.14), _arc(x + 0.1, 0.14, 0.1, 0.14, 180, 300)])


def _arch(x: float, width: float = 0.62) -> list[Points]:
    return [_arc(x + width / 2, 0.66, width / 2, 0.34, 180, 0), _stem(x + width, 0.66)]


def _bowl(start: float = 0, end: float = 360) -> Points:
    return _arc(0.35, 0.5, 0.35, 0.5, start, end)


_SHORT, _TALL = _line(0, 1, 0, 0), _line(0, _TOP, 0, 0)
_TAIL = [_line(0.7, 1, 0.7, -0.4), _arc(0.37, -0.4, 0.33, 0.35, 0, -160)]
_CUP = [_line(0, 1, 0, 0.34), _arc(0.35, 0.34, 0.35, 0.34, 180, 360)]
_LETTERS = {
    "a": [_bowl(), _stem(0.7, 1)],
    "b": [_TALL, _bowl()],
    "c": [_bowl(45, 315)],
    "d": [_bowl(), _stem(0.7, _TOP)],
    "e": [_bowl(0, 320), _line(0, 0.52, 0.7, 0.52)],
    "f": [_line(0.2, 0, 0.2, 1.5), _arc(0.45, 1.5, 0.25, 0.3, 180, 60), _line(0, 1, 0.5, 1)],
    "g": [_bowl(), *_TAIL],
    "h": [_TALL, *_arch(0)],
    "i": [_stem(0, 1), _line(0, 1.4, 0, 1.47)],
    "j": [_line(0.25, 1, 0.25, -0.45), _arc(0.05, -0.45, 0.2, 0.3, 0, -110), _line(0.25, 1.4, 0.25, 1.47)],
    "k": [_TALL, _line(0.58, 1, 0, 0.42), _line(0.2, 0.6, 0.64, 0)],
    "l": [_stem(0, _TOP)],
    "m": [_SHORT, _arch(0, 0.55)[0], _line(0.55, 0.66, 0.55, 0), *_arch(0.55, 0.55)],
    "n": [_SHORT, *_arch(0)],
    "o": [_bowl()],
    "p": [_line(0, 1, 0, _FOOT), _bowl()],
    "q": [_bowl(), _line(0.7, 1, 0.7, _FOOT)],
    "r": [_SHORT, _arc(0.32, 0.64, 0.32, 0.36, 180, 65)],
    "s": [_arc(0.3, 0.75, 0.28, 0.25, 25, 270), _arc(0.3, 0.25, 0.3, 0.25, 90, -160)],
    "t": [_line(0.18, 1.45, 0.18, 0.22), _arc(0.38, 0.22, 0.2, 0.22, 180, 310), _line(0, 1, 0.5, 1)],
    "u": [*_CUP, _stem(0.7, 1)],
    "v": [_line(0, 1, 0.35, 0, 0.7, 1)],
    "w": [_line(0, 1, 0.27, 0, 0.55, 0.9, 0.83, 0, 1.1, 1)],
    "x": [_line(0, 1, 0.66, 0), _line(0, 0, 0.66, 1)],
    "y": [*_CUP, *_TAIL],
    "z": [_line(0, 1, 0.64, 1, 0, 0, 0.66, 0)],
}
_WIDTHS = {letter: max(float(stroke[:, 0].max()) for stroke in strokes) for letter, strokes in _LETTERS.items()}


def strokes_of(text: str) -> tuple[list[tuple[int, Points]], float]:
    """Each stroke with the index of its letter, and the length of the whole text."""
    strokes, x = [], 0.0
    for index, letter in enumerate(text):
        if letter == " ":
            x += _WORD_SPACE
        elif letter in _LETTERS:
            strokes += [(index, stroke + (x, 0)) for stroke in _LETTERS[letter]]
            x += _WIDTHS[letter] + _LETTER_SPACE
        else:
            raise ValueError(f"only the letters a to z and spaces can be drawn, not {letter!r}")
    return strokes, x - _LETTER_SPACE
