"""What PDF/A-2b asks of a file, and whether a page that is taken over from another PDF meets it."""

import zlib
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from typing import Any

import pikepdf
from lxml.builder import ElementMaker
from lxml.etree import tostring
from pikepdf import Name, String
from PIL import ImageCms

from ....version import __version__
from ...scans.pdf_objects import array, dictionary
from .streaming import ObjectWriter

PRODUCER = f"deslant {__version__}"
_SPACES = {
    "x": "adobe:ns:meta/",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "dc": "http://purl.org/dc/elements/1.1/",
    "pdf": "http://ns.adobe.com/pdf/1.3/",
    "pdfaid": "http://www.aiim.org/pdfa/ns/id/",
}
#: Where a profile has its major version, its class, its colour space and its date.
_VERSION, _CLASS, _COLOURS, _DATE = 8, slice(12, 16), slice(16, 20), slice(24, 36)
_PROFILE_SPACES = {1: b"GRAY", 3: b"RGB ", 4: b"CMYK"}
#: The operators that show text.
SHOWING = frozenset(("Tj", "TJ", "'", '"'))
_OPERATORS = frozenset(
    "q Q cm w J j M d i gs m l c v y h re S s f F f* B B* b b* n W W* BT ET Tc Tw Tz TL Tf Tr Ts Td TD Tm T* "
    "CS cs SC SCN sc scn G g RG rg K k Do MP DP BMC BDC EMC BX EX".split()
)
#: Of a graphics state: the entries that PDF/A leaves alone.
_PLAIN_STATE = frozenset("/Type /LW /LC /LJ /ML /D /FL /SM /SA /CA /ca /AIS /TK /OP /op /OPM".split())
_NO_CHANGE = (Name.Normal, Name.Default, Name.Identity, Name("/None"), Name.RelativeColorimetric, Name.Perceptual)
#: Entries that PDF/A forbids or restricts, and that do not change what a page shows.
_NEEDLESS = ("/Interpolate", "/Alternates", "/OPI", "/Metadata", "/PieceInfo", "/Intent")


def metadata(title: str, language: str, *, conforms: bool) -> bytes:
    """XMP. It has no date, so that the same export gives the same bytes."""
    x, rdf, dc, pdf, claim = (ElementMaker(namespace=own, nsmap=_SPACES) for own in _SPACES.values())
    description = rdf.Description(
        dc.title(rdf.Alt(rdf.li(title, {"{http://www.w3.org/XML/1998/namespace}lang": "x-default"}))),
        dc.language(rdf.Bag(rdf.li(language))),
        pdf.Producer(PRODUCER),
        *(claim.part("2"), claim.conformance("B")) * conforms,
        {f"{{{_SPACES['rdf']}}}about": ""},
    )
    packet = tostring(x.xmpmeta(rdf.RDF(description)), encoding="unicode")
    return f'<?xpacket begin="\ufeff" id="W5M0MpCehiHzreSzNTczkc9d"?>\n{packet}\n<?xpacket end="w"?>'.encode()


def output_intent(writer: ObjectWriter) -> dict[str, Any]:
    """Grey and RGB without a profile of their own are sRGB."""
    profile = writer.add({"/N": 3}, _srgb())
    named = {"/OutputConditionIdentifier": String("sRGB")}
    return {"/Type": Name.OutputIntent, "/S": Name("/GTS_PDFA1"), "/DestOutputProfile": profile} | named


@cache
def _srgb() -> bytes:
    profile = bytearray(ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes())
    profile[_DATE] = b"\x07\xd0\0\1\0\1" + bytes(6)  # in place of the present
    return bytes(profile)


def is_usable(profile: bytes, channels: Any) -> bool:
    """Whether PDF/A takes this ICC profile for so many channels."""
    is_of_device = profile[_CLASS] in (b"scnr", b"mntr", b"prtr", b"spac")
    return is_of_device and profile[_COLOURS] == _PROFILE_SPACES.get(channels) and profile[_VERSION] < 5


