"""The lines and their text as IIIF annotations, and a copy of the manifest that links them."""

import json
import unicodedata
from dataclasses import dataclass
from urllib.parse import quote

from ...errors import DeslantError, SettingsError
from ..layouts import to_alto
from ..sources import iiif
from ..stores.tables import StoredPage
from ..transcriptions import TextRow
from .destination import folder_or_zip
from .fulltext import with_word_boxes
from .request import Request
from .source_copy import name_of_copy, skipped_in, source_document, stems

_CONTEXT_2 = "http://iiif.io/api/presentation/2/context.json"
_GRANULARITY = "http://iiif.io/api/extension/text-granularity/context.json"
#: Of each link that is added. An earlier export is known by it.
_LABEL = "Lines and text by deslant"


@dataclass(frozen=True)
class _Line:
    name: str
    box: str
    text: str | None


def export_iiif(request: Request) -> int:
    """A manifest of version 2 is upgraded to 3, and also given back in its own. Returns the number of pages."""
    root = iiif.parse(source_document(request, "manifest.json", "a IIIF manifest"))
    given, base, names = iiif.read_manifest(root), _base(request, root), stems(request)
    copies = {name_of_copy(request, "manifest.json"): iiif.upgraded(root, base) if given.version == 2 else root}
    copies |= {name_of_copy(request, "manifest-v2.json"): root} if given.version == 2 else {}
    current = iiif.read_manifest(next(iter(copies.values()))).canvases
    canvases, count = {old.key: (old, new.node) for old, new in zip(given.canvases, current, strict=True)}, 0
    with folder_or_zip(request) as put:
        for page in (page for page in request.pages() if not page.row.frame):  # a canvas shows one image
            if page.row.source_id not in canvases:
                raise DeslantError(f"{request.document} has no canvas for {page.row.source}; run again first")
            canvas, node = canvases[page.row.source_id]
            shown = request.text_of(page.row, page.lines()).shown
            lines, name = _lines(page, shown, canvas), f"{names[page.row.page_id]}.json"
            url = f"{base}/annotations/{quote(name)}"
            put(f"annotations/{name}", _json(_page(url, iiif.id_of(node), lines)))
            _link(node, "annotations", {"id": url, "type": "AnnotationPage", "label": {"en": [_LABEL]}})
            if given.version == 2:
                url = f"{base}/annotations-v2/{quote(name)}"
                put(f"annotations-v2/{name}", _json(_list(url, iiif.id_of(canvas.node), lines)))
                _link(canvas.node, "otherContent", {"@id": url, "@type": "sc:AnnotationList", "label": _LABEL})
            if shown:
                path = f"alto/{names[page.row.page_id]}.xml"
                put(path, to_alto(with_word_boxes(request, page, shown)))
                _link_alto(f"{base}/{quote(path)}", node, canvas.node if given.version == 2 else None)
            count += 1
        hidden = [canvases[key] for key in skipped_in(request) if key in canvases]
        for name, copy in copies.items():
            _drop(copy, [node for old, new in hidden for node in (old.node, new)])
            if request.base_url:
                copy["@id" if "@id" in copy else "id"] = f"{base}/{name}"
            put(name, _json(copy))
    request.remarks.append(f"The links lead to {base}/" + "; --base-url sets another place" * (not request.base_url))
    return count


def _base(request: Request, root: iiif.Node) -> str:
    """Where the user will publish, or else beside the source's manifest."""
    if request.base_url:
        return request.base_url.rstrip("/")
    for address in (iiif.id_of(root) or "", request.source):
        scheme, _, rest = address.partition("?")[0].partition("://")
        if scheme in ("http", "https"):
            return f"{scheme}://{rest.rpartition('/')[0] or rest}"
    raise SettingsError(f"{request.source} has no web address for its id; say where to link with --base-url")


