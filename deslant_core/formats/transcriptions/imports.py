"""Taking text into a collection. All of it is read and checked before the first file is changed."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ...errors import TextError
from ...text import follow
from ..stores import parquet
from ..stores.tables import StoredPage, StoredTables, page_rows, require_finished
from . import store
from .edited_xml import PageNames, Places, drawn_for, edited_lines
from .files import Entry, LineIds, TypedText, read_source
from .line_images import line_image, text_row
from .origins import origin_for
from .sent import XML, Sent
from .shown import page_text, plain
from .store import TextRow


@dataclass
class Imported:
    """What became of the text. The counts are of lines."""

    origin: str
    path: str
    taken: int = 0
    by_person: int = 0
    outranked: int = 0  # of those taken: they go on showing a person's text
    unedited: int = 0  # came back as they were exported
    outdated: int = 0  # were taken or exported before, and a person has corrected them since
    known: int = 0  # were typed in the report, and imported before
    empty: int = 0
    unmatched: list[str] = field(default_factory=list)
    lineless: list[str] = field(default_factory=list)  # kept, until the page has such a line


def import_text(
    out: Path, path: Path, former: Places, *, by_person: bool | None = None, encoding: str | None = None
) -> Imported:
    """Store the text that `path` holds. Unless `by_person` says, its form decides whether a person wrote it."""
    require_finished(out)
    with parquet.open_file(out / "lines.parquet") as file:
        page_of = dict(zip(*file.read(["line_id", "page_id"]).to_pydict().values(), strict=True))
    ids, tables = LineIds(page_of), StoredTables(out)
    source, result = read_source(path, ids, encoding), Imported(*origin_for(out, path))
    entries, layouts = defaultdict[str, list[Entry]](list), defaultdict[str, list[Path]](list)
    for entry in source.entries:
        if line_id := ids.find(entry.name):
            entries[page_of[line_id]].append(replace(entry, name=line_id, text=" ".join(entry.text.split())))
        else:
            result.unmatched.append(entry.name.removeprefix(f"{path}/") or f"({entry.where} has no id)")
    names = PageNames(list(page_rows(out)) if source.layouts else [], former)
    for layout in source.layouts:
        if page_id := _page_of(out, layout, names, tables):
            layouts[page_id].append(layout)
        else:
            result.unmatched.append(layout.name)
    typed = defaultdict[str, list[TypedText]](list)
    for own in source.typed:
        if own.page_id in tables.numbers:
            typed[own.page_id].append(own)
        else:
            result.unmatched.append(own.line_id)
    if not (entries or layouts or typed):
        such = f", such as {result.unmatched[0]!r}," if result.unmatched else ""
        raise TextError(f"no name in {path}{such} is that of a line or a page of {out}")
    sent, changed = Sent(out), {}
    for page in tables.pages({*entries, *layouts, *typed}):
        merger = _Merger(out, page, sent, by_person, result)
        for entry in entries[page.row.page_id]:
            merger.add(entry, Path(entry.where) if source.form == "lines" else path, source.form)
        for layout in layouts[page.row.page_id]:
            merger.add_layout(layout)
        merger.add_typed(typed[page.row.page_id])
        changed[page.row.page_id] = merger.rows()
    tables.close()
    for page_id, rows in changed.items():
        store.save(out, "imported", page_id, rows)
    return result


def _page_of(out: Path, layout: Path, names: PageNames, tables: StoredTables) -> str | None:
    """Of several pages that have borne its name, the file's lines must tell."""
    bearers = list(dict.fromkeys(names.find(layout)))
    if len(bearers) < 2:
        return next((page_id for page_id in bearers if page_id in tables.numbers), None)
    if found := drawn_for(out, layout, 0, tables.pages(bearers)):
        return found
    raise TextError(
        f"{layout} has a name that several pages have had, and its lines do not tell which it describes; "
        f"name it for the page's id: {' or '.join(bearers)}"
    )


