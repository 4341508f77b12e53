"""A PDF file that is written object by object. Libraries hold a whole document until they save it."""

import hashlib
from array import array
from typing import Any, BinaryIO

import pikepdf

#: A table of offsets has ten digits for each. A stream of them, which PDF 1.5 allows, has no such limit.
_OFFSET_BYTES = 6


class Reference(int):
    """The number of an object in the file."""


class ObjectWriter:
    """Takes Python's dictionaries and lists, and pikepdf's objects with all that they refer to."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self._offsets, self._hash = file, array("Q", [0]), hashlib.sha256()
        self._copied: dict[tuple[int, int], Reference] = {}
        self._waiting: list[tuple[Reference, Any]] = []
        file.write(b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n")

    def reserve(self) -> Reference:
        """A number for an object that is written later."""
        self._offsets.append(0)
        return Reference(len(self._offsets) - 1)

    def add(self, value: Any, data: bytes | None = None, number: Reference | None = None) -> Reference:
        """With `data` it is a stream, which `value` describes."""
        number = number or self.reserve()
        self._write(number, value, data)
        while self._waiting:
            other, copied = self._waiting.pop()
            if isinstance(copied, pikepdf.Stream):
                self._write(other, dict(copied.stream_dict.items()), copied.read_raw_bytes())
            else:
                self._write(
                    other, dict(copied.items()) if isinstance(copied, pikepdf.Dictionary) else list(copied), None
                )
        return number

    def change_source(self) -> None:
        """From now on, pikepdf's objects are of another document."""
        self._copied.clear()

    def finish(self, root: Reference, info: Reference) -> None:
        """Write the table of objects."""
        number, start, name = self.reserve(), self._file.tell(), pikepdf.String(self._hash.digest()[:16])
        self._offsets[number] = start
        table = b"".join(bytes([offset > 0]) + offset.to_bytes(_OFFSET_BYTES) + b"\0" for offset in self._offsets)
        trailer = {"/Type": pikepdf.Name.XRef, "/Size": number + 1, "/W": [1, _OFFSET_BYTES, 1], "/ID": [name, name]}
        self._write(number, trailer | {"/Root": root, "/Info": info}, table)
        self._file.write(b"startxref\n%d\n%%%%EOF\n" % start)

    def _write(self, number: Reference, value: Any, data: bytes | None) -> None:
        head = self._text(value if data is None else value | {"/Length": len(data)})
        self._offsets[number] = self._file.tell()
        self._hash.update(head)
        body = () if data is None else (b"\nstream\n", data, b"\nendstream")
        self._file.writelines([b"%d 0 obj\n" % number, head, *body, b"\nendobj\n"])

    def _text(self, value: Any) -> bytes:
        if isinstance(value, pikepdf.Stream | pikepdf.Dictionary | pikepdf.Array) and value.is_indirect:
            value = self._copy(value)
        if isinstance(value, Reference):
            return b"%d 0 R" % value
        if isinstance(value, dict | pikepdf.Dictionary):
            pairs = (self._text(pikepdf.Name(key)) + b" " + self._text(each) for key, each in value.items())
            return b"<<" + b" ".join(pairs) + b">>"
        if isinstance(value, list | pikepdf.Array):
            return b"[" + b" ".join(map(self._text, value)) + b"]"
        if isinstance(value, pikepdf.Object):
            return value.unparse(resolved=True)
        return pikepdf.Array([value]).unparse()[1:-1].strip()

    def _copy(self, value: Any) -> Reference | None:
        """A link back to a page would bring the whole source along."""
        if isinstance(value, pikepdf.Dictionary) and value.get("/Type") in ("/Page", "/Pages", "/Catalog"):
            return None
        if value.objgen not in self._copied:
            self._copied[value.objgen] = self.reserve()
            self._waiting.append((self._copied[value.objgen], value))
        return self._copied[value.objgen]
