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
        self._copied: dict[tuple[int, int], Reference | None] = {}  # None while it is being copied
        self._shared: dict[bytes, Reference] = {}  # by their content's hash
        file.write(b"%PDF-1.7\n%\xe2\xe3\xcf\xd3\n")

    def reserve(self) -> Reference:
        """A number for an object that is written later."""
        self._offsets.append(0)
        return Reference(len(self._offsets) - 1)

    def add(self, value: Any, data: bytes | None = None, number: Reference | None = None) -> Reference:
        """With `data` it is a stream, which `value` describes. Equal streams are stored once."""
        return self._store(self._head(value, data), data, number, shared=data is not None)

    def change_source(self) -> None:
        """From now on, pikepdf's objects are of another document."""
        self._copied.clear()

    def finish(self, root: Reference, info: Reference) -> None:
        """Write the table of objects."""
        number, start, name = self.reserve(), self._file.tell(), pikepdf.String(self._hash.digest()[:16])
        self._offsets[number] = start
        table = b"".join(bytes([offset > 0]) + offset.to_bytes(_OFFSET_BYTES) + b"\0" for offset in self._offsets)
        trailer = {"/Type": pikepdf.Name.XRef, "/Size": number + 1, "/W": [1, _OFFSET_BYTES, 1], "/ID": [name, name]}
        self.add(trailer | {"/Root": root, "/Info": info}, table, number)
        self._file.write(b"startxref\n%d\n%%%%EOF\n" % start)

    def _head(self, value: Any, data: bytes | None) -> bytes:
        return self._text(value if data is None else value | {"/Length": len(data)})

    def _store(self, head: bytes, data: bytes | None, number: Reference | None, *, shared: bool) -> Reference:
        key = hashlib.sha256(head + hashlib.sha256(data or b"").digest()).digest()
        if number is None and shared and key in self._shared:
            return self._shared[key]
        number = number or self.reserve()
        if shared:
            self._shared[key] = number
        self._offsets[number] = self._file.tell()
        self._hash.update(key)
        body = () if data is None else (b"\nstream\n", data, b"\nendstream")
        self._file.writelines([b"%d 0 obj\n" % number, head, *body, b"\nendobj\n"])
        return number

    def _text(self, value: Any) -> bytes:
        if isinstance(value, pikepdf.Stream | pikepdf.Dictionary | pikepdf.Array) and value.is_indirect:
            value = self._copy(value)
        if isinstance(value, Reference):
            return b"%d 0 R" % value
        if isinstance(value, dict | pikepdf.Dictionary):
            pairs = (
                self._text(pikepdf.Name(key)) + b" " + self._text(each)
                for key, each in sorted(value.items())
                if each is not None
            )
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
        if value.objgen in self._copied:  # one that leads back to itself needs its number before it is written
            number = self._copied[value.objgen] = self._copied[value.objgen] or self.reserve()
            return number
        self._copied[value.objgen] = None
        data = value.read_raw_bytes() if isinstance(value, pikepdf.Stream) else None
        head = self._head(list(value) if isinstance(value, pikepdf.Array) else dict(value.items()), data)
        number = self._copied[value.objgen] = self._store(head, data, self._copied[value.objgen], shared=True)
        return number
