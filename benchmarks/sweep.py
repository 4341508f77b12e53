"""A sweep over a large collection: unchanged, and with one page added.

    sweep.py [--pages 30000] [--rounds 3] [--keep FOLDER]

Correcting so many pages would take hours. So one corpus page is corrected, and the others are links to its scan and its
files, with records of their own. Their points are moved at random, so that the tables are as large as real ones.
`--keep` builds the collection there, or takes the one that it finds.
"""

import argparse
import os
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from common import DESLANT, scans, scratch, table, timed

from deslant.tasks import PageJob, ScanFile, Workspace, stamp_of
from deslant.tasks.cache import records, stage_keys
from deslant.tasks.catalogue import open_catalogue
from deslant_core import Settings
from deslant_core.formats import parquet


def varied(column: pa.Array, names: dict[str, str], random: np.random.Generator) -> pa.Array:
    """With these words replaced in every text, and every point moved, however deep they lie."""
    if pa.types.is_list(column.type):
        return pa.ListArray.from_arrays(column.offsets, varied(column.values, names, random), column.type)
    if pa.types.is_struct(column.type):
        fields = [varied(own, names, random) for own in column.flatten()]
        return pa.StructArray.from_arrays(fields, fields=list(column.type))
    if pa.types.is_fixed_size_list(column.type):
        points = column.values.to_numpy()
        digits = next((n for n in (0, 1) if np.array_equal(points, points.round(n))), 15)
        moved = (points + random.uniform(0, 3, len(points))).round(digits)
        return pa.FixedSizeListArray.from_arrays(moved, type=column.type)
    for old, new in names.items() if pa.types.is_string(column.type) else ():
        column = pc.replace_substring(column, old, new)
    return column


def multiply(source: Path, workspace: Workspace, count: int) -> None:
    with open_catalogue(workspace) as catalogue:
        ((name, known),), (page,) = catalogue.files.items(), catalogue.pages.values()
    first = ScanFile(name.encode(), **vars(known))
    record, files = records.load(workspace, first.id).combine_chunks(), [first]
    for n in range(1, count):
        files.append(file := replace(first, name=f"{n:06}.jpg".encode()))
        os.link(first.path(source), file.path(source))
        (workspace.out / "lines" / file.id).mkdir()
        for name in record["files"][0].as_py():
            os.link(f"{workspace.out}/{name}", f"{workspace.out}/{name.replace(first.id, file.id)}")
        names, random = {first.id: file.id, first.source: file.source}, np.random.default_rng(n)
        columns = [varied(own.chunk(0), names, random) for own in record.columns]
        columns[0] = pa.array([stage_keys(PageJob(file.id, file, 0, Settings()))["write"]])
        records.record_path(workspace, file.id).write_bytes(parquet.to_bytes(pa.table(columns, schema=record.schema)))
    stamp = stamp_of(first.path(source))
    with open_catalogue(workspace) as catalogue:
        for file in files:
            catalogue.files[file.source] = replace(known, stamp=stamp)
            catalogue.pages[file.id] = replace(page, source=file.source, key="")
        catalogue.commit()


def written_since(out: Path, start: float) -> int:
    return sum(view.stat().st_mtime > start for view in (out / "report" / "pages").glob("*.html"))


def main(folder: Path, count: int, rounds: int) -> None:
    for name in ("one", "many"):
        if not (folder / f"{name}-out" / "run.json").exists():
            (folder / name).mkdir(parents=True)
            (folder / name / "000000.jpg").write_bytes(scans()[7].read_bytes())
            timed(DESLANT, "run", folder / name, "--out", folder / f"{name}-out")
            multiply(folder / name, Workspace(folder / f"{name}-out"), count if name == "many" else 1)

    def sweep(name: str) -> tuple[float, float]:
        """By the clock, and of the processor."""
        before = os.times()
        seconds = timed(DESLANT, "run", folder / name, "--out", folder / f"{name}-out")
        after = os.times()
        return seconds, after.children_user + after.children_system - before.children_user - before.children_system

    rows, views = [], 0
    for name, title in (("one", "one page"), ("many", f"{count} pages")):
        unchanged, added = [], []
        for _ in range(rounds):
            sweep(name)  # writes the tables and the views, or takes the last round's page out of them
            unchanged.append(sweep(name))
            new, start = folder / name / f"{count // 2:06}b.jpg", time.time()
            new.write_bytes(scans()[3].read_bytes() + str(start).encode())
            added.append(sweep(name))
            new.unlink()
            views = written_since(folder / f"{name}-out", start)
        for kind, times in ((", unchanged", unchanged), (" and a new one", added)):
            rows.append([title + kind, *(f"{best:.1f}" for best in np.min(times, axis=0))])
    table(["Sweep", "Seconds", "Processor seconds"], rows)
    files = sum(len(names) for _, _, names in os.walk(folder / "many-out"))
    size = sum(path.stat().st_size for path in (folder / "many-out").glob("*.parquet"))
    print(f"{files} files; tables of {size / 1e6:.0f} MB; {views} page views were written for the new page.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--pages", type=int, default=30_000)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--keep", type=Path, metavar="FOLDER")
    arguments = parser.parse_args()
    with scratch() as temporary:
        main(arguments.keep or temporary, arguments.pages, arguments.rounds)
