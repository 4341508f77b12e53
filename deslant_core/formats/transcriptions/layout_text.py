"""Keeping the text of given layouts with the imported text, so that the newest wording wins however it came."""

from dataclasses import replace
from pathlib import Path

from ..stores.tables import StoredPage
from . import store
from .line_images import line_image, text_row
from .sent import XML, Sent, SentText
from .shown import page_text, plain
from .store import LAYOUT, TextRow


def keep_layout_text(out: Path, page: StoredPage, file: Path, sent: Sent, *, is_old: bool = False) -> None:
    """Store what the page's layout `file` says that it did not say before.

    That is a person's newest wording, unless it `is_old`, or came back as it went out. Then it goes before all else.
    """
    lines = [line for line in page.lines() if (line.text or "").strip()]
    if not lines:
        return
    text, rows = page_text(out, page.row, page.lines()), store.load(out, "imported", page.row.page_id)
    old, new = list[TextRow](), list[TextRow]()
    for line in lines:
        words, known = " ".join(str(line.text).split()), text.all.get(line.line_id, [])
        if any(row.key == LAYOUT and not row.superseded and plain(row.text) == plain(words) for row in known):
            continue
        row = text_row(page.row, line, line_image(out, line), words, LAYOUT, by_person=True, key=LAYOUT)
        stored = (own for own in known if own.key != LAYOUT and own.look and plain(own.text) == plain(words))
        echo: SentText | TextRow | None = sent.find(file, XML, line, words)
        if not (echo or sent.has_receipt(file)):  # also exports that were not noted
            echo = next(stored, None) or text.machine_row(words)
        if not (echo or any(own.look for own in known)):  # the line was redrawn
            echo = sent.by_machine(page.row, words)
        if echo and not echo.by_person:
            row = replace(row, origin=echo.origin, by_person=False, confidence=echo.confidence)
        (old if echo or is_old else new).append(replace(row, hidden=False))
        superseded = {(own.text, own.baseline.tobytes()) for own in known if own.key == LAYOUT}
        rows = [
            replace(own, superseded=True)
            if own.key == LAYOUT and (own.text, own.baseline.tobytes()) in superseded
            else own
            for own in rows
        ]
    if old or new:
        store.save(out, "imported", page.row.page_id, [*old, *rows, *new])
