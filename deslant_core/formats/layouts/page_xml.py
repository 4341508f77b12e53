"""Writing PAGE XML."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
from lxml.builder import ElementMaker

from ...imaging import Array
from ...version import __version__
from ..identity import unique
from . import custom
from .document import Document, Part
from .elements import Element, adopted, attributes, children, name_of, new_root, serialised, whole
from .nesting import around, nested
from .page_versions import as_2013, as_2019
from .rewriting import prune
from .vocabulary import DIRECTIONS, LANGUAGE_NAMES, PAGE_TYPES, TEXT_TYPES

#: Attributes of Transkribus's `TableCell` that a text region cannot have.
_OF_CELLS = (*custom.CELL, "label", *(f"{side}BorderVisible" for side in ("left", "right", "top", "bottom")))
_REMARKS = ("UserDefined", "Labels")
#: What Transkribus adds to PAGE for its users' own notes.
_EXTENSIONS = ("Property", "Tag")


def to_page_xml(document: Document, year: int = 2019, *, transkribus: bool = False) -> bytes:
    """The document in the schema of 2019 or 2013. `transkribus` adds that program's own elements to the older one."""
    return _Writer(document, 2013 if transkribus else year, transkribus).file()


class _Writer:
    def __init__(self, document: Document, year: int, transkribus: bool) -> None:
        self._document, self._year, self._transkribus = document, year, transkribus
        self._namespace = f"http://schema.primaresearch.org/PAGE/gts/pagecontent/{year}-07-15"
        self._e = ElementMaker(namespace=self._namespace, nsmap={None: self._namespace})
        self._root, self._used = None if document.is_alto else document.source, document.ids()
        self._limit = np.array([document.width - 1, document.height - 1])

    def file(self) -> bytes:
        root = new_root("PcGts", self._namespace, f"{self._namespace}/pagecontent.xsd")
        root.attrib.update({key: value for key, value in attributes(self._root).items() if key == "pcGtsId"})
        root.extend([self._metadata(), self._page()])
        prune(root, "id")
        if self._year == 2019:
            as_2019(root, self._used)
        else:
            as_2013(root)
        return serialised(root)

    def _kept(self, source: Element | None, *names: str) -> list[Element]:
        return [] if self._root is None else [adopted(child, self._namespace) for child in children(source, *names)]

    def _extensions(self, source: Element | None) -> list[Element]:
        return self._kept(source, *_EXTENSIONS) if self._transkribus else []

    def _metadata(self) -> Element:
        e, given = self._e, next(iter(children(self._root, "Metadata")), None)
        now, program = datetime.now(UTC).isoformat(timespec="seconds"), f"deslant {__version__}"
        own = self._kept(given, "TranskribusMetadata") if self._transkribus else []
        facts = [
            (name, value)
            for name, value in self._document.facts
            if self._root is None or (name.startswith("TranskribusMetadata") and not own)
        ]
        facts += [("processingStep", program)] if self._document.source is not None else []
        return e.Metadata(
            *self._kept(given, "Creator")[:1] or [e.Creator(program)],
            *self._kept(given, "Created")[:1] or [e.Created(now)],
            e.LastChange(now),
            *self._kept(given, "Comments", "UserDefined", "MetadataItem"),
            *(e.MetadataItem(type=n if n == "processingStep" else "other", name=n, value=v) for n, v in facts),
            *own,
            attributes(given),
        )

    def _page(self) -> Element:
        document, given = self._document, next(iter(children(self._root, "Page")), None)
        regions = [nested(self._fit(region), self._limit, rigid_cells=self._transkribus) for region in document.regions]
        held = {"Border": [region.outline for region in regions], "PrintSpace": []} if self._root is not None else {}
        spaces = [
            self._e(space.kind, self._e.Coords(points=_ring(around(space.outline, held[space.kind], self._limit))))
            for space in document.spaces
            if space.kind in held and len(space.outline)
        ]
        size = {"imageWidth": str(document.width), "imageHeight": str(document.height)}
        return self._e.Page(
            *spaces,
            *self._order(given),
            *self._kept(given, "Layers", "Relations", "TextStyle", *_REMARKS),
            *self._extensions(given),
            *(self._element(region, index) for index, region in enumerate(regions)),
            attributes(given) | {"imageFilename": document.image_name} | size,
        )

    def _order(self, page: Element | None) -> list[Element]:
        """The given one with the new regions at its end; else a list of all."""
        document, e = self._document, self._e
        kept = [order for order in self._kept(page, "ReadingOrder")[:1] if order.find(".//*[@regionRef]") is not None]
        order = kept[0] if kept else e.ReadingOrder(e.OrderedGroup(id=unique("order", self._used)))
        if kept:
            names = [region.id for region in document.regions if region.source is None]
        else:
            names = document.odd_order() or [region.id for region in document.regions]
        group = order[0]
        first = max((whole(member.get("index"), -1) for member in group), default=-1) + 1
        for index, name in enumerate(names, first):
            is_ordered = name_of(group) == "OrderedGroup"
            group.append(
                e.RegionRefIndexed(index=str(index), regionRef=name) if is_ordered else e.RegionRef(regionRef=name)
            )
        return [order]

    def _fit(self, part: Part) -> Part:
        """With the words that PAGE can hold."""
        if part.kind != "TextLine":
            return replace(part, parts=tuple(self._fit(inner) for inner in part.parts if len(inner.outline)))
        words = [word for word in part.parts if word.kind == "Word"]
        if self._root is None and words:  # from ALTO, where a lone string is the line's text
            hyphen = "".join(each.text or "" for each in part.parts if each.kind == "HYP")
            words = [*words[:-1], replace(words[-1], text=(words[-1].text or "") + hyphen)] if len(words) > 1 else []
        # eScriptorium takes a line's text from its words, if it has any.
        whole_words = [word for word in words if len(word.outline) and (word.text or not part.text)]
        if len(whole_words) < len(words) and " ".join(word.text or "" for word in whole_words) != part.text:
            whole_words = []
        # Words without text would stay so once the line is transcribed in Transkribus.
        measured = () if self._transkribus else part.measured
        return replace(part, parts=tuple(map(self._fit, whole_words)), measured=measured)

    def _element(self, part: Part, index: int, *, in_table: bool = False) -> Element:
        e, source = self._e, None if self._root is None else part.source
        is_cell = self._transkribus and in_table and bool(part.cell)
        outline, corners = _cornered(part.outline) if is_cell else (part.outline, "")
        sure = {} if part.confidence is None or self._year < 2019 else {"conf": f"{part.confidence:.3f}"}
        shapes = [e.Coords(self._conf(source, "Coords") | sure, points=_ring(outline))]
        if part.kind == "TextLine":
            shapes.append(e.Baseline(self._conf(source, "Baseline") | sure, points=_points(part.baseline)))
        inner = [
            self._element(each, at, in_table=part.kind == "TableRegion")
            for group in ((part.regions, part.lines) if part.is_region else (part.parts,))
            for at, each in enumerate(group)
        ]
        remarks, texts = self._kept(source, *_REMARKS), [*self._text(part, source), *self._kept(source, "TextStyle")]
        if part.is_region:
            body = [*remarks, *self._role(part, source), *inner, *texts, *self._kept(source, "Grid")]
        else:
            body = [*inner, *self._kept(source, "Graphemes"), *texts, *remarks]
        stated = self._attributes(part, source, index, is_cell=is_cell)
        ending = [*self._extensions(source), *([e.CornerPts(corners)] if is_cell else [])]
        return e("TableCell" if is_cell else part.kind, *shapes, *body, *ending, stated)

    def _conf(self, source: Element | None, name: str) -> dict[str, str]:
        return {
            key: value for shape in children(source, name) for key, value in attributes(shape).items() if key == "conf"
        }

    def _text(self, part: Part, source: Element | None) -> list[Element]:
        if own := part.reading:
            sure = {} if own.confidence is None else {"conf": f"{own.confidence:.3f}"}
            return [self._e.TextEquiv(self._e.Unicode(part.text), sure, comments=own.origin)]
        readings = self._kept(source, "TextEquiv")
        if source is not None and (
            not part.is_region or part.text in [r.findtext("{*}Unicode") or None for r in readings]
        ):
            return readings
        return [self._e.TextEquiv(self._e.Unicode(part.text))] if part.text else []

    def _role(self, part: Part, source: Element | None) -> list[Element]:
        if (kept := self._kept(source, "Roles")) or not part.cell:
            return kept
        keys = ("rowIndex", "columnIndex", "rowSpan", "colSpan")
        return [self._e.Roles(self._e.TableCellRole(dict(zip(keys, map(str, part.cell), strict=False))))]

    def _attributes(self, part: Part, source: Element | None, index: int, *, is_cell: bool) -> dict[str, str]:
        stated = {"id": part.id} | attributes(source, () if is_cell else _OF_CELLS) | {"id": part.id}
        notes = [stated.get("custom", "")] if source is not None else _notes(part, index)
        if part.reading and source is not None:
            notes = [custom.without_spans(stated.pop("custom", ""))]
        cell = dict(zip(custom.CELL, map(str, part.cell), strict=False))
        if is_cell:
            stated |= cell
        elif cell and self._year < 2019 and not custom.values(notes[0], "cell", "row"):
            notes.insert(0, custom.entry("cell", **cell))
        if part.confidence is not None and self._year < 2019:  # that schema has no attribute for it
            notes.append(custom.entry("confidence", value=f"{part.confidence:.3f}"))
        if note := " ".join(filter(None, notes)):
            stated["custom"] = note
        if source is None and part.kind == "TextRegion" and part.types:
            kind = part.types[0] if part.source is not None else PAGE_TYPES.get(part.types[0])
            stated |= {"type": kind} if kind in TEXT_TYPES else {}
        if source is None and (cells := [np.add(own.cell[:2], own.cell[2:]) for own in part.regions if own.cell]):
            stated |= dict(zip(("rows", "columns"), map(str, np.max(cells, axis=0)), strict=True))
        if language := LANGUAGE_NAMES.get((part.language or "").lower().partition("-")[0]):
            stated.setdefault("language" if part.kind == "Word" else "primaryLanguage", language)
        # OCR-D reads the words of a right-to-left line from the last to the first; its region says as much.
        if part.direction in DIRECTIONS and not (part.kind == "TextLine" and part.text and part.parts):
            stated.setdefault("readingDirection", DIRECTIONS[part.direction])
        return stated


