"""A scan that is a page of a PDF, taken over with its images and masks as they are."""

import zlib
from pathlib import Path
from typing import Any

import numpy as np
import pikepdf
from pikepdf import Name

from ....imaging import Array
from ...scans.pdf_objects import DEEPEST, array, dictionary, number, numbers
from .pictures import Picture
from .streaming import ObjectWriter

_SHOWING = ("Tj", "TJ", "'", '"')
_INVISIBLE = 3


def page_picture(writer: ObjectWriter, path: Path, frame: int, *, keep_text: bool) -> Picture | None:
    """An earlier recogniser's invisible text would be found beside the new, so it stays only if asked.

    None for a page with annotations or with layers that can be switched off. Those may hide something, which a copy
    would uncover, or at least still hold.
    """
    with path.open("rb") as file, pikepdf.open(file) as source:
        page = source.pages[frame]
        if _has_annotations(page):
            return None
        _keep_used_resources(page, pikepdf.parse_content_stream(page), DEEPEST)
        if _has_layers(page.obj.get("/Resources"), source.Root.get("/OCProperties"), set()):
            return None
        media, crop = (
            np.sort(np.array(numbers(array(pikepdf.Dictionary(Box=box), "/Box"), 4)).reshape(2, 2), axis=0)
            for box in (page.mediabox, page.cropbox)
        )
        low, high = np.maximum(media[0], crop[0]), np.minimum(media[1], crop[1])
        low, high = (low, high) if (low < high).all() else media
        resources = page.obj.Resources
        steps = pikepdf.parse_content_stream(page)
        content = pikepdf.unparse_content_stream(steps if keep_text else _visible(steps, resources, DEEPEST))
        form = {
            "/Type": Name.XObject, "/Subtype": Name.Form, "/BBox": [*low.tolist(), *high.tolist()],
            "/Resources": resources, "/Group": page.obj.get("/Group"), "/Filter": Name.FlateDecode,
        }  # fmt: skip
        writer.change_source()
        reference = writer.add(form, zlib.compress(content))
        turns, unit = int(number(page.obj, "/Rotate", 0)) // 90 % 4, number(page.obj, "/UserUnit", 1)
    width, height = ((high - low) * unit)[:: -1 if turns % 2 else 1]
    return Picture(reference, _to_scan(low, high, turns), (width, height))


def _has_annotations(page: pikepdf.Page) -> bool:
    annotations = (own for own in array(page.obj, "/Annots") if isinstance(own, pikepdf.Dictionary))
    return any(own.get("/Subtype") not in (Name.Link, Name.Popup) or "/AP" in own for own in annotations)


def _has_layers(value: Any, settings: Any, seen: set[tuple[int, int]]) -> bool:
    """Whether it leads to optional content that is not plainly switched on."""
    if not isinstance(value, pikepdf.Dictionary | pikepdf.Stream | pikepdf.Array) or value.objgen in seen:
        return False
    seen.update([value.objgen] if value.is_indirect else [])
    if isinstance(value, pikepdf.Array):
        return any(_has_layers(own, settings, seen) for own in value)
    if value.get("/Type") == Name.OCG:
        usual = dictionary(settings, "/D")
        is_off = usual.get("/BaseState") == Name.OFF or value.objgen in (
            dictionary(own).objgen for own in array(usual, "/OFF")
        )
        return is_off or "/Usage" in value
    if value.get("/Type") in (Name.OCMD, Name.Page, Name.Pages, Name.Catalog):
        return bool(value.get("/Type") == Name.OCMD)
    return any(_has_layers(own, settings, seen) for _, own in value.items())


def _keep_used_resources(holder: Any, steps: list[Any], depth: int, inherited: Any = None) -> None:
    """Give a page or a form resources of its own, with only what it draws. Pages often share them all, images too."""
    facts = holder.obj if isinstance(holder, pikepdf.Page) else holder
    given = dictionary(facts.get("/Resources", inherited))
    names = {str(own) for step in steps for own in step.operands if isinstance(own, Name)}
    used = pikepdf.Dictionary()
    for kind, named in given.items():
        if isinstance(named, pikepdf.Dictionary):  # an inline image names its colour space elsewhere
            used[kind] = {name: own for name, own in named.items() if name in names or kind == "/ColorSpace"}
    facts.Resources = used
    inner = [own for kind in ("/XObject", "/Pattern") for _, own in dictionary(used, kind).items()]
    inner += [dictionary(state, "/SMask", "/G") for _, state in dictionary(used, "/ExtGState").items()]
    for font in (own for _, own in dictionary(used, "/Font").items() if dictionary(own, "/Resources")):
        font.Resources = {kind: own for kind, own in font.Resources.items() if kind != "/XObject"}
    for form in inner if depth else ():
        if isinstance(form, pikepdf.Stream) and form.get("/Subtype") != Name.Image:
            _keep_used_resources(form, pikepdf.parse_content_stream(form), depth - 1, given)


def _to_scan(low: Array, high: Array, turns: int) -> Array:
    one = np.array([0, 0, 1])
    x, up = np.c_[np.eye(2), -low] / (high - low)[:, None]
    y = one - up
    for _ in range(turns):
        x, y = one - y, x
    return np.array([x, y])


def _visible(steps: list[Any], resources: Any, depth: int) -> list[Any]:
    """The steps without those that show invisible text. The forms that they draw are changed likewise, in memory."""
    kept, modes = [], [0]
    for step in steps:
        operator = str(step.operator)
        if operator == "q":
            modes.append(modes[-1])
        elif operator == "Q" and len(modes) > 1:
            modes.pop()
        elif operator == "Tr" and len(step.operands):
            modes[-1] = step.operands[0]
        elif operator == "Do" and len(step.operands) and isinstance(step.operands[0], Name) and depth:
            form = dictionary(resources, "/XObject").get(str(step.operands[0]))
            if isinstance(form, pikepdf.Stream) and form.get("/Subtype") == Name.Form:
                inner = _visible(pikepdf.parse_content_stream(form), form.get("/Resources", resources), depth - 1)
                form.write(zlib.compress(pikepdf.unparse_content_stream(inner)), filter=Name.FlateDecode)
        if operator not in _SHOWING or modes[-1] != _INVISIBLE:
            kept.append(step)
    return kept
