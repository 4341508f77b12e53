"""`text.parquet`: the text that each line shows now, and that which has lost its line. Made from `text/`."""

import hashlib
import json
import os
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from itertools import chain, islice
from pathlib import Path

from ...errors import DeslantError
from ...version import __version__
from .. import columnar, parquet
from ..atomic import replacing, writing
from ..rows import LineRow, PageRow
from ..stored import stored_pages
from . import store
from .choosing import page_text

#: Rows to a row group, and so the most that are held in memory.
_GROUP = 4096


@dataclass(frozen=True)
class ShownText:
    """A row of the table. Text that has lost its line has no `line_id`."""

    page_id: str
    line_id: str | None
    text: str
    origin: str
    by_person: bool
    confidence: float | None


@dataclass
class TextCounts:
    """Lines that show text, those of them that show a person's, and texts without a line."""

    lines: int = 0
    by_person: int = 0
    lost: int = 0


def text_table_path(out: Path) -> Path:
    """Where the table is."""
    return out / "text.parquet"


def update_text_table(out: Path) -> None:
    """Write it if the lines or any text have changed. A collection without text has none."""
    stored = store.page_ids(out)
    with parquet.open_file(out / "pages.parquet") as file:
        index = file.read(["page_id", "given_layout"], use_threads=False).to_pydict()
    layouts = zip(index["page_id"], index.get("given_layout", ()), strict=False)
    wanted = stored | {page_id for page_id, given in layouts if given}
    if not wanted and not text_table_path(out).exists():
        return
    lines = os.stat(out / "lines.parquet")
    state = __version__, lines.st_size, lines.st_mtime_ns, [(name, store.stamp(out, name)) for name in sorted(stored)]
    stamp = hashlib.sha256(repr(state).encode()).hexdigest()
    if _notes(out).get(b"stamp") == stamp.encode():
        return
    rows, counts = _rows(out, index["page_id"], wanted), TextCounts()
    schema = columnar.to_table(ShownText, []).schema
    with (
        replacing(text_table_path(out)) as temporary,
        temporary.open("wb") as stream,
        parquet.writer(stream, schema) as writer,
    ):
        while group := list(islice(rows, _GROUP)):
            writer.write_table(columnar.to_table(ShownText, group))
            for row in group:
                counts.lines += row.line_id is not None
                counts.by_person += row.line_id is not None and row.by_person
                counts.lost += row.line_id is None
        writer.add_key_value_metadata({"stamp": stamp, "counts": json.dumps(asdict(counts))})
    if not wanted:
        with writing(text_table_path(out)):
            text_table_path(out).unlink()


def text_counts(out: Path) -> TextCounts:
    """As of the last update."""
    return TextCounts(**json.loads(_notes(out).get(b"counts", b"{}")))


def text_table(out: Path) -> Iterator[ShownText]:
    """Its rows, in page and reading order, read a little at a time."""
    if text_table_path(out).exists():
        with parquet.open_file(text_table_path(out)) as file:
            for batch in file.iter_batches(_GROUP, use_threads=False):
                yield from columnar.from_table(ShownText, batch)


def _notes(out: Path) -> dict[bytes, bytes]:
    try:
        with parquet.open_file(text_table_path(out)) as file:
            return dict(file.metadata.metadata)
    except parquet.NewerFormatError:
        raise
    except DeslantError:
        return {}


def _rows(out: Path, page_ids: list[str], wanted: set[str]) -> Iterator[ShownText]:
    present = (
        (page.row, page.lines()) for page in stored_pages(out, (n for n, p in enumerate(page_ids) if p in wanted))
    )
    gone = ((PageRow(page_id, "", 0, None, "gone"), list[LineRow]()) for page_id in sorted(wanted.difference(page_ids)))
    for page, lines in chain(present, gone):
        text = page_text(out, page, lines)
        shown = [(line.line_id, text.shown[line.line_id]) for line in lines if line.line_id in text.shown]
        for line_id, row in (*shown, *((None, row) for row in text.lost)):
            yield ShownText(page.page_id, line_id, row.text, row.origin, row.by_person, row.confidence)
