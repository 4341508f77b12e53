"""What the machine's text is worth, and where typing would help most."""

from collections import Counter
from pathlib import PurePosixPath

from .summary import PageFacts, Summary

#: Adapting is advised while a search is expected to find less than this share of the words.
_GOOD = 0.7
#: Pages that are suggested for typing, and the most words that count for one: a longer page takes longer to type.
_SUGGESTED, _FULL_PAGE = 5, 100


def outlook(searchable: float) -> str:
    """For the report and the terminal."""
    advice = " To find more, type five pages in the report and run `deslant adapt`." * (searchable < _GOOD)
    return f"A search will find about {searchable:.0%} of the words that a machine has read.{advice}"


def worth_typing(summary: Summary) -> list[PageFacts]:
    """Sound pages with many words that the recogniser misses, from each folder in turn."""

    def gain(page: PageFacts) -> tuple[bool, float]:
        return page.verdict == "ready", min(page.words, _FULL_PAGE) * (1 - (page.searchable or 0))

    seen, turns = Counter[PurePosixPath](), {}
    pages = sorted((page for page in summary.pages if page.searchable is not None), key=gain, reverse=True)
    for page in pages:
        seen[folder := PurePosixPath(page.source).parent] += 1
        turns[page.page_id] = seen[folder]
    return sorted(pages, key=lambda page: turns[page.page_id])[:_SUGGESTED]
