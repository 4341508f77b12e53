"""A font that draws nothing, and has a code for every character that it is asked for."""

import io
import unicodedata
import zlib
from typing import Any

from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from pikepdf import Name, String

from .streaming import ObjectWriter, Reference

#: Shares of the font's size: the width of every character, and how far a selection reaches above and below the line.
WIDTH, ASCENT, DESCENT = 0.5, 0.75, 0.25
_UNITS, _NAME = 1000, "DeslantInvisible"
#: Codes have two bytes. A block of a character map holds at most 100.
_MOST_CODES, _BLOCK = 0xFFFF, 100
_MAP = """/CIDInit /ProcSet findresource begin 12 dict begin begincmap
/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def
/CMapName /Adobe-Identity-UCS def /CMapType 2 def
1 begincodespacerange <0000> <FFFF> endcodespacerange
{}
endcmap CMapName currentdict /CMap defineresource pop end end
"""


def width_of(text: str) -> float:
    """In font sizes. A combining mark takes no room, and so stays with its letter."""
    return WIDTH * sum(unicodedata.category(letter) != "Mn" for letter in text)


class InvisibleFont:
    """It is written last, when all its characters are known."""

    def __init__(self, writer: ObjectWriter) -> None:
        self._writer, self._codes = writer, {"\ufffd": 1}
        self.number: Reference = writer.reserve()

    def encoded(self, text: str) -> str:
        """As a string of a content stream."""
        for letter in text:
            if len(self._codes) < _MOST_CODES:
                self._codes.setdefault(letter, len(self._codes) + 1)
        return "<" + "".join(f"{self._codes.get(letter, 1):04X}" for letter in text) + ">"

    def write(self) -> None:
        """Every code leads to one of two empty glyphs, of which that for marks has no width."""
        pairs = [f"<{code:04X}> <{letter.encode('utf-16-be').hex()}>" for letter, code in self._codes.items()]
        blocks = [pairs[at : at + _BLOCK] for at in range(0, len(pairs), _BLOCK)]
        meanings = "\n".join("\n".join([f"{len(block)} beginbfchar", *block, "endbfchar"]) for block in blocks)
        width, ascent, descent = (round(share * _UNITS) for share in (WIDTH, ASCENT, -DESCENT))
        program = _program(width, ascent, descent)
        descriptor = {
            "/Type": Name.FontDescriptor, "/FontName": Name(f"/{_NAME}"), "/Flags": 5, "/ItalicAngle": 0, "/StemV": 80,
            "/FontBBox": [0, descent, width, ascent], "/Ascent": ascent, "/Descent": descent, "/CapHeight": ascent,
            "/FontFile2": self._stream(program, {"/Length1": len(program)}),
        }  # fmt: skip
        named = {"/Type": Name.Font, "/BaseFont": Name(f"/{_NAME}")}
        glyphs = named | {
            "/Subtype": Name.CIDFontType2,
            "/CIDSystemInfo": {"/Registry": String("Adobe"), "/Ordering": String("Identity"), "/Supplement": 0},
            "/DW": width,
            "/FontDescriptor": self._writer.add(descriptor),
            "/CIDToGIDMap": self._stream(
                b"\0\1" + b"".join(b"\0\1" if width_of(own) else b"\0\2" for own in self._codes), {}
            ),
            "/W": [each for letter, code in self._codes.items() if not width_of(letter) for each in (code, [0])],
        }
        font = named | {
            "/Subtype": Name.Type0,
            "/Encoding": Name("/Identity-H"),
            "/DescendantFonts": [self._writer.add(glyphs)],
            "/ToUnicode": self._stream(_MAP.format(meanings).encode(), {}),
        }
        self._writer.add(font, number=self.number)

    def _stream(self, data: bytes, facts: dict[str, Any]) -> Reference:
        return self._writer.add(facts | {"/Filter": Name.FlateDecode}, zlib.compress(data))


def _program(width: int, ascent: int, descent: int) -> bytes:
    """TrueType. Viewers take a hit's box from the glyph, so it has an outline, but one without area."""
    pen = TTGlyphPen(None)
    pen.moveTo((0, descent))
    pen.lineTo((width, ascent))
    pen.closePath()
    builder, names = FontBuilder(_UNITS), [".notdef", "blank", "mark"]
    builder.setupGlyphOrder(names)
    builder.setupCharacterMap({0x20: "blank"})
    builder.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "blank": pen.glyph(), "mark": TTGlyphPen(None).glyph()})
    builder.setupHorizontalMetrics(dict.fromkeys(names, (width, 0)) | {"mark": (0, 0)})
    builder.setupHorizontalHeader(ascent=ascent, descent=descent)
    builder.setupNameTable({"familyName": _NAME, "styleName": "Regular", "psName": _NAME})
    builder.setupOS2(fsType=0)
    builder.setupPost()
    builder.save(stream := io.BytesIO())
    return stream.getvalue()