def plain_inks(writer: ObjectWriter) -> list[Any]:
    """A colour space for CMYK without a profile, which PDF/A does not allow: each ink takes away its share of light."""
    table = bytes(255 * (1 - ink) * (1 - k) for k, y, m, c in product((0, 1), repeat=4) for ink in (c, m, y))
    facts = {"/FunctionType": 0, "/Domain": [0, 1] * 4, "/Range": [0, 1] * 3, "/Size": [2] * 4, "/BitsPerSample": 8}
    return [Name.DeviceN, [Name.Cyan, Name.Magenta, Name.Yellow, Name.Black], Name.DeviceRGB, writer.add(facts, table)]


def conform(holders: Sequence[tuple[Any, list[Any]]]) -> str:
    """Mend a page and its forms, each with its steps, in memory. Returns what may still be against PDF/A."""
    return next(iter([doubt for holder, steps in holders for doubt in _doubts(holder, steps)]), "")


def _doubts(holder: Any, steps: list[Any]) -> Iterator[str]:
    """Only what scanners write is vouched for: images, masks and plain shapes."""
    resources, operators = dictionary(holder, "/Resources"), {str(step.operator) for step in steps}
    if odd := operators - _OPERATORS:
        yield "has text in fonts of its own" if odd & SHOWING else "has drawings that were not checked"
    if dictionary(resources, "/Pattern") or any(
        "/Type" in dictionary(own) for _, own in dictionary(resources, "/Properties").items()
    ):
        yield "has patterns or layers"
    for _, state in dictionary(resources, "/ExtGState").items():
        if any(key not in _PLAIN_STATE and own not in _NO_CHANGE for key, own in dictionary(state).items()):
            yield "has effects that were not checked"
    spaces = [own for _, own in dictionary(resources, "/ColorSpace").items()] + [
        dictionary(holder, "/Group").get("/CS")
    ]
    spaces += [
        own for step in steps if str(step.operator) in ("cs", "CS") for own in step.operands if own == Name.DeviceCMYK
    ]
    parts = [dictionary(own) for _, own in dictionary(resources, "/XObject").items()]
    for part in (own for outer in parts for own in (outer, outer.get("/SMask"), outer.get("/Mask"))):
        if isinstance(part, pikepdf.Stream):
            _mend(part)
            spaces.append(part.get("/ColorSpace"))
            if part.get("/Subtype") not in (Name.Image, Name.Form) or {"/OC", "/Ref", "/PS", "/F"} & set(part.keys()):
                yield "has layers or links to other files"
            if _filters(part) - {
                "/FlateDecode",
                "/DCTDecode",
                "/JPXDecode",
                "/CCITTFaxDecode",
                "/JBIG2Decode",
                "/ASCII85Decode",
                "/ASCIIHexDecode",
                "/RunLengthDecode",
            }:
                yield "has an image in a coding that PDF/A forbids"
    if operators & {"k", "K"} or not all(map(_is_known, spaces)):
        yield "has colours without a usable profile"


def _mend(part: pikepdf.Stream) -> None:
    for key in set(_NEEDLESS) & set(part.keys()):
        del part[key]
    if _filters(part) == {"/LZWDecode"}:
        part.write(zlib.compress(part.read_bytes()), filter=Name.FlateDecode)


def _filters(part: pikepdf.Stream) -> set[str]:
    return {str(own) for own in array(part, "/Filter") or [part.get("/Filter")] if own is not None}


def _is_known(space: Any) -> bool:
    kind, *rest = list(space) if isinstance(space, pikepdf.Array) and len(space) else [space]
    if kind == Name.ICCBased and rest and isinstance(rest[0], pikepdf.Stream):
        return is_usable(rest[0].read_bytes(), rest[0].get("/N", 0)) and "/LZWDecode" not in _filters(rest[0])
    if kind == Name.Indexed and rest and not (isinstance(rest[0], pikepdf.Array) and Name.Indexed in list(rest[0])):
        return _is_known(rest[0])
    return kind is None or kind in (Name.DeviceGray, Name.DeviceRGB, Name.CalGray, Name.CalRGB, Name.Lab)
