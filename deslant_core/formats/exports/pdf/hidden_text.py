"""Taking the text that cannot be seen out of a PDF's page, however it was hidden."""

import io
import zlib
from collections.abc import Sequence
from contextlib import closing
from typing import Any

import numpy as np
import pikepdf
import pypdfium2 as pdfium
from pikepdf import ContentStreamInstruction, Name, Operator

from ....imaging import Array
from .conformance import SHOWING

#: The page and each form that it draws, with their steps.
Holders = Sequence[tuple[Any, list[Any]]]
#: Of a step: the index of its holder, and its own.
Place = tuple[int, int]

_INVISIBLE = 3
#: Pixels along the page's longer side, and the grey levels by which visible text changes at least one of them.
_SIDE, _SEEN = 1200, 8
#: Drawings of one page. One that needs more is typeset, and no scan.
_MOST_TRIALS = 48


def without_hidden_text(pdf: pikepdf.Pdf, holders: Holders) -> Holders:
    """Changes the one page of `pdf`. Text is hidden if the page looks the same without it.

    That is tried for all of it, then for each half of what shows, and so on.
    """
    places = {(number, at): mode for number, (_, steps) in enumerate(holders) for at, mode in _texts(steps)}
    dropped = {place for place, mode in places.items() if mode == _INVISIBLE}
    groups = [[place for place in places if place not in dropped]]
    before, trials = _drawn(pdf) if groups[0] else None, 0
    while before is not None and groups and trials < _MOST_TRIALS:
        group, trials = groups.pop(0), trials + 1
        _store(pdf, _without(holders, dropped.union(group)))
        if np.abs(_drawn(pdf) - before).max() < _SEEN:
            dropped.update(group)
        elif len(group) > 1:
            groups += [group[: len(group) // 2], group[len(group) // 2 :]]
    kept = _without(holders, dropped)
    if places:
        _store(pdf, kept)
    return kept


def _texts(steps: list[Any]) -> list[tuple[int, Any]]:
    """The index of each step that shows text, and its rendering mode."""
    found, modes = [], [0]
    for at, step in enumerate(steps):
        operator = str(step.operator)
        if operator == "q":
            modes.append(modes[-1])
        elif operator == "Q" and len(modes) > 1:
            modes.pop()
        elif operator == "Tr" and len(step.operands):
            modes[-1] = step.operands[0]
        elif operator in SHOWING:
            found.append((at, modes[-1]))
    return found


def _without(holders: Holders, places: set[Place]) -> Holders:
    """Two of the operators also go to the next line. A tag's properties may hold the text once more."""

    def changed(step: Any, is_dropped: bool) -> list[Any]:
        if str(step.operator) == "BDC" and places and Name.OC not in list(step.operands)[:1]:
            return [ContentStreamInstruction(list(step.operands)[:1], Operator("BMC"))]
        return [ContentStreamInstruction([], Operator("T*"))] * (str(step.operator) in "'\"") if is_dropped else [step]

    return [
        (holder, [own for at, step in enumerate(steps) for own in changed(step, (number, at) in places)])
        for number, (holder, steps) in enumerate(holders)
    ]


def _store(pdf: pikepdf.Pdf, holders: Holders) -> None:
    for holder, steps in holders:
        if not isinstance(holder, pikepdf.Stream):
            holder.Contents = pdf.make_stream(b"")
        stream = holder if isinstance(holder, pikepdf.Stream) else holder.Contents
        stream.write(zlib.compress(pikepdf.unparse_content_stream(steps)), filter=Name.FlateDecode)


def _drawn(pdf: pikepdf.Pdf) -> Array:
    pdf.save(file := io.BytesIO(), compress_streams=False, stream_decode_level=pikepdf.StreamDecodeLevel.none)
    with closing(pdfium.PdfDocument(file)) as document:
        return document[0].render(_SIDE / max(document[0].get_size())).to_numpy().astype(np.int16)
