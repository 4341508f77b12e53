"""Sketches: tiny pictures of a page, by which its leaf is known in another file, or on another scan."""

from collections.abc import Sequence

import cv2
import numpy as np

from ...imaging import Array, Grey
from .. import images

#: Pixels: the side of a sketch, and its margin, where dark edges make all pages alike.
_SIDE, _MARGIN = 96, 12
#: Pixels. What is compared is the detail between these two blurs, both across and down. That is the words, but neither
#: the paper nor the lines and rules as such, which lie in the same places on all pages of a book.
_FINE, _COARSE = 0.7, 2.5
#: Grey levels. A sketch with less detail is of empty paper, and like no other.
_EMPTY = 0.3
#: Degrees and factors by which a leaf may differ on a new scan. It may also have moved by the margin.
_TURNS, _SCALES = np.linspace(-3, 3, 7), np.linspace(0.925, 1.075, 7)
#: Correlations from which two sketches are of one leaf: as they lie, and at the best of those moves. Of 150 training
#: pages, a small JPEG copy has 0.65 or more, a moved one 0.43 or more, and the book's next page 0.34 or less.
ALIKE, _ALIKE_MOVED = 0.6, 0.45
#: Sketches that are compared with all others in one product.
_AT_ONCE = 256


def sketch_of(thumbnail: bytes) -> bytes:
    """From a page's smallest preview; empty if that is damaged. The same pixels always give the same bytes."""
    image = cv2.imdecode(np.frombuffer(thumbnail, np.uint8), cv2.IMREAD_GRAYSCALE) if thumbnail else None
    return b"" if image is None else images.jpeg(cv2.resize(image, (_SIDE, _SIDE), interpolation=cv2.INTER_AREA), 85)


def most_alike(sketches: Sequence[bytes], others: Sequence[bytes]) -> list[tuple[float, int]]:
    """For each of the `sketches`, its highest correlation with one of the `others`, and that one's index."""
    known, found = _vectors(others).T, list[tuple[float, int]]()
    for start in range(0, len(sketches), _AT_ONCE):
        scores = _vectors(sketches[start : start + _AT_ONCE]) @ known
        found += zip(scores.max(axis=1).tolist(), scores.argmax(axis=1).tolist(), strict=True)
    return found


def alike_pairs(sketches: Sequence[bytes]) -> list[list[int]]:
    """The places in the list of each two that show one leaf."""
    vectors = _vectors(sketches) if sketches else np.zeros((0, 0))
    return np.argwhere(np.triu(vectors @ vectors.T >= ALIKE, 1)).tolist()


def is_new_scan(old: bytes, new: bytes) -> bool:
    """Whether both show one leaf, though it lay otherwise on the scanner, or was turned or flipped since."""
    wanted, image, centre = _middle(_detail(_decoded(old))), _decoded(new), ((_SIDE - 1) / 2,) * 2
    if wanted.std() < _EMPTY:
        return bool(_middle(_detail(image)).std() < _EMPTY)
    moves = (cv2.getRotationMatrix2D(centre, turn, scale) for scale in _SCALES for turn in _TURNS)
    moved = [cv2.warpAffine(image, move, image.shape, borderMode=cv2.BORDER_REPLICATE) for move in moves]
    turned = [np.rot90(side, turns) for side in (image, image[::-1]) for turns in range(4)]
    best = max(cv2.matchTemplate(_detail(own), wanted, cv2.TM_CCOEFF_NORMED).max() for own in moved + turned)
    return bool(best > _ALIKE_MOVED)


def _decoded(sketch: bytes) -> Grey:
    return cv2.imdecode(np.frombuffer(sketch, np.uint8), cv2.IMREAD_GRAYSCALE)  # type: ignore[return-value]


def _detail(image: Grey) -> Array:
    fine = cv2.GaussianBlur(image.astype(np.float32), (0, 0), _FINE)
    along = fine - cv2.GaussianBlur(fine, (0, 1), _COARSE)
    detail = along - cv2.GaussianBlur(along, (1, 0), _COARSE)
    most = max(_EMPTY, 2 * float(np.median(np.abs(detail))))  # so that an edge counts no more than a word
    return detail.clip(-2 * most, 2 * most)


def _middle(image: Array) -> Array:
    return image[_MARGIN:-_MARGIN, _MARGIN:-_MARGIN]


def _vectors(sketches: Sequence[bytes]) -> Array:
    details = np.array([_middle(_detail(_decoded(own))).ravel() for own in sketches])
    details -= details.mean(axis=1, keepdims=True)
    spread = details.std(axis=1, keepdims=True)
    return details / np.where(spread < _EMPTY, np.inf, spread * details.shape[1] ** 0.5)
