"""Finding and writing whole numbers in Thrift's compact protocol, in which a Parquet file has its footer.

Thrift's own libraries decode into classes, and drop each field that those lack. Here all other bytes stay as they are.
"""

from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

#: By field id: a name for a number, or what is wanted of a struct or of each struct in a list.
Wanted: TypeAlias = Mapping[int, "str | Wanted"]

_TRUE, _FALSE, _BYTE, _I16, _I32, _I64, _DOUBLE, _BINARY, _LIST, _SET, _MAP, _STRUCT = range(1, 13)
#: A list of this many items or more has its length after its first byte.
_LONG_LIST = 15
_NOTHING: Wanted = {}


class Number(NamedTuple):
    """A wanted field, and the bytes that its value takes."""

    name: str
    value: int
    start: int
    end: int


def numbers_in(data: bytes, at: int, wanted: Wanted) -> tuple[list[Number], int]:
    """Those of the struct that begins here, and where it ends. Other data gives a ValueError."""
    found: list[Number] = []
    try:
        return found, _past_struct(data, at, wanted, found)
    except (IndexError, RecursionError) as error:
        raise ValueError("a Thrift struct has no end") from error


def read_number(data: bytes, at: int) -> tuple[int, int]:
    """Its value, and where it ends."""
    value, at = _read_varint(data, at)
    return value >> 1 ^ -(value & 1), at


def read_list_length(data: bytes, at: int) -> tuple[int, int]:
    """The number of items, and where the first begins."""
    count, at = _read_varint(data, at + 1) if data[at] >> 4 == _LONG_LIST else (data[at] >> 4, at + 1)
    if count > len(data) - at:
        raise ValueError("a Thrift list is longer than its data")
    return count, at


def number(value: int) -> bytes:
    """The bytes of a number that is not negative."""
    return _varint(value << 1)


def list_of_structs(count: int) -> bytes:
    """The bytes that come before the items."""
    return bytes([min(count, _LONG_LIST) << 4 | _STRUCT]) + (_varint(count) if count >= _LONG_LIST else b"")


def _varint(value: int) -> bytes:
    digits = bytearray()
    while value > 0x7F:
        digits.append(value & 0x7F | 0x80)
        value >>= 7
    digits.append(value)
    return bytes(digits)


def _read_varint(data: bytes, at: int) -> tuple[int, int]:
    value = shift = 0
    while data[at] > 0x7F:
        value, shift, at = value | (data[at] & 0x7F) << shift, shift + 7, at + 1
    return value | data[at] << shift, at + 1


def _past_struct(data: bytes, at: int, wanted: Wanted, found: list[Number]) -> int:
    field = 0
    while head := data[at]:
        kind = head & 0xF
        field, at = (field + (head >> 4), at + 1) if head >> 4 else read_number(data, at + 1)
        own = wanted.get(field, _NOTHING)
        if isinstance(own, str):
            value, end = read_number(data, at)
            found.append(Number(own, value, at, end))
            at = end
        elif kind > _FALSE:  # a field's truth is in its kind
            at = _past(kind, data, at, own, found)
    return at + 1


def _past(kind: int, data: bytes, at: int, wanted: Wanted, found: list[Number]) -> int:
    if _I16 <= kind <= _I64:
        while data[at] > 0x7F:
            at += 1
        return at + 1
    if kind == _STRUCT:
        return _past_struct(data, at, wanted, found)
    if kind == _BINARY:
        return sum(_read_varint(data, at))
    if kind in (_LIST, _SET):
        kind, (count, at) = data[at] & 0xF, read_list_length(data, at)
        for _ in range(count):
            at = _past(kind, data, at, wanted, found)
        return at
    if kind in (_TRUE, _FALSE, _BYTE, _DOUBLE):
        return at + (8 if kind == _DOUBLE else 1)
    raise ValueError(f"Parquet has no Thrift values of kind {kind}")
