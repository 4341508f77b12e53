"""The tolerant search beside the exact one: recall and precision by pages, and the time on a large collection.

    search.py OUT SET [--pages 30000]

OUT is a run over the test set's scans that has text. Each true word of four letters or more is a query. For the time,
its pages are repeated with one letter in twenty changed, so that most misread words differ, as real ones do.
"""

import argparse
import json
import time
from collections import defaultdict
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from common import SHARED, scratch, table

from deslant_core.formats import page_rows, parquet
from deslant_core.formats.transcriptions import hits, text_table, whole_words
from deslant_core.text import folded, near


def pages_by_word(texts: dict[str, list[str]]) -> dict[str, set[str]]:
    found = defaultdict(set)
    for page, lines in texts.items():
        for word in folded(" ".join([*lines, *whole_words(lines, [page] * len(lines)).values()])).split():
            found[word].add(page)
    return found


def quality(out: Path, truths: Path) -> None:
    stems, read = {row.page_id: Path(row.source).stem for row in page_rows(out)}, defaultdict(list)
    for row in text_table(out):
        read[stems[row.page_id]].append(row.text)
    true = {own.stem: [line["text"] for line in json.loads(own.read_bytes())["lines"]] for own in truths.glob("*.json")}
    written, rows = pages_by_word(read), []
    queries = {word: pages for word, pages in pages_by_word(true).items() if len(word) >= 4}
    for exact in (True, False):
        found = {word: {page for own in near(word, written, exact=exact) for page in written[own]} for word in queries}
        right = sum(len(found[word] & pages) for word, pages in queries.items())
        shares = (right / sum(map(len, own.values())) for own in (queries, found))
        rows.append(["exact" if exact else "tolerant", *(f"{share:.1%}" for share in shares)])
    table(["Search", "Recall", "Precision"], rows)


def speed(out: Path, pages: int) -> None:
    one, random = pq.read_table(out / "text.parquet"), np.random.default_rng(0)
    letters = np.array(list("\n".join(one["text"].to_pylist())))
    with scratch() as folder:
        with parquet.writer(folder / "text.parquet", one.schema.remove_metadata()) as writer:
            for _ in range(copies := round(pages / len(set(one["page_id"].to_pylist())))):
                changed = np.char.isalpha(letters) & (random.random(len(letters)) < 0.05)
                own = np.where(changed, random.choice(list("abcdefghilmnopqrstu"), len(letters)), letters)
                writer.write_table(one.set_column(2, "text", pa.array("".join(own.tolist()).split("\n"))))
        start = time.process_time()
        count = sum(1 for _ in hits(folder, "monsieur"))
    print(f"{pages} pages, {copies * len(one)} lines: {count} hits in {time.process_time() - start:.1f} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("out", type=Path)
    parser.add_argument("set")
    parser.add_argument("--pages", type=int, default=30_000)
    arguments = parser.parse_args()
    quality(arguments.out, SHARED / arguments.set / "truth")
    speed(arguments.out, arguments.pages)
