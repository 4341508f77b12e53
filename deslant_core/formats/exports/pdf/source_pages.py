"""A scan that is a page of a PDF, taken over with its images and masks as they are."""

import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import pikepdf
from pikepdf import Name

from ....imaging import Array
from ...scans.pdf_objects import DEEPEST, array, dictionary, number, numbers
from .conformance import conform
from .hidden_text import without_hidden_text
from .pictures import Picture
from .streaming import ObjectWriter


class SourcePages(ExitStack):
    """It keeps the last file open, since opening one takes a time that grows with its number of pages."""

    _path: Path | None = None

    def picture(self, writer: ObjectWriter, path: Path, frame: int, *, keep_text: bool) -> Picture | None:
        """An earlier recogniser's invisible text would be found beside the new, so it stays only if asked.

        None for a page with annotations or with layers that can be switched off. Those may hide something, which a
        copy would uncover, or at least still hold.
        """
        if path != self._path:
            self.close()
            self._path = None
            self._source = self.enter_context(pikepdf.open(self.enter_context(path.open("rb"))))
            self._path, self._pages = path, list(self._source.pages)
        page = self._pages[frame]
        given = page.obj.get("/Resources")
        _keep_used_resources(page.obj, pikepdf.parse_content_stream(page), None)
        forms = (dictionary(own) for _, own in dictionary(page.obj.Resources, "/XObject").items())
        if any(own.get("/Subtype") == Name.Form and "/Resources" not in own for own in forms):
            page.obj.Resources = given  # such a form draws on its page's
        if _has_annotations(page) or _has_layers(page.obj.Resources, self._source.Root.get("/OCProperties"), set()):
            return None
        with pikepdf.new() as own:  # the changes must not reach other pages
            page.obj.Annots = []  # a link would bring its page along
            own.pages.append(page)
            return _picture(writer, own, keep_text)


def _picture(writer: ObjectWriter, pdf: pikepdf.Pdf, keep_text: bool) -> Picture:
    page = pdf.pages[0]
    media, crop = (
        np.sort(np.array(numbers(array(pikepdf.Dictionary(Box=box), "/Box"), 4)).reshape(2, 2), axis=0)
        for box in (page.mediabox, page.cropbox)
    )
    low, high = np.maximum(media[0], crop[0]), np.minimum(media[1], crop[1])
    low, high = (low, high) if (low < high).all() else media
    turns, unit = int(number(page.obj, "/Rotate", 0)) // 90 % 4, number(page.obj, "/UserUnit", 1)
    drawn = list(_holders(page.obj, DEEPEST, None, set()))
    holders = drawn if keep_text else without_hidden_text(pdf, drawn)
    doubt = conform(holders)
    form = {
        "/Type": Name.XObject, "/Subtype": Name.Form, "/BBox": [*low.tolist(), *high.tolist()],
        "/Resources": page.obj.Resources, "/Group": page.obj.get("/Group"), "/Filter": Name.FlateDecode,
    }  # fmt: skip
    writer.change_source()
    reference = writer.add(form, zlib.compress(pikepdf.unparse_content_stream(holders[0][1])))
    width, height = ((high - low) * unit)[:: -1 if turns % 2 else 1]
    return Picture(reference, _to_scan(low, high, turns), (width, height), doubt)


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


def _holders(holder: Any, depth: int, inherited: Any, seen: set[tuple[int, int]]) -> Iterator[tuple[Any, list[Any]]]:
    """A page and all the forms that it draws, with their steps. Each is left with only the resources that it uses."""
    steps, given = pikepdf.parse_content_stream(holder), holder.get("/Resources", inherited)
    _keep_used_resources(holder, steps, inherited)
    yield holder, steps
    used = holder.Resources
    inner = [own for kind in ("/XObject", "/Pattern") for _, own in dictionary(used, kind).items()]
    inner += [dictionary(state, "/SMask", "/G") for _, state in dictionary(used, "/ExtGState").items()]
    for font in (own for _, own in dictionary(used, "/Font").items() if dictionary(own, "/Resources")):
        font.Resources = {kind: own for kind, own in font.Resources.items() if kind != "/XObject"}
    for form in inner if depth else ():
        if isinstance(form, pikepdf.Stream) and form.get("/Subtype") != Name.Image and form.objgen not in seen:
            seen.add(form.objgen)
            yield from _holders(form, depth - 1, given, seen)


def _keep_used_resources(holder: Any, steps: list[Any], inherited: Any) -> None:
    """Pages often share all their resources, images too."""
    given = dictionary(holder.get("/Resources", inherited))
    names = {str(own) for step in steps for own in step.operands if isinstance(own, Name)}
    holder.Resources = {  # an inline image names its colour space elsewhere
        kind: dict(named.items())
        if kind == "/ColorSpace"
        else {name: named[name] for name in sorted(names) if name in named}
        for kind, named in given.items()
        if isinstance(named, pikepdf.Dictionary)
    }


def _to_scan(low: Array, high: Array, turns: int) -> Array:
    one = np.array([0, 0, 1])
    x, up = np.c_[np.eye(2), -low] / (high - low)[:, None]
    y = one - up
    for _ in range(turns):
        x, y = one - y, x
    return np.array([x, y])
