"""`deslant export`."""

import re
import sys
from argparse import Namespace
from pathlib import Path

from deslant.tasks import CATALOGUE, OWN_FOLDERS, Workspace
from deslant.tasks.catalogue import migrate, open_catalogue
from deslant.tasks.output import RunInfo
from deslant.tasks.report import summarise
from deslant_core.errors import DeslantError, SettingsError
from deslant_core.formats import file_name, page_rows, require_finished
from deslant_core.formats.exports import (
    EXPORTS,
    LANGUAGE,
    LEAF_EXPORTS,
    PAGE_EXPORTS,
    SOURCE_EXPORTS,
    TEXT_EXPORTS,
    Request,
)
from deslant_core.phrases import counted, some_of

from .results import one_collection, tame

#: The exports that are one file, and its extension.
_FILES = {"parquet": ".parquet", "pdf": ".pdf", "rows": ".csv"}


def export(arguments: Namespace) -> int:
    """Write one collection's results in another form."""
    out, form, least = arguments.out, arguments.format, arguments.min_line_confidence
    original, of_pages = arguments.image == "original" and form not in TEXT_EXPORTS, form in PAGE_EXPORTS | TEXT_EXPORTS
    _check_flags(arguments, original=original, of_pages=of_pages)
    info = one_collection(out)
    require_finished(out)
    migrate(out)
    scans, target, source = arguments.scans or Path(info.scans), _target(arguments, info, original), info.source
    queue = frozenset(page.page_id for page in summarise(out).queue()) if arguments.only_ready else frozenset()
    if source and not arguments.scans and (original or form == "pdf"):
        _bring_back(Workspace(out.resolve()), info, queue)
    flags = {name: getattr(arguments, name) for name in ("base_url", "access", "volumes", "language", "split", "crop")}
    request = Request(
        out, target, scans if original else None, arguments.words, queue, least, scans,
        kind=form + "-words" * arguments.words, title=info.name, source=source.address if source else "",
        document=Workspace(out).fetched / source.document if source and source.document else None,
        document_sha256=source.document_sha256 if source else None, **flags,
    )  # fmt: skip
    count = EXPORTS[form](request)
    unit = "rows" if form == "rows" else "pages" if of_pages else "words" if arguments.words else "lines"
    print(f"Wrote {count} {unit} to {target}")
    for remark in request.remarks:
        print(tame(remark))
    if form in TEXT_EXPORTS and request.left_out["imageless"]:
        print(f"Pages left out because they failed or were skipped: {request.left_out['imageless']}")
    if form in TEXT_EXPORTS and not request.with_text:
        print("No line has text yet; `deslant text` takes some")
    if request.withheld:
        print(f"Lines whose text is withheld, since they run under a black box: {len(request.withheld)}")
    if arguments.only_ready:
        print(f"Pages left out because they need review: {request.left_out['pages']}")
    if least:
        print(f"Lines left out with a confidence under {least:g}: {request.left_out['lines']}")
    return 0


def _check_flags(arguments: Namespace, *, original: bool, of_pages: bool) -> None:
    form, least = arguments.format, arguments.min_line_confidence
    if (arguments.words and of_pages) or (original and not of_pages):
        raise SettingsError(f"{'--words' if of_pages else '--image original'} does not apply to --format {form}")
    if arguments.base_url and form not in SOURCE_EXPORTS:
        raise SettingsError(f"--base-url does not apply to --format {form}")
    if arguments.base_url and not re.fullmatch(r"https?://[^\s/?#]+[^\s?#]*", arguments.base_url):
        raise SettingsError(f"--base-url {arguments.base_url!r} is not the http:// or https:// address of a folder")
    if form != "pdf" and (arguments.access or arguments.volumes or arguments.language):
        raise SettingsError("--access, --volumes and --language apply only to --format pdf")
    if (arguments.split or arguments.crop) and form not in LEAF_EXPORTS:
        raise SettingsError(f"--split and --crop apply only to --format {', '.join(LEAF_EXPORTS)}")
    if form == "rows" and arguments.to and arguments.to.suffix.lower() != ".csv":
        raise SettingsError(f"--to {arguments.to} must name a .csv file")
    if arguments.language and not LANGUAGE.fullmatch(arguments.language):
        raise SettingsError(f"--language {arguments.language!r} is no code such as fr or de-AT")
    if arguments.volumes and arguments.to and arguments.to.suffix.lower() in (".pdf", ".zip"):
        raise SettingsError(f"--volumes writes several files, so --to {arguments.to} must name a folder")
    if not 0 <= least <= 1:
        raise SettingsError(f"--min-line-confidence must be from 0 to 1, not {least}")


def _target(arguments: Namespace, info: RunInfo, original: bool) -> Path:
    out, form = arguments.out, arguments.format
    name = file_name(info.name.removesuffix(".pdf")) if form == "pdf" else form
    name += "-original" * original + "-words" * arguments.words + "-access" * arguments.access
    name += "-split" if arguments.split else "-cropped" * arguments.crop
    name += "" if arguments.volumes else _FILES.get(form, "")
    target: Path = arguments.to or out / "export" / name
    tables = (f"{table}.parquet" for table in ("pages", "lines", "words", "text"))
    own = [out / part for part in (*OWN_FOLDERS, *tables, CATALOGUE, "run.json", "overrides.csv")]
    if any(target.resolve().is_relative_to(path.resolve()) for path in own):
        raise SettingsError(f"--to {target} would write over the run's own results")
    return target


def _bring_back(workspace: Workspace, info: RunInfo, left_out: frozenset[str]) -> None:
    """The pruned scans that an export needs."""
    from deslant.tasks.sources import bring_back, pruned_among

    if names := pruned_among(workspace, (row for row in page_rows(workspace.out) if row.page_id not in left_out)):
        print(f"Fetching {counted(len(names), 'pruned scan')} again", file=sys.stderr)
        with workspace.claimed(), open_catalogue(workspace) as catalogue:
            faults = bring_back(catalogue, info, names)
        if faults:
            raise DeslantError(tame(some_of(faults, 1)))
