"""Scans that show the same page: identical files, and a master beside its copy in another format."""

import re
from collections import defaultdict

import cv2
import numpy as np
import pyarrow as pa

from deslant_core.formats import parquet
from deslant_core.formats.scans import EXTENSIONS

from ..cache import read_table
from ..workspace import Workspace, preview_paths

#: A sketch is the middle of a page at this size, without the margin, where dark edges make all pages alike. It has
#: a bit for each place that is darker under the fine blur than under the coarse one: the words, but not the paper.
_SIDE, _MARGIN, _FINE, _COARSE = 96, 16, 0.6, 1.5
#: A correlation. Real pages have 0.69 or more with a small JPEG copy, and 0.54 or less with any other page.
_ALIKE = 0.62
#: From an image's first extension on, as in 0001.tif.medium.jpg.
_EXTENSIONS = re.compile(rf"({'|'.join(map(re.escape, EXTENSIONS))})(\..*)?$")


def find_twins(workspace: Workspace) -> list[list[str]]:
    """Groups of scans, by the page table. Blank pages do not count: one image often stands for them all."""
    table = read_table(workspace.out / "pages.parquet", ["page_id", "source", "sha256", "status"])
    firsts: dict[str, dict[str, str]] = {}
    for row in () if table is None else table.to_pylist():
        if row["status"] == "ok":
            firsts.setdefault(row["source"], row)
    scans, namesakes = defaultdict(list), defaultdict(list)
    for source, row in firsts.items():
        scans[row["sha256"]].append(source)
        namesakes[_EXTENSIONS.sub("", source.rpartition("/")[2].lower())].append(row)
    rivals = [own for own in namesakes.values() if len({row["source"].rpartition(".")[2].lower() for row in own}) > 1]
    sketches = _sketches(workspace, {row["sha256"]: row["page_id"] for own in rivals for row in own})
    for own in rivals:
        hashes = [sha256 for sha256 in dict.fromkeys(row["sha256"] for row in own) if sha256 in sketches]
        for first, second in _alike([sketches[sha256] for sha256 in hashes]):
            if hashes[first] in scans and hashes[second] in scans:
                scans[hashes[first]] += scans.pop(hashes[second])
    return [own for own in scans.values() if own[1:]]


def _alike(sketches: list[bytes]) -> list[list[int]]:
    """Pairs of places in the list."""
    if len(sketches) < 2:
        return []
    bits = np.array([np.unpackbits(np.frombuffer(own, np.uint8)) for own in sketches], np.float32)
    bits -= bits.mean(axis=1, keepdims=True)
    bits /= np.linalg.norm(bits, axis=1, keepdims=True) + 1e-6
    return np.argwhere(np.triu(bits @ bits.T > _ALIKE, 1)).tolist()


def _sketches(workspace: Workspace, pages: dict[str, str]) -> dict[str, bytes]:
    """By the scan's hash. They are kept, so that a sweep opens no picture twice."""
    path = workspace.cache / "sketches.parquet"
    table = read_table(path) if pages else None
    known = {} if table is None else dict(zip(*table.to_pydict().values(), strict=True))
    found = {sha256: own for sha256, page in pages.items() if (own := known.get(sha256) or _sketch(workspace, page))}
    if found.keys() != known.keys():
        workspace.write(path, parquet.to_bytes(pa.table({"sha256": list(found), "sketch": list(found.values())})))
    return found


def _sketch(workspace: Workspace, page_id: str) -> bytes | None:
    try:
        image = cv2.imdecode(
            np.fromfile(workspace.out / preview_paths(page_id)["thumb"], np.uint8), cv2.IMREAD_GRAYSCALE
        )
    except (OSError, cv2.error):
        image = None
    if image is None:
        return None
    small = cv2.resize(image.astype(np.float32), (_SIDE, _SIDE), interpolation=cv2.INTER_AREA)
    detail = cv2.GaussianBlur(small, (0, 0), _FINE) - cv2.GaussianBlur(small, (0, 0), _COARSE)
    return np.packbits(detail[_MARGIN:-_MARGIN, _MARGIN:-_MARGIN] < -1).tobytes()
