"""Random changes to a line image that another hand, pen or scanner might have made."""

import cv2
import numpy as np

from deslant_core.imaging import Grey

#: The most shear, the most stretch across and up (as logs), and the most shift as a share of the height.
_SHEAR, _ACROSS, _UP, _SHIFT = 0.3, 0.25, 0.18, 0.06
#: Elastic distortion, as shares of the height: the distance between its knots, and the spread of their moves.
_KNOTS, _ELASTIC = 0.4, 0.04
#: The most log of gamma, and the shares of lines that get another pen, blur, noise, and patches of lost ink.
_GAMMA, _PEN, _BLUR, _NOISE, _LOST = 0.5, 0.4, 0.25, 0.25, 0.3


def augmented(image: Grey, random: np.random.Generator, widest: int) -> Grey:
    """Ink, light on black, of the image's height. A line that would be wider than `widest` is squeezed."""
    ink = _distorted(~image, random)
    if ink.shape[1] > widest:
        ink = cv2.resize(ink, (widest, len(ink)), interpolation=cv2.INTER_AREA)
    if random.random() < _PEN:
        changed = cv2.dilate if random.random() < 0.6 else cv2.erode
        share = random.uniform(0.3, 1.0 if changed is cv2.dilate else 0.7)
        ink = cv2.addWeighted(changed(ink, np.ones(random.integers(1, 3, 2), np.uint8)), share, ink, 1 - share, 0)
    if random.random() < _BLUR:
        ink = cv2.GaussianBlur(ink, (0, 0), random.uniform(0.4, 1.0))
    if random.random() < _LOST:
        height, width = ink.shape
        for x, y in random.integers((width, height), size=(1 + width // (4 * height), 2)):
            ink[y : y + random.integers(height // 2), x : x + random.integers(height // 4)] = 0
    tones = np.linspace(0, 1, 256) ** np.exp(random.uniform(-_GAMMA, _GAMMA)) * random.uniform(190, 290)
    ink = cv2.LUT(ink, tones.clip(0, 255).astype(np.uint8))
    if random.random() < _NOISE:
        ink = cv2.add(ink, random.integers(random.integers(8, 50), size=ink.shape, dtype=np.uint8))
    return ink


def _distorted(ink: Grey, random: np.random.Generator) -> Grey:
    height = len(ink)
    shear, across, up, shift = random.triangular(-1, 0, 1, 4) * 1.3 * (_SHEAR, _ACROSS, _UP, _SHIFT)
    room = abs(shear) * height / 2
    width = int(ink.shape[1] * np.exp(across) + 2 * room) + 1
    rows, columns = 3, 2 + int(width / (_KNOTS * height))
    moves = random.normal(0, random.uniform(0, _ELASTIC * height), (rows, columns, 2)).astype(np.float32)
    grid = cv2.resize(moves, (width, height))
    x, y = np.arange(width) - room, np.arange(height)[:, None] - height / 2
    from_x = grid[..., 0] + (x + shear * y) * np.exp(-across)
    from_y = grid[..., 1] + y * np.exp(-up) + height * (0.5 + shift)
    return cv2.remap(ink, from_x.astype(np.float32), from_y.astype(np.float32), cv2.INTER_LINEAR)
