"""PAGE files with the ground-truth lines and text of a set of pages, for `deslant run --layout`.

true_layouts.py FOLDER [SET]    SET is `training` unless it is named
"""

import json
import sys
from pathlib import Path

from common import SHARED, yardstick
from lxml import etree
from lxml.builder import E

from deslant_core.formats import write_bytes


def page_xml(truth: Path) -> bytes:
    def points(pairs: list[list[float]]) -> str:
        return " ".join(f"{x},{y}" for x, y in pairs)

    lines = [
        E.TextLine(
            E.Coords(points=points(line["polygon"])),
            E.Baseline(points=points(line["baseline"])),
            E.TextEquiv(E.Unicode(line["text"])),
        )
        for line in json.loads(truth.read_bytes()).get("lines", [])
    ]
    return etree.tostring(E.PcGts(E.Page(E.TextRegion(*lines))), encoding="UTF-8")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    yardstick()  # says so, and ends, if the pages are absent
    for path in (SHARED / [*sys.argv, "training"][2] / "truth").glob("*.json"):
        write_bytes(Path(sys.argv[1], f"{path.stem}.xml"), page_xml(path))
