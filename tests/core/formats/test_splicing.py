"""Row groups that are copied from one Parquet file to another."""

import io
from contextlib import closing

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from deslant_core.errors import DeslantError
from deslant_core.formats import Seal, Splicer, WordRow, columnar, parquet

SCHEMA = columnar.to_table(WordRow, []).schema


def words(random, count):
    rows = [WordRow(f"p{count}", "é" * n, "w", random.random((n % 9, 2)), -0.5 * n, 0.0) for n in range(count)]
    return columnar.to_table(WordRow, rows)


def spliced(parts, old, schema=SCHEMA):
    """The file and its seals. A part is a table to encode, or the seal of a group to copy."""
    file = io.BytesIO()
    with closing(Splicer(file, schema, old)) as splicer:
        seals = [splicer.copy(part) if isinstance(part, Seal) else splicer.write(part) for part in parts]
    return file.getvalue(), seals


def by_pyarrow(tables):
    file = io.BytesIO()
    with parquet.writer(file, SCHEMA) as writer:
        for table in tables:
            writer.write_table(table)
    return file.getvalue()


@pytest.mark.parametrize("count", [0, 1, 14, 15, 16, 130])  # where Thrift spells a list's length in another way
def test_the_file_is_the_one_that_pyarrow_writes_however_often_its_groups_move(tmp_path, count):
    path, random = tmp_path / "table.parquet", np.random.default_rng(count)
    parts = tables = [words(random, size) for size in random.integers(1, 40, count)]
    for _ in range(3):
        data, seals = spliced(parts, path)
        assert data == by_pyarrow(tables)
        path.write_bytes(data)
        order, new = random.permutation(len(tables))[1:], words(random, 300)
        parts, tables = [new, *(seals[n] for n in order)], [new, *(tables[n] for n in order)]


def test_no_damaged_byte_is_copied(tmp_path):
    path, tables = tmp_path / "table.parquet", [words(np.random.default_rng(0), count) for count in (2, 3)]
    data, seals = spliced(tables, path)
    refused = 0
    for at in range(len(data)):
        path.write_bytes(data[:at] + bytes([data[at] ^ 1 << at % 8]) + data[at + 1 :])
        try:
            assert spliced(seals, path)[0] == data, at  # the few bytes that are written anew may be anything
        except DeslantError:
            refused += 1
    assert refused > len(data) - 12


@pytest.mark.parametrize("fault", ["missing", "empty", "cut short", "another schema", "fewer groups", "other rows"])
def test_another_file_in_the_place_of_the_old_one_is_refused(tmp_path, fault):
    path, random = tmp_path / "table.parquet", np.random.default_rng(0)
    tables = [words(random, 5), words(random, 5)]
    data, seals = spliced(tables, path)
    if fault == "another schema":
        pq.write_table(pa.table({"a": [1, 2]}), path, row_group_size=1)
    elif fault != "missing":
        others = {"fewer groups": by_pyarrow(tables[:1]), "other rows": by_pyarrow(tables[::-1])}
        path.write_bytes({"empty": b"", "cut short": data[:-20], **others}[fault])
    with pytest.raises(DeslantError, match=r"cannot copy row group 1 of .*table\.parquet"):
        spliced(seals[1:], path)
