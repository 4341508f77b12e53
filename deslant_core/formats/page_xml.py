"""Writing PAGE XML."""

from datetime import UTC, datetime

from lxml import etree
from lxml.builder import ElementMaker

from ..imaging import Array
from ..version import __version__
from .document import Document, TextLine, unique

_NAMESPACES = {year: f"http://schema.primaresearch.org/PAGE/gts/pagecontent/{year}-07-15" for year in (2013, 2019)}


def to_page_xml(document: Document, year: int = 2019) -> bytes:
    """The document in the 2019 schema, or in the 2013 one that Transkribus reads."""
    e = ElementMaker(namespace=_NAMESPACES[year], nsmap={None: _NAMESPACES[year]})

    direction = {"readingDirection": "right-to-left"} if document.right_to_left else {}

    def text_line(index: int, line: TextLine) -> etree._Element:
        sure = {} if line.confidence is None else {"conf": f"{line.confidence:.3f}"}
        # The 2013 schema has no such attribute.
        own, note = (sure, "") if year > 2013 or not sure else ({}, f" confidence {{value:{sure['conf']};}}")
        return e.TextLine(
            e.Coords(own, points=_points(line.outline)),
            e.Baseline(own, points=_points(line.baseline)),
            *(e.Word(e.Coords(points=_points(outline)), id=name) for name, outline in line.words),
            *([] if line.text is None else [e.TextEquiv(e.Unicode(line.text))]),
            direction,
            id=line.id,
            custom=_position(index) + note,
        )

    now = datetime.now(UTC).isoformat(timespec="seconds")
    used = document.ids()
    order = [e.RegionRefIndexed(index=str(i), regionRef=region.id) for i, region in enumerate(document.regions)]
    root = e.PcGts(
        e.Metadata(e.Creator(f"deslant {__version__}"), e.Created(now), e.LastChange(now)),
        e.Page(
            *([e.ReadingOrder(e.OrderedGroup(*order, id=unique("order", used)))] if order else []),
            *(
                e.TextRegion(
                    e.Coords(points=_points(region.outline)),
                    *(text_line(i, line) for i, line in enumerate(region.lines)),
                    direction,
                    id=region.id,
                    custom=_position(index),
                )
                for index, region in enumerate(document.regions)
            ),
            imageFilename=document.image_name,
            imageWidth=str(document.width),
            imageHeight=str(document.height),
        ),
    )
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)


def _points(points: Array) -> str:
    return ("%d,%d " * len(points) % tuple(points.ravel().tolist()))[:-1]


def _position(index: int) -> str:
    """Transkribus and kraken take the order from this attribute."""
    return f"readingOrder {{index:{index};}}"
