"""The pages that `--pages` names."""

from collections.abc import Sequence
from fnmatch import fnmatchcase
from pathlib import PurePosixPath

from ...errors import SettingsError
from .rows import PageRow


def is_named(page: PageRow, word: str) -> bool:
    """By its id, its scan, a folder that holds it, or a pattern for its scan."""
    path = PurePosixPath(word).as_posix()
    return word == page.page_id or f"{page.source}/".startswith(f"{path}/") or fnmatchcase(page.source, path)


def chosen_pages(pages: Sequence[PageRow], words: Sequence[str]) -> list[PageRow]:
    """Each word must name some."""
    for word in words:
        if not any(is_named(page, word) for page in pages):
            such = f", such as {pages[0].source!r}" if pages else ""
            raise SettingsError(f"--pages {word!r} names no page; give an id, or a path within the collection{such}")
    return [page for page in pages if any(is_named(page, word) for word in words)]
