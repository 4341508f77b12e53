"""What a page costs on the disk, part by part.

    disk.py [OUT]

Without the output folder of a run, the corpus is run first.
"""

import sys
from collections import Counter
from pathlib import Path

from common import DESLANT, scans, scratch, table, timed

from deslant_core.formats import page_rows

#: A file counts for the first that it matches.
PARTS = {
    "page image": "pages/*.png",
    "line images": "lines/*/*",
    "PAGE XML": "pages/*.xml",
    "tables": "*.parquet",
    "cached ink and paper": "cache/clean/*/*",
    "other stage results": "cache/*/*/*",
    "record": "cache/write/*",
    "previews": "previews/*",
    "report": "report/**/*",
    "all else": "**/*",
}


def main(out: Path) -> None:
    parts, sizes = {}, Counter()
    for name, pattern in PARTS.items():
        for path in filter(Path.is_file, out.glob(pattern)):
            if parts.setdefault(path, name) == name:
                sizes[name] += path.stat().st_size
    files, pages = Counter(parts.values()), sum(1 for _ in page_rows(out))
    rows = [(name, sizes[name], files[name]) for name in PARTS] + [("all", sizes.total(), files.total())]
    table(
        ["A page's", "kB", "Files"], [[name, f"{size / pages / 1e3:.0f}", f"{n / pages:.1f}"] for name, size, n in rows]
    )


if __name__ == "__main__":
    with scratch() as folder:
        if not sys.argv[1:]:
            timed(DESLANT, "run", scans()[0].parent, "--out", folder / "out")
        main(Path(sys.argv[1]) if sys.argv[1:] else folder / "out")
