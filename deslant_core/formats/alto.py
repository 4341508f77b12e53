"""Writing ALTO 4."""

from lxml import etree
from lxml.builder import ElementMaker

from ..imaging import Array
from .document import Document, TextLine, unique

_NAMESPACE = "http://www.loc.gov/standards/alto/ns-v4#"


def to_alto(document: Document) -> bytes:
    """The document as eScriptorium and kraken read it: one `String` for each whole line."""
    e = ElementMaker(namespace=_NAMESPACE, nsmap={None: _NAMESPACE})

    direction = {"BASEDIRECTION": "rtl"} if document.right_to_left else {}

    def shape(outline: Array) -> etree._Element:
        return e.Shape(e.Polygon(POINTS=_points(outline)))

    def text_line(line: TextLine) -> etree._Element:
        box = _box(line.outline)
        return e.TextLine(
            shape(line.outline),
            e.String(box, {} if line.confidence is None else {"WC": f"{line.confidence:.3f}"}, CONTENT=line.text or ""),
            box,
            direction,
            ID=line.id,
            BASELINE=_points(line.baseline),
        )

    size = {"WIDTH": str(document.width), "HEIGHT": str(document.height)}
    used = document.ids()
    blocks = (
        e.TextBlock(shape(r.outline), *map(text_line, r.lines), _box(r.outline), direction, ID=r.id)
        for r in document.regions
    )
    root = e.alto(
        e.Description(e.MeasurementUnit("pixel"), e.sourceImageInformation(e.fileName(document.image_name))),
        e.Layout(
            e.Page(e.PrintSpace(*blocks, size, HPOS="0", VPOS="0"), size, ID=unique("page", used), PHYSICAL_IMG_NR="1")
        ),
    )
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)


def _points(points: Array) -> str:
    return " ".join(map(str, points.ravel().tolist()))


def _box(outline: Array) -> dict[str, str]:
    low, high = outline.min(axis=0), outline.max(axis=0)
    return dict(zip(("HPOS", "VPOS", "WIDTH", "HEIGHT"), map(str, (*low, *(high - low))), strict=True))
