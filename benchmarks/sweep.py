"""A sweep over a large collection: unchanged, and with one page added.

    sweep.py [--pages 30000] [--keep FOLDER]

Correcting so many pages would take hours. So one corpus page is corrected, and the others are links to its scan and its
files, with records of their own. `--keep` builds the collection there, or takes the one that it finds.
"""

import argparse
import os
import time
from dataclasses import replace
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
from common import DESLANT, scans, scratch, table, timed

from deslant_core.formats import columnar, parquet
from tasks import ScanFile, Workspace, stamp_of
from tasks.cache import read_table, records


def renamed(column: pa.Array, names: dict[str, str]) -> pa.Array:
    """With these words replaced in every text, however deep it lies."""
    if pa.types.is_list(column.type):
        return pa.ListArray.from_arrays(column.offsets, renamed(column.values, names), column.type)
    if pa.types.is_struct(column.type):
        return pa.StructArray.from_arrays([renamed(own, names) for own in column.flatten()], fields=list(column.type))
    for old, new in names.items() if pa.types.is_string(column.type) else ():
        column = pc.replace_substring(column, old, new)
    return column


def multiply(source: Path, workspace: Workspace, count: int) -> None:
    index = workspace.cache / "index.parquet"
    (first,) = columnar.from_table(ScanFile, read_table(index))
    record, files = records.load(workspace, first.id).combine_chunks(), [first]
    for n in range(1, count):
        files.append(file := replace(first, name=f"{n:06}.jpg".encode()))
        os.link(first.path(source), file.path(source))
        (workspace.out / "lines" / file.id).mkdir()
        for name in record["files"][0].as_py():
            os.link(f"{workspace.out}/{name}", f"{workspace.out}/{name.replace(first.id, file.id)}")
        columns = [renamed(own.chunk(0), {first.id: file.id, first.source: file.source}) for own in record.columns]
        records.record_path(workspace, file.id).write_bytes(parquet.to_bytes(pa.table(columns, schema=record.schema)))
    stamp = stamp_of(first.path(source))
    index.write_bytes(parquet.to_bytes(columnar.to_table(ScanFile, [replace(file, stamp=stamp) for file in files])))


def written_since(out: Path, start: float) -> int:
    return sum(view.stat().st_mtime > start for view in (out / "report" / "pages").glob("*.html"))


def main(folder: Path, count: int) -> None:
    for name in ("one", "many"):
        if not (folder / f"{name}-out" / "run.json").exists():
            (folder / name).mkdir(parents=True)
            (folder / name / "000000.jpg").write_bytes(scans()[7].read_bytes())
            timed(DESLANT, "run", folder / name, "--out", folder / f"{name}-out")
            multiply(folder / name, Workspace(folder / f"{name}-out"), count if name == "many" else 1)

    def sweep(name: str) -> float:
        return timed(DESLANT, "run", folder / name, "--out", folder / f"{name}-out")

    sweep("many")  # writes the tables and the views
    one, unchanged = (min(sweep(name) for _ in range(3)) for name in ("one", "many"))
    new, start = folder / "many" / f"{count // 2:06}b.jpg", time.time()
    new.write_bytes(scans()[3].read_bytes() + str(start).encode())
    added = sweep("many")
    new.unlink()
    files = sum(len(names) for _, _, names in os.walk(folder / "many-out"))
    rows = [
        ["one page, unchanged", f"{one:.1f}", ""],
        [f"{count} pages, unchanged", f"{unchanged:.1f}", f"{1e3 * (unchanged - one) / count:.2f}"],
        [f"{count} pages and a new one", f"{added:.1f}", f"{1e3 * (added - one) / count:.2f}"],
    ]
    table(["Sweep", "Seconds", "ms a page, beyond the first row"], rows)
    print(f"{files} files; {written_since(folder / 'many-out', start)} page views were written for the new page.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--pages", type=int, default=30_000)
    parser.add_argument("--keep", type=Path, metavar="FOLDER")
    arguments = parser.parse_args()
    with scratch() as temporary:
        main(arguments.keep or temporary, arguments.pages)
