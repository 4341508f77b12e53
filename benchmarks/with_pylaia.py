"""PyLaia's own loader on an export. Run this with the Python of PyLaia's own environment.

with_pylaia.py FOLDER   load every transcribed line, and turn its tokens into symbols
"""

import sys
from pathlib import Path

from laia.data import TextImageFromTextTableDataset
from laia.utils import SymbolsTable

if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    folder = Path(sys.argv[1])
    symbols = SymbolsTable(folder / "syms.txt")
    written = len((folder / "tokens.txt").read_text(encoding="utf-8").splitlines())
    lines = TextImageFromTextTableDataset(str(folder / "tokens.txt"), str(folder / "images"))
    loaded = sum(
        min(line["img"].size) > 1 and all(symbols[token] is not None for token in line["txt"].split())
        for line in map(lines.__getitem__, range(len(lines)))
    )
    print(f"{folder}: {loaded} of {written} lines loaded")
    sys.exit(not 0 < written == loaded)
