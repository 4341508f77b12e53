"""Scans that show the same page: identical files, and a master beside its copy in another format."""

import re
from collections import defaultdict

from deslant_core.formats import page_columns
from deslant_core.formats.scans import EXTENSIONS
from deslant_core.formats.stores import sketches

from .database import Catalogue

#: From an image's first extension on, as in 0001.tif.medium.jpg.
_EXTENSIONS = re.compile(rf"({'|'.join(map(re.escape, EXTENSIONS))})(\..*)?$")


def find_twins(catalogue: Catalogue) -> list[list[str]]:
    """Groups of scans, by the page table. Blank pages do not count: one image often stands for them all."""
    firsts: dict[str, dict[str, str]] = {}
    for row in page_columns(catalogue.workspace.out, "page_id", "source", "sha256", "status"):
        if row["status"] == "ok":
            firsts.setdefault(row["source"], row)
    scans, namesakes = defaultdict(list), defaultdict(list)
    for source, row in firsts.items():
        scans[row["sha256"]].append(source)
        namesakes[_EXTENSIONS.sub("", source.rpartition("/")[2].lower())].append(row)
    rivals = [own for own in namesakes.values() if len({row["source"].rpartition(".")[2].lower() for row in own}) > 1]
    for own in rivals:
        drawn = {row["sha256"]: sketch for row in own if (sketch := catalogue.sketch(row["page_id"]))}
        for first, second in sketches.alike_pairs(list(drawn.values())):
            kept, other = list(drawn)[first], list(drawn)[second]
            if kept in scans and other in scans:
                scans[kept] += scans.pop(other)
    return [own for own in scans.values() if own[1:]]
