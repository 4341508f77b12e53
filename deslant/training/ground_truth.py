"""Reading pages with their ground-truth lines, and setting some aside."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

import numpy as np

from deslant_core import PageResult, Settings, process_page
from deslant_core.errors import DeslantError, LayoutError
from deslant_core.formats import matching_image, on_scan, read_layout
from deslant_core.formats.scans import list_frames, read_frame, squared
from deslant_core.imaging import Grey, Points
from deslant_core.layout import LayoutLine

#: One book in this many is set aside; or one page, where there are too few books.
_ONE_IN = 8
#: Books serve only if no more than this share of the pages goes with them.
_MOST_ASIDE = 0.3


@dataclass(frozen=True)
class Source:
    """A scan, by its name within its collection, and the ALTO, PAGE or JSON file with its lines.

    Frames that have a file of their own are in `frame_truths`.
    """

    name: str
    scan: Path
    truth: Path | None
    frame_truths: Mapping[int, Path] = field(default_factory=dict)


def labelled_frames(source: Source) -> Iterator[tuple[Grey, list[LayoutLine]]]:
    """A file's pages that have lines, with square pixels."""
    try:
        for frame, header in enumerate(list_frames(source.scan)):
            stored = read_frame(source.scan, frame)
            grey = squared(stored, header.aspect)
            stretch = np.divide(grey.shape, stored.shape)[::-1]
            truth, page = (own, 0) if (own := source.frame_truths.get(frame)) else (source.truth, frame)
            if truth and (lines := _lines(truth, page, stored, grey)):
                yield grey, [_scaled(line, stretch) for line in lines]
    except OSError as error:
        raise DeslantError(f"cannot read {error.filename or source.scan}: {error.strerror}") from error
    except DeslantError as error:
        raise DeslantError(f"{source.scan}: {error}") from error


def _scaled(line: LayoutLine, factors: Points) -> LayoutLine:
    return replace(line, baseline=line.baseline * factors, polygon=line.polygon * factors)


def _lines(path: Path, frame: int, stored: Grey, grey: Grey) -> list[LayoutLine]:
    if path.suffix != ".json":
        if (layout := read_layout(path, frame)) is None:
            return []
        size = stored.shape[1], stored.shape[0]

        def redo(kind: str | None) -> PageResult:
            return process_page(grey, Settings.model_validate({"page_image": kind} if kind else {}))

        if match := matching_image(layout, size, (), redo):  # an export of ours, corrected in an editor
            layout = on_scan(layout, match, size)
        factors = layout.scale_to(*size)
        return [_scaled(line, factors) for line in layout.lines]
    try:
        lines = [] if frame else json.loads(path.read_bytes())["lines"]
        return [_json_line(f"l{number}", line) for number, line in enumerate(lines)]
    except (ValueError, LookupError, TypeError) as error:
        raise LayoutError(f'{path.name} is not JSON with "lines", each with a "baseline" of [x, y] points') from error


def _json_line(name: str, line: dict[str, Any]) -> LayoutLine:
    baseline = _points(line["baseline"])
    leftwards = len(baseline) > 1 and bool(baseline[0, 0] > baseline[-1, 0])
    baseline, outline = baseline[::-1] if leftwards else baseline, _points(line.get("polygon", []))
    return LayoutLine(name, "r", baseline, outline, line.get("text"), leftwards, line.get("zone"))


def _points(pairs: object) -> Points:
    return np.asarray_chkfinite(pairs, np.float64).reshape(-1, 2)


def validation_pages(names: Sequence[str], patterns: Sequence[str]) -> list[bool]:
    """Those whose names match a pattern; without patterns, those of `set_aside`."""
    if len(names) < 2:
        raise DeslantError(f"training needs two or more pages with baselines, to set one aside; found {len(names)}")
    aside = [any(fnmatch(name, pattern) for pattern in patterns) for name in names] if patterns else set_aside(names)
    if all(aside) or not any(aside):
        raise DeslantError(f"--set-aside must match some of the pages, and matches {sum(aside)} of {len(aside)}")
    return aside


def book_of(name: str) -> str:
    """A scan's name without its last number."""
    return re.sub(r"[-_ ]?\d+[rv]?(\.\w+)?$", "", name)


def set_aside(names: Sequence[str]) -> list[bool]:
    """Which pages are kept out of training, to be scored.

    A book is the names that differ only in their last number, and its kind is what comes before its
    first hyphen. Every kind gives books, so that no kind goes unscored.
    """
    books = sorted(set(map(book_of, names)))
    kinds = {book.partition("-")[0] for book in books}
    chosen = {book for kind in kinds for book in [b for b in books if b.partition("-")[0] == kind][1::_ONE_IN]}
    aside = [book_of(name) in chosen for name in names]
    return aside if 0 < sum(aside) <= _MOST_ASIDE * len(names) else [i % _ONE_IN == 1 for i in range(len(names))]
