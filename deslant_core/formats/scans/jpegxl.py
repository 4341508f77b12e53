"""JPEG XL, through imagecodecs. It cannot read a header alone, so the size is taken from the first bits here."""

from collections.abc import Iterator
from pathlib import Path

import imagecodecs

from ...errors import ImageError
from ...imaging import Grey, as_grey
from .kinds import Frame

_SIGNATURE = b"\xff\x0a"
#: Bytes that hold all the fields which are read here.
_HEADER = 64
#: The shapes that a header may name in place of a width (ISO/IEC 18181-1, SizeHeader).
_SHAPES = ((1, 1), (12, 10), (4, 3), (3, 2), (16, 9), (5, 4), (2, 1))
_SIDE_BITS = (9, 13, 18, 30)


def frames(path: Path) -> Iterator[Frame]:
    """One page, or one for each frame of an animation."""
    data = path.read_bytes()
    width, height, may_move = _header(data)
    shape = imagecodecs.jpegxl_decode(data, numthreads=1).shape if may_move else ()
    is_series = len(shape) > 2 and sorted(shape[1:3]) == sorted((width, height))
    yield from [Frame(width, height)] * (shape[0] if is_series else 1)


def read(path: Path, index: int) -> Grey:
    """Decode one page. The decoder applies the orientation."""
    return as_grey(imagecodecs.jpegxl_decode(path.read_bytes(), index, numthreads=1))


def _header(data: bytes) -> tuple[int, int, bool]:
    """Width, height, and whether there may be more frames than one."""
    bits = int.from_bytes(_codestream(data)[len(_SIGNATURE) :], "little")

    def take(count: int) -> int:
        nonlocal bits
        bits, value = divmod(bits, 1 << count)
        return value

    def side(in_blocks: int) -> int:
        return 8 * (take(5) + 1) if in_blocks else take(_SIDE_BITS[take(2)]) + 1

    in_blocks = take(1)
    height, shape = side(in_blocks), take(3)
    width = height * _SHAPES[shape - 1][0] // _SHAPES[shape - 1][1] if shape else side(in_blocks)
    if take(1) or not take(1):  # all is default, or there are no extra fields
        return width, height, False
    take(3)  # the orientation
    return width, height, bool(take(3))  # the flag of an animation, or of a field that comes before it


def _codestream(data: bytes) -> bytes:
    """Its beginning. In a container it lies in one box, or in several that are numbered."""
    if data.startswith(_SIGNATURE):
        return data[:_HEADER]
    found, at = b"", 0
    while at < len(data) and len(found) < _HEADER:
        size, kind, start = int.from_bytes(data[at : at + 4]), data[at + 4 : at + 8], at + 8
        if size == 1:
            size, start = int.from_bytes(data[start : start + 8]), start + 8
        at = max(at + size, start) if size else len(data)
        if kind in (b"jxlc", b"jxlp"):
            start += 4 * (kind == b"jxlp")
            found += data[start : min(at, start + _HEADER)]
    if not found.startswith(_SIGNATURE):
        raise ImageError("the JPEG XL data is truncated")
    return found
