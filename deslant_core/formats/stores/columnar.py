"""Frozen dataclasses as typed Arrow columns. The type hints are the schema."""

import dataclasses
import types
import typing
from collections.abc import Sequence
from functools import cache
from typing import Annotated, Any

import numpy as np
import pyarrow as pa

_SCALARS = {bool: pa.bool_(), int: pa.int64(), float: pa.float64(), str: pa.string(), bytes: pa.large_binary()}


@dataclasses.dataclass(frozen=True)
class _Image:
    height: int
    width: int
    pixels: bytes


def to_table(kind: type, rows: Sequence[Any]) -> pa.Table:
    """One row for each dataclass, one column for each of its fields."""
    return pa.table({name: encode(hint, [getattr(row, name) for row in rows]) for name, hint in _fields(kind).items()})


def from_table(kind: type, table: pa.Table | pa.RecordBatch) -> list[Any]:
    """The inverse of `to_table`. Unknown columns are ignored; fields that an older table lacks take their defaults."""
    optional = {
        field.name
        for field in dataclasses.fields(kind)
        if field.default is not dataclasses.MISSING or field.default_factory is not dataclasses.MISSING
    }
    lacking = optional - set(table.column_names)
    columns = {name: decode(hint, table[name]) for name, hint in _fields(kind).items() if name not in lacking}
    return [kind(**dict(zip(columns, values, strict=True))) for values in zip(*columns.values(), strict=True)]


def encode(hint: Any, values: Sequence[Any]) -> pa.Array:
    """Values of one type as an Arrow array."""
    shape, inner = _shape(hint)
    if shape == "scalar":
        return pa.array(values, _SCALARS[inner])
    if shape == "record":
        table = to_table(hint, values)
        return pa.StructArray.from_arrays([column.chunk(0) for column in table.columns], table.column_names)
    if shape == "image":
        pixels = pa.py_buffer(np.concatenate([np.zeros(0, np.uint8), *(image.ravel() for image in values)]))
        ends = pa.py_buffer(np.cumsum([0, *(image.size for image in values)], dtype=np.int64))
        sides = [encode(int, [image.shape[axis] for image in values]) for axis in (0, 1)]
        data = pa.Array.from_buffers(pa.large_binary(), len(values), [None, ends, pixels])  # saves two copies
        return pa.StructArray.from_arrays([*sides, data], list(_fields(_Image)))
    if shape == "tuple":
        items, lengths = encode(inner, [item for value in values for item in value]), [len(v) for v in values]
    else:
        items = pa.array(np.concatenate([np.zeros(0), *(np.ravel(value) for value in values)]))
        lengths = [np.size(value) // (2 if shape == "points" else 1) for value in values]
        items = pa.FixedSizeListArray.from_arrays(items, 2) if shape == "points" else items
    return pa.ListArray.from_arrays(np.cumsum([0, *lengths], dtype=np.int32), items)


def decode(hint: Any, column: pa.Array | pa.ChunkedArray) -> list[Any]:
    """The inverse of `encode`."""
    shape, inner = _shape(hint)
    if shape == "scalar":
        return list(column.to_pylist())
    column = column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
    if shape == "record":
        return from_table(hint, pa.RecordBatch.from_struct_array(column))
    if shape == "image":
        return [np.frombuffer(i.pixels, np.uint8).reshape(i.height, i.width).copy() for i in decode(_Image, column)]
    offsets = column.offsets.to_numpy()
    spans = [slice(*span) for span in zip(offsets[:-1] - offsets[0], offsets[1:] - offsets[0], strict=True)]
    if shape == "tuple":
        items = decode(inner, column.flatten())
        return [tuple(items[span]) for span in spans]
    if shape == "points":
        points = np.array(column.flatten().flatten()).reshape(-1, 2)
        return [points[span] for span in spans]
    numbers = np.array(column.flatten())
    return [numbers[span].reshape(-1, 3) if shape == "affine" else numbers[span] for span in spans]


@cache
def _fields(kind: type) -> dict[str, Any]:
    return typing.get_type_hints(kind, include_extras=True)


@cache
def _shape(hint: Any) -> tuple[str, Any]:
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin is Annotated:
        return arguments[1], None
    if origin is np.ndarray:
        return "numbers", None
    if origin is tuple:
        return "tuple", arguments[0]
    if origin is types.UnionType:
        return "scalar", arguments[0]  # only scalars may be None
    return ("record", None) if dataclasses.is_dataclass(hint) else ("scalar", hint)
