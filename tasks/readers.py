"""Which recogniser reads which pages. A choice for some pages holds in later runs, whatever those are given."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from deslant_core.errors import DeslantError
from deslant_core.formats import chosen_pages, is_named, page_rows
from deslant_core.recognisers import Recogniser, recogniser_named

from .catalogue import Catalogue, Reader


@dataclass(frozen=True)
class Checked:
    """A recogniser that can read the collection's lines, and the `version` that its check gave."""

    recogniser: Recogniser
    version: str

    @classmethod
    def of(cls, name: str, line_settings: Mapping[str, object]) -> "Checked":
        """`line_settings` are those of the run that makes the lines."""
        recogniser = recogniser_named(name)
        version = recogniser.check()
        recogniser.require_lines(line_settings)
        return cls(recogniser, version)


def choose_reader(catalogue: Catalogue, recogniser: Recogniser, words: Sequence[str]) -> None:
    """A scan's name stands for its pages, wherever they move. A folder or a pattern holds for new scans too."""
    pages = chosen_pages(list(page_rows(catalogue.workspace.out)), words)
    number = 1 + max((reader.number for reader in catalogue.readers.values()), default=0)
    for word in words:
        for key in [page.page_id for page in pages if page.source == word] or [word]:
            catalogue.readers[key] = Reader(recogniser.name, recogniser.origin, number)
    catalogue.commit()


def forget_reader(catalogue: Catalogue, origin: str) -> int:
    """Drop the choices of the recogniser with this origin. Returns their number."""
    keys = [key for key, reader in catalogue.readers.items() if reader.origin == origin]
    for key in keys:
        del catalogue.readers[key]
    catalogue.commit()
    return len(keys)


def chosen_readers(catalogue: Catalogue, line_settings: Mapping[str, object]) -> dict[str, Checked]:
    """By their names."""
    checked = {}
    for name, origin in {reader.name: reader.origin for reader in catalogue.readers.values()}.items():
        try:
            checked[name] = Checked.of(name, line_settings)
        except DeslantError as error:
            raise DeslantError(
                f"{error}. It was chosen for some pages of {catalogue.workspace.out}; put that right, or drop it and "
                f"its text with `deslant text OUT --forget {origin}`"
            ) from error
    return checked


def pages_by_reader(catalogue: Catalogue) -> dict[str | None, set[str]]:
    """The pages' ids by the name of the recogniser that was chosen for them, or None."""
    readers, pages = catalogue.readers, defaultdict[str | None, set[str]](set)
    patterns = [key for key in readers if key not in catalogue.pages]
    for row in page_rows(catalogue.workspace.out):
        own = [readers[key] for key in (row.page_id, *patterns) if key in readers and is_named(row, key)]
        pages[max(own, key=lambda reader: reader.number).name if own else None].add(row.page_id)
    return pages
