"""Bringing the tables up to date after the pages' work, and noting in the catalogue what they were made of."""

from collections.abc import Mapping, Set
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from deslant_core.formats import TABLES, StoredTables
from deslant_core.formats.transcriptions import Sent, keep_layout_text, text_counts, update_text_table
from deslant_core.version import __version__

from .cache import digest, records
from .catalogue import Catalogue
from .output import Caption, note_lost_texts, write_tables


def tables_hold(catalogue: Catalogue) -> bool:
    """Whether the tables are still those that the catalogue describes."""
    return catalogue.facts.get("tables") == _stamp(catalogue.workspace.out)


def update_tables(
    catalogue: Catalogue, pages: Mapping[str, Caption], unchanged: Set[str], layouts: Mapping[str, Path]
) -> None:
    """Tables that hold just these pages, all `unchanged`, are left as they are. `layouts` are the pages' files."""
    workspace, listed = catalogue.workspace, digest(list(pages.items()))
    if pages.keys() - unchanged or catalogue.facts.get("listed") != listed or not tables_hold(catalogue):
        workspace.begin_changes()
        keys, sent = write_tables(workspace, pages, unchanged), Sent(workspace.out)
        with closing(StoredTables(workspace.out)) as tables:
            for stored in tables.pages(keys.keys() & layouts.keys()):
                keep_layout_text(workspace.out, stored, layouts[stored.row.page_id], sent)
        for page_id, page in catalogue.pages.items():
            if page_id in keys:
                footprint = records.footprint(workspace, page_id)
                catalogue.pages[page_id] = replace(page, key=keys[page_id], footprint=footprint)
            elif page.key and page_id not in pages:
                catalogue.pages[page_id] = replace(page, key="", footprint="")
        catalogue.facts.update(tables=_stamp(workspace.out), listed=listed)
        catalogue.commit()
    update_text(catalogue)
    workspace.end_changes()


def update_text(catalogue: Catalogue) -> None:
    """Write `text.parquet`, and queue the pages on which a person's text has lost its line."""
    out, held = catalogue.workspace.out, tables_hold(catalogue)
    update_text_table(out)
    note_lost_texts(out, text_counts(out).lost_by_page)
    if held:
        catalogue.facts["tables"] = _stamp(out)
        catalogue.commit()


def _stamp(out: Path) -> str:
    tables = [path.stat() for name in TABLES if (path := out / f"{name}.parquet").exists()]
    return digest(__version__, [(own.st_size, own.st_mtime_ns) for own in tables])