def _notes(part: Part, index: int) -> list[str]:
    """Transkribus and kraken take the order from here. eScriptorium takes all after `structure` for the type."""
    has_place = part.is_region or part.kind == "TextLine"
    is_named = not part.language or part.language in LANGUAGE_NAMES
    return [
        custom.entry("readingOrder", index=index) if has_place else "",
        part.markup,
        "" if is_named else custom.entry("language", code=part.language),
        *(custom.entry("tag", label=label) for label in part.types[has_place:]),
        *(custom.entry("structure", type=label) for label in part.types[:has_place]),
    ]


def _cornered(outline: Array) -> tuple[Array, str]:
    """A cell as Transkribus draws it, from the top left downwards, and the places of its four corners."""
    x, y = outline.T
    ring = outline[::-1] if x @ np.roll(y, -1) > y @ np.roll(x, -1) else outline
    ring = np.roll(ring, -int(ring.sum(axis=1).argmin()), axis=0)
    x, y = ((ring - ring.min(axis=0)) / np.maximum(np.ptp(ring, axis=0), 1)).T
    corners = [0, (y - x).argmax(), (x + y).argmax(), (x - y).argmax()] if len(ring) > 4 else range(4)
    return ring, " ".join(map(str, corners))


def _ring(outline: Array) -> str:
    """OCR-D wants four points, so a triangle repeats its first."""
    return _points(outline if len(outline) > 3 else outline[[0, 1, 2, 0]])


def _points(points: Array) -> str:
    return ("%d,%d " * len(points) % tuple(points.ravel().tolist()))[:-1]
