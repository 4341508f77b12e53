"""Writing ALTO 4."""

from collections.abc import Iterator

from lxml.builder import ElementMaker

from ...imaging import Array
from ...version import __version__
from ..identity import unique
from . import custom
from .alto_reading import SPACES
from .document import Document, Part, Reading
from .elements import Element, adopted, attributes, children, name_of, new_root, serialised
from .names import xml_text
from .rewriting import prune
from .vocabulary import MARKUP_TAG

_NAMESPACE = "http://www.loc.gov/standards/alto/ns-v4#"
_E = ElementMaker(namespace=_NAMESPACE, nsmap={None: _NAMESPACE})
_BOX = ("HPOS", "VPOS", "WIDTH", "HEIGHT")
_BLOCKS = {"TextRegion": "TextBlock", "TableRegion": "ComposedBlock", "SeparatorRegion": "GraphicalElement"}


def to_alto(document: Document) -> bytes:
    """The document as eScriptorium and kraken read it. A line has one `String`, unless its words have boxes."""
    return _Writer(document).file()


class _Writer:
    def __init__(self, document: Document) -> None:
        self._document, self._used = document, document.ids()
        self._root = document.source if document.is_alto else None
        self._tags = [adopted(tag, _NAMESPACE) for tags in children(self._root, "Tags") for tag in children(tags, "*")]
        self._tag_ids: dict[tuple[str, str], str] = {}
        origins = dict.fromkeys(part.reading.origin for part in document.walk() if part.reading)
        self._steps = {origin: unique("text", self._used) for origin in origins}

    def file(self) -> bytes:
        layout = _E.Layout(self._page(), attributes(next(iter(children(self._root, "Layout")), None)))
        body = [self._description(), *self._kept(self._root, "Styles"), *([_E.Tags(*self._tags)] if self._tags else [])]
        order = self._kept(self._root, "ReadingOrder") or self._order()
        # The lowest version that has all that is used; eScriptorium knows none after 4.2.
        minor = 3 if order or layout.find(".//*[@BASEDIRECTION]") is not None else 2
        minor = 4 if {"LANG", "OTHERLANGS", "ROTATION"} & set(layout[0].keys()) else minor
        root = new_root("alto", _NAMESPACE, f"http://www.loc.gov/standards/alto/v4/alto-4-{minor}.xsd")
        root.extend([*body, *order, layout])
        prune(root, "ID")
        return serialised(root)

    def _kept(self, source: Element | None, *names: str) -> list[Element]:
        return [] if self._root is None else [adopted(child, _NAMESPACE) for child in children(source, *names)]

    def _own(self, part: Part) -> Element | None:
        return None if self._root is None else part.source

    def _description(self) -> Element:
        given = next(iter(children(self._root, "Description")), None)
        about = next(iter(children(given, "sourceImageInformation")), None)
        facts = () if self._root is not None else self._document.facts
        return _E.Description(
            _E.MeasurementUnit("pixel"),
            _E.sourceImageInformation(
                _E.fileName(self._document.image_name), *self._kept(about, "fileIdentifier", "documentIdentifier")
            ),
            *self._kept(given, "OCRProcessing", "Processing"),
            _E.Processing(
                *(_E.processingStepDescription(f"{name}: {value}") for name, value in facts),
                _E.processingSoftware(_E.softwareName("deslant"), _E.softwareVersion(__version__)),
                ID=unique("deslant", self._used),
            ),
            *(_E.Processing(_E.processingStepDescription(origin), ID=name) for origin, name in self._steps.items()),
        )

    def _order(self) -> list[Element]:
        members = [_E.ElementRef(ID=unique("order", self._used), REF=name) for name in self._document.odd_order()]
        return [_E.ReadingOrder(_E.OrderedGroup(*members, ID=unique("order", self._used)))] if members else []

    def _page(self) -> Element:
        document = self._document
        size = {"WIDTH": str(document.width), "HEIGHT": str(document.height)}
        spaces = {"PrintSpace": _E.PrintSpace(size, HPOS="0", VPOS="0")}
        for space in (space for space in document.spaces if space.kind in SPACES):
            shape = [_shape(space.outline)] if children(self._own(space), "Shape") and len(space.outline) else []
            spaces[space.kind] = _E(space.kind, *shape, attributes(self._own(space), _BOX) | _box(space.outline))
        for region in document.regions:
            holder = None if region.source is None else region.source.getparent()
            spaces.get("" if holder is None else name_of(holder), spaces["PrintSpace"]).append(self._block(region))
        own = attributes(None if self._root is None else self._root.find(".//{*}Page"))
        stated = (
            {"ID": own.get("ID") or unique("page", self._used), "PHYSICAL_IMG_NR": str(document.number)} | own | size
        )
        return _E.Page(*(spaces[name] for name in SPACES if name in spaces), stated)

    def _block(self, region: Part) -> Element:
        source = self._own(region)
        inner = [self._block(part) for part in region.regions]
        name = _BLOCKS.get(region.kind, "Illustration") if source is None else name_of(source)
        if region.lines or (name == "TextBlock" and not inner):
            block = self._element("TextBlock", region, *map(self._line, region.lines))
            if not inner:
                return block
            name = unique(f"{region.id}_group", self._used)  # a text block cannot hold others
            return _E.ComposedBlock(_shape(region.outline), block, *inner, _box(region.outline), ID=name)
        block = self._element("ComposedBlock" if inner else name, region, *inner)
        if source is None and name_of(block) != "GraphicalElement":
            block.set("TYPE", region.kind.removesuffix("Region").lower())
        return block

    def _line(self, line: Part) -> Element:
        words = [part for part in line.parts if part.kind == "Word"]
        if line.reading:
            sure = _sureness(line.reading.confidence)
            read = [_E.String(_box(word.outline), sure, ID=word.id, CONTENT=word.text) for word in words]
            strings = _spaced(read or [_E.String(_box(line.outline), sure, CONTENT=line.text)])
            strings += _hyphenated(read, line.reading) if read else []
        elif self._own(line) is not None and words:
            strings = [self._word(part) for part in line.parts]
            if len(line.parts) == 1 and strings[0].find("{*}Shape") is None:  # the line's text, not a word
                strings[0].attrib.update([*_box(line.outline).items()])
        elif len(words) > 1 and " ".join(word.text or "" for word in words) == line.text:
            strings = _spaced(list(map(self._word, words)))
        else:
            strings = [_E.String(_box(line.outline), _sureness(line.confidence), CONTENT=line.text or "")]
        element = self._element("TextLine", line, *strings)
        element.set("BASELINE", _points(line.baseline))
        if line.reading:
            element.set("PROCESSINGREFS", self._steps[line.reading.origin])
        return element

    def _word(self, word: Part) -> Element:
        """Or a space, a hyphen or a glyph. These get no more of an id or a shape than they had."""
        source, name = self._own(word), "String" if word.kind == "Word" else word.kind
        glyphs = [self._word(glyph) for glyph in word.parts if source is not None or len(glyph.text or "") == 1]
        element = self._element(name, word, *self._kept(source, "ALTERNATIVE", "Variant"), *glyphs)
        if name != "SP":
            element.set("CONTENT", word.text or "")
        if source is not None:
            for key in {"ID", *_BOX}.difference(source.keys()):
                element.attrib.pop(key, "")
            element[:] = [e for e in element if name_of(e) != "Shape" or children(source, "Shape")]
        return element

    def _element(self, name: str, part: Part, *inner: Element) -> Element:
        source = self._own(part)
        stated = attributes(source, _BOX if source is None or name_of(source) == name else (*_BOX, "TYPE", "FILEID"))
        if name in ("TextBlock", "TextLine") and part.direction:
            stated.setdefault("BASEDIRECTION", part.direction)
        if source is None and name in ("TextBlock", "TextLine", "String") and part.language:
            stated["LANG"] = part.language
        if part.types and name != "Glyph" and source is None:
            stated["TAGREFS"] = " ".join(self._type_tags(part))
        cell = [custom.entry("cell", **dict(zip(custom.CELL, part.cell, strict=True)))] if part.cell else []
        if self._root is None and (marks := " ".join([*cell, part.markup]).strip()):
            # Not among its TAGREFS, whose first is taken for its type.
            self._tags.append(
                _E.OtherTag(ID=unique(f"{part.id}_custom", self._used), TYPE=MARKUP_TAG, LABEL=marks, URI=f"#{part.id}")
            )
        shape = [_shape(part.outline)] if len(part.outline) else []
        return _E(name, *shape, *inner, {"ID": part.id} | stated | {"ID": part.id} | _box(part.outline))

    def _type_tags(self, part: Part) -> Iterator[str]:
        """The ids of its types, whose tags are made as eScriptorium makes them."""
        level = "block" if part.is_region else "line" if part.kind == "TextLine" else "word"
        for label in part.types:
            if (level, label) not in self._tag_ids:
                name = self._tag_ids[level, label] = unique(f"{level[0].upper()}T{len(self._tag_ids) + 1}", self._used)
                self._tags.append(_E.OtherTag(ID=name, LABEL=label, DESCRIPTION=f"{level} type {label}"))
            yield self._tag_ids[level, label]


