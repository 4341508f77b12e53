"""Taking text into a collection. All of it is read and checked before the first file is changed."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from ...errors import TextError
from .. import parquet
from ..stored import StoredPage, page_rows, stored_pages
from . import store
from .choosing import page_text, plain
from .edited import PageNames, edited_lines
from .line_images import line_image, text_row
from .sources import Entry, LineIds, read_source
from .store import TextRow


@dataclass
class Imported:
    """What became of the text. The counts are of lines."""

    origin: str
    code_page: str | None = None  # that had to be chosen
    taken: int = 0
    by_person: int = 0
    outranked: int = 0  # of those taken: they go on showing a person's text
    unedited: int = 0  # came back from an editor as they were exported
    empty: int = 0
    unmatched: list[str] = field(default_factory=list)
    lineless: list[str] = field(default_factory=list)  # kept, until the page has such a line


def import_text(out: Path, path: Path, *, by_person: bool | None = None, encoding: str | None = None) -> Imported:
    """Store the text that `path` holds. Unless `by_person` says, its form decides whether a person wrote it."""
    with parquet.open_file(out / "lines.parquet") as file:
        page_of = dict(zip(*file.read(["line_id", "page_id"]).to_pydict().values(), strict=True))
    ids, pages = LineIds(page_of), list(page_rows(out))
    source = read_source(path, ids, encoding)
    result = Imported(path.resolve().name.encode("utf-8", "backslashreplace").decode(), source.code_page)
    entries, layouts = defaultdict[str, list[Entry]](list), defaultdict[str, list[Path]](list)
    for entry in source.entries:
        if line_id := ids.find(entry.name):
            entries[page_of[line_id]].append(replace(entry, name=line_id, text=" ".join(entry.text.split())))
        else:
            result.unmatched.append(entry.name.removeprefix(f"{path}/") or f"({entry.where} has no id)")
    names = PageNames(pages) if source.layouts else None
    for layout in source.layouts:
        if names and (page_id := names.find(layout)):
            layouts[page_id].append(layout)
        else:
            result.unmatched.append(layout.name)
    if not entries and not layouts:
        such = f", such as {result.unmatched[0]!r}," if result.unmatched else ""
        raise TextError(f"no name in {path}{such} is that of a line or a page of {out}")
    numbers = [at for at, page in enumerate(pages) if page.page_id in entries or page.page_id in layouts]
    changed = {
        name: _merged(out, page, entries[name], layouts[name], by_person, result)
        for page in stored_pages(out, numbers)
        for name in [page.row.page_id]
    }
    for page_id, rows in changed.items():
        store.save(out, "imported", page_id, rows)
    return result


def forget_text(out: Path, origin: str) -> int:
    """Remove all text of this origin, so that lines show what they had before. Returns the number of texts."""
    files = {(kind, name): store.load(out, kind, name) for kind in store.KINDS for name in store.page_ids(out, [kind])}
    origins = sorted({row.origin for rows in files.values() for row in rows})
    if origin not in origins:
        raise TextError(
            f"no text in {out} has the origin {origin!r}; there is {', '.join(map(repr, origins)) or 'none'}"
        )
    count = 0
    for (kind, page_id), rows in files.items():
        if len(kept := [row for row in rows if row.origin != origin]) < len(rows):
            store.save(out, kind, page_id, kept)
            count += sum(row.origin == origin and bool(row.text) for row in rows)
    return count


def _merged(
    out: Path, page: StoredPage, entries: list[Entry], layouts: list[Path], by_person: bool | None, result: Imported
) -> list[TextRow]:
    """The page's stored rows, with the new ones after them."""
    lines = {line.line_id: line for line in page.lines()}
    text, new = page_text(out, page.row, list(lines.values())), []
    for path in layouts:
        for edited in edited_lines(path, page.row, list(lines.values())):
            shown = edited.line and text.shown.get(edited.line.line_id)
            is_shown = shown and plain(shown.text) == plain(edited.text)
            is_persons = not text.machine_row(edited.text) if by_person is None else by_person
            if by_person is None and edited.line and (is_shown or (shown and not is_persons)):
                result.unedited += 1
            elif edited.line:
                entries.append(Entry(edited.line.line_id, edited.text, f"{path}, line {edited.id}", None, is_persons))
            elif len(edited.baseline) > 1:
                result.lineless.append(f"{path.name}: {edited.id}")
                new.append(TextRow("", edited.text, result.origin, is_persons, None, page.row.sha256, edited.baseline))
            else:
                result.unmatched.append(f"{path.name}: {edited.id}")
    entries = [entry if by_person is None else replace(entry, by_person=by_person) for entry in entries]
    taken: dict[str, bool] = {}
    for entry in _one_each(entries):
        line = lines[entry.name]
        row = text_row(page.row, line, line_image(out, line), entry.text, result.origin, confidence=entry.confidence)
        new.append(replace(row, by_person=entry.by_person))
        taken[entry.name] = taken.get(entry.name, False) or entry.by_person
    result.taken += len(taken)
    result.by_person += sum(taken.values())
    result.outranked += sum(
        not own and name in text.shown and text.shown[name].by_person for name, own in taken.items()
    )
    result.empty += len({entry.name for entry in entries} - set(taken))
    again = set(map(_identity, new))
    return [row for row in store.load(out, "imported", page.row.page_id) if _identity(row) not in again] + new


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
