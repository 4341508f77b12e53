"""Opening the catalogue, and making it for an output folder that has none: one of release 0.3.0 or earlier.

This is the one place that knows what those releases stored otherwise.
"""

import json
import re
import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from deslant_core.errors import DeslantError
from deslant_core.formats import PageRow, columnar, page_rows, parquet, stored_pages, writing
from deslant_core.formats.transcriptions import Sent, keep_layout_text, store
from deslant_core.version import __version__

from ..jobs import ScanFile
from ..output import RunInfo, rewrite_pages
from ..workspace import CATALOGUE, Workspace
from .database import Catalogue
from .entries import Acceptance, Kept, KnownFile, KnownPage

_OLD_INDEXES = (
    *(f"cache/{name}.parquet" for name in ("index", "tables", "readings", "layouts", "sketches")),
    "fetched/journal.jsonl",
)
#: Releases 0.1.0 and 0.2.0 stored only a warning's text. These words tell its code.
_CODES = {
    "layout file": "layout_file",
    "inside the given regions": "layout_regions",
    "taken for stains": "pale_marks",
    "no lines were found": "no_lines",
    "on its side": "on_its_side",
    "upside down": "upside_down",
    "facing page": "facing_page",
    "strokes stand": "upright_script",
    "weak evidence": "weak_slant",
    "outside all lines": "ink_outside",
    "faint": "faint",
    "too long": "scroll",
    "not square": "stretched",
}


@contextmanager
def open_catalogue(workspace: Workspace) -> Iterator[Catalogue]:
    """For a folder that is claimed. What the block has not committed is dropped."""
    with closing(Catalogue(workspace)) as catalogue:
        if "made" not in catalogue.facts:
            catalogue.facts["made"] = __version__
            _migrate(catalogue)
            catalogue.commit()
            with writing(workspace.out):
                for name in _OLD_INDEXES:
                    (workspace.out / name).unlink(missing_ok=True)
        yield catalogue


def migrate(out: Path) -> None:
    """For a command that only reads. A folder that is read-only or in use is left as it is, and can still be read."""
    if RunInfo.path(out).exists() and not (out / CATALOGUE).exists():
        with suppress(DeslantError), (workspace := Workspace(out)).claimed(), open_catalogue(workspace):
            pass


def _with_codes(row: PageRow) -> PageRow:
    codes = (next((code for words, code in _CODES.items() if words in text), "other") for text in row.warnings)
    return replace(row, warning_codes=row.warning_codes or tuple(codes))


def _migrate(catalogue: Catalogue) -> None:
    out = catalogue.workspace.out
    _take_files(catalogue)
    try:
        rows = list(page_rows(out))
    except parquet.NewerFormatError:
        raise
    except parquet.DAMAGED:  # a new folder, or one whose tables the run will write again
        return
    if any(row.warnings and not row.warning_codes for row in rows):
        rewrite_pages(out, _with_codes)
    for row in rows:
        accepted = Acceptance("yes", row.accepted_sha256) if row.accepted_sha256 else None
        copies = ((row.sha256, row.frame),) if row.sha256 else ()
        catalogue.pages[row.page_id] = KnownPage(row.source, row.frame, row.sha256, copies, accepted=accepted)
    for page_id in store.page_ids(out, ["imported"]) - set(catalogue.pages):  # its scan was renamed or removed
        frame = int(found[1]) if (found := re.search(r"-[0-9a-f]{12}-f(\d+)$", page_id)) else 0
        sha256 = store.load(out, "imported", page_id)[-1].sha256 or ""
        catalogue.pages[page_id] = KnownPage("", frame, sha256, ((sha256, frame),), present=False)
    _take_inputs(catalogue, rows)


def _take_files(catalogue: Catalogue) -> None:
    """So that no scan is hashed or fetched again."""
    out = catalogue.workspace.out
    if (index := parquet.read_table(out / "cache" / "index.parquet")) is not None:
        for file in columnar.from_table(ScanFile, index):
            catalogue.files[file.source] = KnownFile(file.stamp, file.sha256, file.frames, file.read_version)
    journal = out / "fetched" / "journal.jsonl"
    for line in journal.read_bytes().splitlines() if journal.exists() else ():
        with suppress(json.JSONDecodeError):  # the last may be cut short
            entry = json.loads(line)
            path = entry.pop("path")
            catalogue.fetched[path] = Kept(**entry)


def _take_inputs(catalogue: Catalogue, rows: list[PageRow]) -> None:
    """Where the layouts lay was not noted, so their copies stand in for them. Their text ranked below imported text."""
    out, info = catalogue.workspace.out, None
    with suppress(DeslantError):
        info = RunInfo.load(out)
    facts = (
        {"overrides": info.overrides, "layout": info.layout, "mets_layout": info.settings.get("mets_layout")}
        if info
        else {}
    )
    catalogue.facts.update({name: value for name, value in facts.items() if value})
    given = [number for number, row in enumerate(rows) if row.given_layout and (out / row.given_layout).is_file()]
    if given and not (facts.get("layout") or facts.get("mets_layout")):
        with writing(folder := out / "kept-layout"):
            folder.mkdir(exist_ok=True)
            for number in given:
                shutil.copy(out / str(rows[number].given_layout), folder)
        catalogue.facts["layout"] = folder.name
    sent = Sent(out)
    for page in stored_pages(out, given) if given else ():
        keep_layout_text(out, page, out / str(page.row.given_layout), sent, is_old=True)
