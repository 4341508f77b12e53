"""Where text came from: a name for each imported file or folder, by which its text can be removed again."""

from pathlib import Path

from ...errors import TextError, UnknownOriginError
from . import store
from .store import LAYOUT


def origin_for(out: Path, path: Path) -> tuple[str, str]:
    """The name for text from this path, and the whole path. A name that another has gets its folders before it."""
    whole = Path(_readable(path))
    known = {
        row.origin: row.path for name in store.page_ids(out, ["imported"]) for row in store.load(out, "imported", name)
    }
    names = ["/".join(whole.parts[-count:]) for count in range(1, len(whole.parts))] + [str(whole)]
    own = next((name for name, other in known.items() if other == str(whole)), None)
    return own or next(name for name in names if name not in known and name != LAYOUT), str(whole)


def forget_text(out: Path, origin: str, by_person: bool | None = None) -> int:
    """Remove all text of one origin, so that lines show what they had before. Returns the number of texts.

    `origin` is its name or its path. Where it holds both a person's text and a machine's, `by_person` must choose.
    """
    files = {(kind, name): store.load(out, kind, name) for kind in store.KINDS for name in store.page_ids(out, [kind])}
    every = [row for rows in files.values() for row in rows if by_person in (None, row.by_person)]
    named = [row for row in every if f"/{row.origin}".endswith(f"/{origin}")]
    if "/" in origin or not named:
        named = [row for row in every if row.path == _readable(Path(origin))] or named
    if not named:
        origins = ", ".join(map(repr, sorted({row.origin for row in every}))) or "none"
        raise UnknownOriginError(f"no text in {out} has the origin {origin!r}; there is {origins}")
    paths = {row.origin: row.path for row in named if row.key != LAYOUT} or {origin: ""}
    if len(paths) > 1:
        choices = " or ".join(path or repr(name) for name, path in paths.items())
        raise TextError(f"{origin!r} could be {choices}; give its path, or choose with --by")
    if len({row.by_person for row in named}) > 1:
        raise TextError(f"{origin!r} gave both a person's text and a machine's; choose with --by")
    doomed, count = set(map(id, named)), 0
    for (kind, page_id), rows in files.items():
        if len(kept := [row for row in rows if id(row) not in doomed]) < len(rows):
            store.save(out, kind, page_id, kept)
            count += sum(id(row) in doomed and bool(row.text) for row in rows)
    return count


def _readable(path: Path) -> str:
    return str(path.resolve()).encode("utf-8", "backslashreplace").decode()
