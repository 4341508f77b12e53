"""Reading pages with their ground-truth lines, and setting some aside."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatch
from pathlib import Path

import numpy as np

from deslant_core import PageResult, Settings, process_page
from deslant_core.errors import DeslantError, LayoutError
from deslant_core.formats import matching_image, on_scan, read_layout
from deslant_core.formats.scans import list_frames, read_frame, squared
from deslant_core.imaging import Grey, Points, is_negative, reduce

from .pages import LabelledPage, length_of, measured_page

#: One book in this many is set aside; or one page, where there are too few books.
_ONE_IN = 8
#: Books serve only if no more than this share of the pages goes with them.
_MOST_ASIDE = 0.3
#: A page is reduced to about this side, in pixels, to tell whether it is a negative.
_POLARITY_SIDE = 800


@dataclass(frozen=True)
class Source:
    """A scan, by its name within its collection, and the ALTO, PAGE or JSON file with its lines.

    Frames that have a file of their own are in `frame_truths`.
    """

    name: str
    scan: Path
    truth: Path | None
    frame_truths: Mapping[int, Path] = field(default_factory=dict)


def read_pages(source: Source, partly_labelled: Sequence[str]) -> Iterator[LabelledPage]:
    """Those of a file's pages that have baselines. Names that match a pattern have unlabelled writing too."""
    complete = not any(fnmatch(source.name, pattern) for pattern in partly_labelled)
    try:
        for frame, header in enumerate(list_frames(source.scan)):
            stored = read_frame(source.scan, frame)
            grey = squared(stored, header.aspect)
            stretch = np.divide(grey.shape, stored.shape)[::-1]
            truth, page = (own, 0) if (own := source.frame_truths.get(frame)) else (source.truth, frame)
            pairs = _shapes(truth, page, stored, grey) if truth else []
            shapes = [
                (baseline * stretch, polygon * stretch) for baseline, polygon in pairs if length_of(baseline) >= 1
            ]
            if shapes:
                negative = is_negative(reduce(grey, max(1, min(grey.shape) // _POLARITY_SIDE)))
                yield measured_page(source.name, 255 - grey if negative else grey, shapes, complete=complete)
    except OSError as error:
        raise DeslantError(f"cannot read {error.filename or source.scan}: {error.strerror}") from error
    except DeslantError as error:
        raise DeslantError(f"{source.scan}: {error}") from error


def _shapes(path: Path, frame: int, stored: Grey, grey: Grey) -> list[tuple[Points, Points]]:
    if path.suffix != ".json":
        if (layout := read_layout(path, frame)) is None:
            return []
        size = stored.shape[1], stored.shape[0]

        def redo(kind: str | None) -> PageResult:
            return process_page(grey, Settings.model_validate({"page_image": kind} if kind else {}))

        if match := matching_image(layout, size, (), redo):  # an export of ours, corrected in an editor
            layout = on_scan(layout, match, size)
        factors = layout.scale_to(*size)
        return [(line.baseline * factors, line.polygon * factors) for line in layout.lines]
    try:
        lines = [] if frame else json.loads(path.read_bytes())["lines"]
        return [(_points(line["baseline"]), _points(line.get("polygon", []))) for line in lines]
    except (ValueError, LookupError, TypeError) as error:
        raise LayoutError(f'{path.name} is not JSON with "lines", each with a "baseline" of [x, y] points') from error


def _points(pairs: object) -> Points:
    return np.asarray_chkfinite(pairs, np.float64).reshape(-1, 2)


def set_aside(names: Sequence[str]) -> list[bool]:
    """Which pages are kept out of training, to be scored.

    A book is the names that differ only in their last number, and its kind is what comes before its
    first hyphen. Every kind gives books, so that no kind goes unscored.
    """
    book_of = [re.sub(r"[-_ ]?\d+[rv]?(\.\w+)?$", "", name) for name in names]
    books = sorted(set(book_of))
    kinds = {book.partition("-")[0] for book in books}
    chosen = {book for kind in kinds for book in [b for b in books if b.partition("-")[0] == kind][1::_ONE_IN]}
    aside = [book in chosen for book in book_of]
    return aside if 0 < sum(aside) <= _MOST_ASIDE * len(names) else [i % _ONE_IN == 1 for i in range(len(names))]