def _spaced(strings: list[Element]) -> list[Element]:
    return [each for string in strings for each in (string, _E.SP())][:-1]


def _hyphenated(words: list[Element], reading: Reading) -> list[Element]:
    """Gives the parts of broken words their whole. Returns the hyphen, which the last word gives up."""
    for word, kind, found in ((words[0], "HypPart2", reading.begun), (words[-1], "HypPart1", reading.broken)):
        if found:
            word.attrib.update({"SUBS_TYPE": kind, "SUBS_CONTENT": xml_text(found.whole)})
    if not reading.broken:
        return []
    words[-1].set("CONTENT", words[-1].get("CONTENT", "").removesuffix(reading.broken.mark))
    return [_E.HYP(CONTENT=reading.broken.mark)]


def _sureness(confidence: float | None) -> dict[str, str]:
    return {} if confidence is None else {"WC": f"{confidence:.3f}"}


def _shape(outline: Array) -> Element:
    return _E.Shape(_E.Polygon(POINTS=_points(outline)))


def _points(points: Array) -> str:
    return " ".join(map(str, points.ravel().tolist()))


def _box(outline: Array) -> dict[str, str]:
    if not len(outline):
        return {}
    low, high = outline.min(axis=0), outline.max(axis=0)
    return dict(zip(_BOX, map(str, (*low, *(high - low))), strict=True))
