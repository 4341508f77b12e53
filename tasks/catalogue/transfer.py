"""Taking people's work along with scans that move from one collection of an archive to another."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from deslant_core.formats import Override
from deslant_core.formats.transcriptions import store

from ..cache import digest
from ..workspace import Workspace
from .entries import KnownPage, Place
from .migration import open_catalogue


def transfer_work(swept: Sequence[Path], gone: Sequence[Path]) -> list[Path]:
    """Among the output folders of the collections that were `swept`, and of those that are `gone` from the archive.

    Returns those that need another run, since they gained or lost work.
    """
    strays = {out: found for out in (*swept, *gone) if (found := _strays(out, is_gone=out in gone))}
    wanted: defaultdict[Place, list[tuple[Path, str]]] = defaultdict(list)
    for out, pages in strays.items():
        for page_id, page in pages.items():
            for copy in page.copies:
                wanted[copy].append((out, page_id))
    changed: set[Path] = set()
    for out in swept if wanted else ():
        with (workspace := Workspace(out)).claimed(), open_catalogue(workspace) as catalogue:
            here = {copy for page in catalogue.pages.values() if page.present for copy in page.copies}
            for home, page_id in dict.fromkeys(own for copy in here & set(wanted) for own in wanted[copy]):
                name, page = f"moved-{digest(home.name, page_id)[:12]}", strays[home][page_id]
                text = store.load(home, "imported", page_id)
                if name in catalogue.pages and not text:
                    continue
                catalogue.pages[name] = KnownPage(
                    "", page.frame, None, page.copies, present=False, decided=page.decided, foreign=True
                )
                catalogue.commit()
                store.save(out, "imported", name, [*store.load(out, "imported", name), *text])
                store.save(home, "imported", page_id, [])
                changed |= {out, home} if text else {out}
    return [out for out in swept if out in changed]


def _strays(out: Path, *, is_gone: bool) -> dict[str, KnownPage]:
    """The pages with a person's text or decision that have left the collection, and of which it has no copy."""
    with (workspace := Workspace(out)).claimed(), open_catalogue(workspace) as catalogue:
        with_text = store.page_ids(out, ["imported"])
        pages = {own: page for own, page in catalogue.pages.items() if own in with_text or page.decided != Override()}
        left = {own: page for own, page in pages.items() if is_gone or not page.present}
        here = {copy for page in catalogue.pages.values() if page.present and not is_gone for copy in page.copies}
    return {own: page for own, page in left.items() if here.isdisjoint(page.copies)}
