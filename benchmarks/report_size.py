"""How quickly the report of 10,000 pages opens and answers a search. Needs Chromium on the PATH."""

import shutil
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
from common import ROOT, table
from playwright.sync_api import sync_playwright

from deslant.tasks import Workspace, preview_paths
from deslant.tasks.catalogue import open_catalogue
from deslant.tasks.report import write_report
from deslant_core.formats import PageRow, columnar, page_rows, parquet

PAGES = 10_000

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary, sync_playwright() as playwright:
        out = shutil.copytree(ROOT / "tests" / "format-1", Path(temporary, "out"))
        one, slants = next(page_rows(out)), np.random.default_rng(0).normal(25, 5, PAGES)
        # Only the index is measured, so the pages have no views.
        one = replace(one, image=None, word_count=0)
        rows = [replace(one, page_id=f"p{n}", source=f"f{n}.tif", slant_deg=slant) for n, slant in enumerate(slants)]
        for row in rows:
            shutil.copy(out / preview_paths(one.page_id)["thumb"], out / preview_paths(row.page_id)["thumb"])
        lines = pq.read_table(out / "lines.parquet").take(np.tile([0, 1], PAGES))
        lines = lines.set_column(0, "page_id", [[row.page_id for row in rows for _ in range(2)]])
        (out / "lines.parquet").write_bytes(parquet.to_bytes(lines))
        (out / "pages.parquet").write_bytes(parquet.to_bytes(columnar.to_table(PageRow, rows)))
        with open_catalogue(Workspace(out)) as catalogue:
            write_report(catalogue)
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        start = time.perf_counter()
        page.goto((out / "report" / "index.html").as_uri())
        page.get_by_text(f"{PAGES} of {PAGES} pages").wait_for()
        opened = time.perf_counter()
        page.get_by_label("Search").fill("f9999.")
        page.get_by_text(f"1 of {PAGES} pages").wait_for()
        size = (out / "report" / "index.html").stat().st_size
        table(
            ["Pages", "index.html, MB", "Opens, s", "Search, s"],
            [[PAGES, f"{size / 1e6:.1f}", f"{opened - start:.2f}", f"{time.perf_counter() - opened:.2f}"]],
        )