def _lines(page: StoredPage, texts: dict[str, TextRow], canvas: iiif.Canvas) -> list[_Line]:
    row, lines = page.row, page.lines()
    return [
        _Line(
            line.line_id.removeprefix(f"{row.page_id}_"),
            ",".join(map(str, canvas.box_around(line.polygon, row.width or 1, row.height or 1))),
            unicodedata.normalize("NFC", texts[line.line_id].text) if line.line_id in texts else None,
        )
        for line in lines
    ]


def _page(url: str, canvas: str | None, lines: list[_Line]) -> iiif.Node:
    """A line without text only marks its place."""
    items = [
        {
            "id": f"{url}#{line.name}",
            "type": "Annotation",
            "motivation": "supplementing" if line.text else "highlighting",
        }
        | ({"body": {"type": "TextualBody", "format": "text/plain", "value": line.text}} if line.text else {})
        | {"textGranularity": "line", "target": f"{canvas}#xywh={line.box}"}
        for line in lines
    ]
    return {"@context": [_GRANULARITY, iiif.CONTEXT], "id": url, "type": "AnnotationPage", "items": items}


def _list(url: str, canvas: str | None, lines: list[_Line]) -> iiif.Node:
    items = [
        {
            "@id": f"{url}#{line.name}",
            "@type": "oa:Annotation",
            "motivation": "sc:painting",
            "on": f"{canvas}#xywh={line.box}",
        }
        | {"resource": {"@type": "cnt:ContentAsText", "format": "text/plain", "chars": line.text or ""}}
        for line in lines
    ]
    return {"@context": _CONTEXT_2, "@id": url, "@type": "sc:AnnotationList", "resources": items}


def _link(canvas: iiif.Node, key: str, link: iiif.Node) -> None:
    """In place of the link of an earlier export, and after all others."""
    canvas[key] = [*(own for own in iiif.many(canvas.get(key)) if _LABEL not in str(own)), link]


def _link_alto(url: str, canvas: iiif.Node, old: iiif.Node | None) -> None:
    """Viewers offer a `rendering` for download, and their text overlays look in `seeAlso`. `old` is of version 2."""
    facts = {"format": "application/xml", "profile": "http://www.loc.gov/standards/alto/"}
    for key, kind in (("rendering", "Text"), ("seeAlso", "Dataset")):
        _link(canvas, key, {"id": url, "type": kind, "label": {"en": [f"{_LABEL}, as ALTO"]}} | facts)
    if old:
        _link(old, "seeAlso", {"@id": url, "label": f"{_LABEL}, as ALTO"} | facts)


def _drop(root: iiif.Node, canvases: list[iiif.Node]) -> None:
    """Take these canvases out of the manifest, with all that points to them or shows their images."""
    selves, ids = set(map(id, canvases)), set(filter(None, map(iiif.id_of, canvases)))
    every = iiif.read_manifest(root).canvases
    painted = (own.painting for own in every if id(own.node) in selves and own.painting)
    images = {address for own in painted for address in (own.url, own.service) if address}
    ids -= {iiif.id_of(own.node) for own in every if id(own.node) not in selves}  # some give several canvases one id

    def is_hidden(key: str, value: object) -> bool:
        name = iiif.id_of(value) if isinstance(value, dict) else value
        address = name.partition("#")[0] if isinstance(name, str) else ""
        shows = key == "thumbnail" and bool({address, iiif.service_in(address)} & images)
        return id(value) in selves or address in ids or shows

    def clear(node: iiif.Node) -> None:
        for key, value in list(node.items()):
            kept = [own for own in iiif.many(value) if not is_hidden(key, own)]
            if isinstance(value, list) and (kept or not value or key in ("items", "canvases")):
                node[key] = kept
            elif not kept and value is not None:
                del node[key]
            for own in kept:
                if isinstance(own, dict):
                    clear(own)

    if canvases:
        clear(root)


def _json(node: iiif.Node) -> bytes:
    """Half a surrogate pair in the source's text is written as the escape that it was."""
    return json.dumps(node, indent=2, ensure_ascii=False).encode(errors="backslashreplace") + b"\n"
