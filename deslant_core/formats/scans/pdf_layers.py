"""The images that a PDF page draws, with the masks that PDFium applies but does not list."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pikepdf

from .pdf_objects import DEEPEST, array, dictionary, number, numbers

_OPERANDS = {"cm": 6, "Do": 1, "gs": 1}


@dataclass(frozen=True)
class Layer:
    """An image or a mask as it lies on the page."""

    area: float  # in square points
    fineness: float  # pixels to a point, along its finer axis
    is_mask: bool


def placed(matrix: pikepdf.Matrix, width: float, height: float, *, is_mask: bool = False) -> Iterator[Layer]:
    """The layer of an image of this many pixels that is drawn through `matrix`, if it can be seen."""
    a, b, c, d, _, _ = matrix.shorthand
    if area := abs(a * d - b * c):
        # A single row or column that is stretched into a rule says nothing of the scan's resolution.
        fineness = max(width / math.hypot(a, b), height / math.hypot(c, d)) if min(width, height) > 1 else 0.0
        yield Layer(area, fineness, is_mask)


def layers_of(page: pikepdf.Page) -> list[Layer]:
    """Images, stencils, masks and soft masks; also those in forms, patterns, transparency groups and annotations."""
    layers = list(_drawn(page, dictionary(page.obj, "/Resources"), pikepdf.Matrix(), frozenset()))
    for annotation in array(page.obj, "/Annots"):
        look = dictionary(annotation, "/AP", "/N")
        if isinstance(look, pikepdf.Stream):
            own, place = _matrix_of(look), _rectangle(annotation, "/Rect")
            box = own.transform(_rectangle(look, "/BBox"))
            if box.width and box.height:  # its box is stretched to fill its place
                fitted = own @ pikepdf.Matrix(place.width / box.width, 0, 0, place.height / box.height, 0, 0)
                layers += _drawn(look, dictionary(look, "/Resources"), fitted, frozenset({look.objgen}))
    return layers


def _rectangle(holder: Any, key: str) -> pikepdf.Rectangle:
    return pikepdf.Rectangle(pikepdf.Array(numbers(array(holder, key), 4)))


def _matrix_of(form: Any) -> pikepdf.Matrix:
    return pikepdf.Matrix(*numbers(array(form, "/Matrix") or [1, 0, 0, 1, 0, 0], 6))


def _drawn(content: Any, resources: Any, start: pikepdf.Matrix, above: frozenset[tuple[int, int]]) -> Iterator[Layer]:
    def inside(form: Any, outer: pikepdf.Matrix) -> Iterator[Layer]:
        if isinstance(form, pikepdf.Stream) and form.objgen not in above and len(above) < DEEPEST:
            yield from _drawn(form, form.get("/Resources", resources), _matrix_of(form) @ outer, above | {form.objgen})

    def named(kind: str, name: Any) -> Any:
        return dictionary(resources, kind, str(name)) if isinstance(name, pikepdf.Name) else pikepdf.Dictionary()

    matrix, saved = start, []
    for step in pikepdf.parse_content_stream(content, "q Q cm Do gs scn BI ID EI"):
        operator, operands = str(step.operator), list(step.operands)
        if isinstance(step, pikepdf.ContentStreamInlineImage):
            yield from _with_masks(step.iimage.obj, matrix)
        elif operator == "q":
            saved.append(matrix)
        elif operator == "Q":
            matrix = saved.pop() if saved else matrix
        elif len(operands) != _OPERANDS.get(operator, max(len(operands), 1)):
            continue  # a faulty command
        elif operator == "cm":
            matrix = pikepdf.Matrix(*numbers(operands, 6)) @ matrix
        elif operator == "Do":
            drawn = named("/XObject", operands[0])
            yield from _with_masks(drawn, matrix) if "/Width" in drawn else inside(drawn, matrix)
        elif operator == "scn":
            yield from inside(named("/Pattern", operands[-1]), start)
        elif operator == "gs":
            yield from inside(dictionary(named("/ExtGState", operands[0]), "/SMask", "/G"), matrix)


def _with_masks(image: Any, matrix: pikepdf.Matrix) -> Iterator[Layer]:
    is_bilevel = bool(image.get("/ImageMask")) or image.get("/BitsPerComponent") == 1
    yield from placed(matrix, number(image, "/Width"), number(image, "/Height"), is_mask=is_bilevel)
    for mask in map(image.get, ("/Mask", "/SMask")):
        if isinstance(mask, pikepdf.Stream):  # and not a range of colours
            yield from placed(matrix, number(mask, "/Width"), number(mask, "/Height"), is_mask=True)
