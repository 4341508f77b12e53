"""The lines of a collection in which a search finds its words."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...text import MARKS, folded, near, word_break
from ..stores import parquet
from .table import text_table_path

#: Lines that are searched at a time.
_BATCH = 65_536


@dataclass(frozen=True)
class Hit:
    """`wrong` counts the letters that differ from the query's. Text that has lost its line has no `line_id`."""

    page_id: str
    line_id: str | None
    text: str
    wrong: int
    confidence: float  # 1 for a person's text


def whole_words(texts: Sequence[str], pages: Sequence[str]) -> dict[int, str]:
    """By the index of each line that ends in a broken word: that word."""
    ends = (at for at, text in enumerate(texts[:-1]) if text[-1:] in MARKS and pages[at] == pages[at + 1])
    return {at: found.whole for at in ends if (found := word_break(texts[at], texts[at + 1]))}


def hits(out: Path, query: str, *, exact: bool = False) -> Iterator[Hit]:
    """The lines that hold all its words, in page order."""
    if not text_table_path(out).exists():
        return
    rest: dict[str, list[Any]] = {}
    with parquet.open_file(text_table_path(out)) as file:
        for batch in file.iter_batches(_BATCH, use_threads=False):
            # The last line waits for the next batch, where its last word may go on.
            rows = {name: rest.get(name, []) + own for name, own in batch.to_pydict().items()}
            yield from _hits(rows, len(rows["text"]) - 1, query, exact)
            rest = {name: own[-1:] for name, own in rows.items()}
    yield from _hits(rest, 1, query, exact) if rest else ()


def _hits(rows: Mapping[str, list[Any]], count: int, query: str, exact: bool) -> Iterator[Hit]:
    texts, wholes = rows["text"], whole_words(rows["text"], rows["page_id"])
    text = folded("\n".join(f"{own} {wholes.get(at, '')}" for at, own in enumerate(texts[:count])))
    known = set(text.split())
    wanted = [near(word, known, exact=exact) for word in folded(query).split()]
    for at, line in enumerate(text.split("\n") if wanted and all(wanted) else ()):
        words = line.split()
        if not any(own.keys().isdisjoint(words) for own in wanted):
            wrong = sum(min(own[word] for word in words if word in own) for own in wanted)
            sure = 1.0 if rows["by_person"][at] else rows["confidence"][at] or 0.0
            yield Hit(rows["page_id"][at], rows["line_id"][at], texts[at], wrong, sure)
