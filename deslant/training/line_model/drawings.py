"""Line drawings, which have a pen's strokes and are no writing."""

import cv2
import numpy as np

from deslant_core.imaging import Array, Points

from .hands import Random


def draw_picture(marks: Array, centre: Points, reach: float, size: float, random: Random) -> None:
    """Add outlines, foliage, hatching and diagrams within about `reach` of the centre. `size` is the writing's."""
    pen = int(random.integers(1, 4))
    for _ in range(random.integers(5, 12 + round(6 * reach / size))):
        shape = (_curl, _curl, _curl, _outline, _hatching, _waves, _diagram)[random.integers(7)]
        turn = random.uniform(0, 7) if random.random() < 0.6 else random.normal(0, 0.1)
        turned = size * np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])
        at = centre + random.uniform(-reach, reach, 2)
        paths = [(16 * (path @ turned + at)).astype(np.int32) for path in shape(random)]
        thickness = 1 if shape is _hatching else pen
        cv2.polylines(marks, paths, False, (int(random.integers(170, 256)),), thickness, cv2.LINE_AA, 4)


def _curl(random: Random) -> list[Points]:
    heading = np.cumsum(random.normal(random.normal(0, 0.2), 0.25, 25))
    return [np.cumsum(np.c_[np.cos(heading), np.sin(heading)], axis=0) * random.uniform(0.04, 0.25)]


def _outline(random: Random) -> list[Points]:
    """A leaf, a fruit or a head."""
    turn = np.linspace(0, 2 * np.pi, 60)
    radius = 1 + sum(random.normal(0, 0.3 / k) * np.sin(k * turn + random.uniform(0, 7)) for k in (2, 3, 5, 9))
    return [(np.array([np.cos(turn), np.sin(turn)]) * radius).T * random.uniform(0.2, 2, 2)]


def _hatching(random: Random) -> list[Points]:
    step, height, lean = random.uniform(0.08, 0.3), random.uniform(0.25, 1.5), random.normal(0, 0.5)
    stroke = np.array([[0, 0], [lean / 2 + random.normal(0, 0.15), 0.5], [lean, 1]]) * height
    return [
        stroke * random.uniform(0.7, 1.2) + (k * step, random.normal(0, 0.04)) for k in range(random.integers(6, 30))
    ]


def _waves(random: Random) -> list[Points]:
    """Water, tiles or a border."""
    x, period = np.linspace(0, random.uniform(2, 7), 120), random.uniform(0.3, 1.2)
    wave = np.sin(2 * np.pi * x / period)
    y = (np.abs(wave), wave, np.sign(wave))[random.choice(3)] * random.uniform(0.06, 0.25)
    return [np.c_[x, y + row * period / 2] for row in range(random.integers(1, 5))]


def _diagram(random: Random) -> list[Points]:
    turn, radius = np.linspace(0, 2 * np.pi, 60), random.uniform(0.4, 3)
    ring = np.c_[np.cos(turn), np.sin(turn)] * radius
    return [ring, ring * random.uniform(0.5, 0.95), ring[random.integers(60, size=random.integers(2, 7))]]
