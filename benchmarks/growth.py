"""Processor time and peak memory of the PDF exports and of importing XML, from one PDF of 300 and of 3,000 pages.

    growth.py [PAGES...]

One small page is run, and the other pages are copies of its rows.
Small pages let a cost that grows with their number show.
"""

import hashlib
import io
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pikepdf
from common import DESLANT, scratch, table, timed
from PIL import Image

from deslant_core.formats import TABLES, columnar, parquet, stored_pages
from deslant_core.formats.transcriptions import line_image, store, text_row
from deslant_core.synthetic import draw_page


def write_pdf(path: Path, count: int) -> None:
    Image.fromarray(draw_page(slant_deg=20, lines=2, body=8).image).save(data := io.BytesIO(), "PDF", resolution=150)
    with pikepdf.open(data) as one, pikepdf.new() as pdf:
        pdf.pages.extend([one.pages[0]] * count)
        pdf.save(path)


def multiply(folder: Path, count: int) -> None:
    out, scan = folder / "out", folder / "scans" / "book.pdf"
    first, tables = next(stored_pages(out)), {name: [] for name in TABLES}
    write_pdf(scan, count)
    sha256, lines = hashlib.sha256(scan.read_bytes()).hexdigest(), first.lines()
    for frame in range(count):
        page = replace(first.row, page_id=f"p{frame}", frame=frame, sha256=sha256, word_count=0)
        own = [replace(line, page_id=page.page_id, line_id=f"p{frame}_{line.xml_id}") for line in lines]
        tables["pages"].append(page)
        tables["lines"] += own
        texts = [text_row(page, line, line_image(out, line), "some words of a line", "any") for line in own]
        store.save(out, "read", page.page_id, texts)
    for name, kind in TABLES.items():
        (out / f"{name}.parquet").write_bytes(parquet.to_bytes(columnar.to_table(kind, tables[name])))
    (out / "catalogue.sqlite").unlink()


def measure(count: int, *words: object) -> str:
    _, status, used = os.wait4(subprocess.Popen([DESLANT, *map(str, words)], stdout=subprocess.DEVNULL).pid, 0)
    if status:
        sys.exit(f"{words} failed")
    return f"{1000 * (used.ru_utime + used.ru_stime) / count:.0f} ms, {used.ru_maxrss / 1024:.0f} MB"


if __name__ == "__main__":
    rows = []
    for count in map(int, sys.argv[1:] or (300, 3000)):
        with scratch() as folder:
            (folder / "scans").mkdir()
            write_pdf(folder / "scans" / "book.pdf", 1)
            timed(DESLANT, "run", folder / "scans", "--out", out := folder / "out")
            multiply(folder, count)
            exports = [("pdf",), ("pdf", "--access"), ("fulltext", "--to", folder / "alto.zip")]
            rows.append([count, *(measure(count, "export", out, "--format", *own) for own in exports)])
            rows[-1].append(measure(count, "text", out, "--from", folder / "alto.zip", "--by", "person"))
    table(["Pages", "PDF, each page and peak", "Access copy", "ALTO export", "Its import"], rows)