class _Merger:
    """Gathers the new text of one page."""

    def __init__(self, out: Path, page: StoredPage, sent: Sent, by_person: bool | None, result: Imported) -> None:
        self._out, self._page, self._sent, self._by_person, self._result = out, page.row, sent, by_person, result
        self._lines = {line.line_id: line for line in page.lines()}
        self._text = page_text(out, page.row, list(self._lines.values()))
        self._entries: list[Entry] = []
        self._lineless: list[TextRow] = []

    def add(self, entry: Entry, file: Path, form: str | None) -> None:
        """`form` is the kind of export that its `file` could be."""
        entry = entry if self._by_person is None else replace(entry, by_person=self._by_person)
        known, words = self._text.all.get(entry.name, []), plain(entry.text)
        went_out = bool(form and self._sent.find(file, form, self._lines[entry.name], words))
        if form == XML and not self._sent.has_receipt(file):  # also exports that were not noted
            went_out |= any(plain(row.text) == words for row in known) or bool(self._text.machine_row(words))
        from_here = [row for row in known if row.path == self._result.path and row.by_person]
        repeats = entry.by_person and bool(from_here) and plain(from_here[-1].text) == words
        if (went_out or repeats) and known and known[-1].by_person and plain(known[-1].text) != words:
            self._result.outdated += 1
        elif went_out and self._by_person is None and (known or form == XML):
            self._result.unedited += 1
        else:
            self._entries.append(entry)

    def add_layout(self, path: Path) -> None:
        """An editor's ALTO or PAGE file."""
        for edited in edited_lines(self._out, path, self._page, list(self._lines.values())):
            if edited.line:
                self.add(Entry(edited.line.line_id, edited.text, f"{path}, line {edited.id}", None, True), path, XML)
            elif len(edited.baseline) > 1:
                self._result.lineless.append(f"{path.name}: {edited.id}")
                is_machines = self._text.machine_row(edited.text) or self._sent.by_machine(self._page, edited.text)
                own = not is_machines if self._by_person is None else self._by_person
                self._lineless.append(
                    TextRow("", edited.text, self._result.origin, own, None, self._page.sha256, edited.baseline)
                )
            else:
                self._result.unmatched.append(f"{path.name}: {edited.id}")

    def add_typed(self, texts: list[TypedText]) -> None:
        """From the report, whose file holds all that was typed in a browser, also what was imported before."""
        lines, newest = list(self._lines.values()), dict[str, Entry]()
        baselines, bodies = [line.baseline for line in lines], [line.main_body_px for line in lines]
        by_person = self._by_person is not False
        for own in texts:
            baseline, words = np.array(own.baseline), " ".join(own.text.split())
            at = follow(baseline, baselines, bodies)
            # Another scan may show another line in nearly the same place.
            if at is None or not (own.sha256 == self._page.sha256 or np.array_equal(baseline, baselines[at])):
                self._result.lineless.append(own.line_id)
                row = TextRow("", words, self._result.origin, by_person, None, own.sha256, baseline, typed=own.time)
                self._lineless += [row] * bool(words)
            elif any(row.typed >= own.time for row in self._text.all.get(lines[at].line_id, ())):
                self._result.known += 1
            else:
                newest[lines[at].line_id] = Entry(lines[at].line_id, words, own.line_id, None, by_person, own.time)
        self._entries += newest.values()

    def rows(self) -> list[TextRow]:
        """The page's stored rows, with the new ones after them."""
        result, shown, new, taken = self._result, self._text.shown, list(self._lineless), dict[str, bool]()
        for entry in _one_each(self._entries):
            line = self._lines[entry.name]
            row = text_row(self._page, line, line_image(self._out, line), entry.text, result.origin)
            new.append(replace(row, by_person=entry.by_person, confidence=entry.confidence, typed=entry.typed))
            taken[entry.name] = taken.get(entry.name, False) or entry.by_person
        result.taken += len(taken)
        result.by_person += sum(taken.values())
        result.outranked += sum(not own and name in shown and shown[name].by_person for name, own in taken.items())
        result.empty += len({entry.name for entry in self._entries} - set(taken))
        new = [replace(row, path=result.path) for row in new]
        again = set(map(_identity, new))
        return [
            row for row in store.load(self._out, "imported", self._page.page_id) if _identity(row) not in again
        ] + new


def _one_each(entries: list[Entry]) -> Iterator[Entry]:
    """A line may get a person's text and a machine's, but not two of either."""
    seen: dict[tuple[str, bool], Entry] = {}
    for entry in (entry for entry in entries if entry.text):
        first = seen.setdefault((entry.name, entry.by_person), entry)
        if first is entry:
            yield entry
        elif plain(first.text) != plain(entry.text):
            raise TextError(f"{first.where} and {entry.where} give the line {entry.name} different texts; keep one")


def _identity(row: TextRow) -> tuple[object, ...]:
    return row.text, row.origin, row.by_person, row.sha256, row.baseline.tobytes()
