"""`deslant report`, `export` and `cache prune`: commands on stored results."""

import re
import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from deslant.tasks import CATALOGUE, OWN_FOLDERS, Workspace, prune as prune_cache
from deslant.tasks.catalogue import migrate, open_catalogue
from deslant.tasks.output import ArchiveInfo, RunInfo
from deslant.tasks.report import outlook, summarise, write_archive_report, write_report
from deslant_core.errors import DeslantError, SettingsError
from deslant_core.formats import file_name, page_rows, require_finished
from deslant_core.formats.transcriptions import text_counts

#: File names in one line of the terminal; the report has them all.
_MOST_NAMES = 5
#: Failed pages that are listed after a run, so that its summary stays on the screen.
MOST_FAILURES = 10
#: The exports that are one file, and its extension.
_FILES = {"parquet": ".parquet", "pdf": ".pdf", "rows": ".csv"}


def show(out: Path, most_failures: int | None) -> int:
    """Print the last run's summary, and return the exit status that it earned."""
    if not ArchiveInfo.path(out).exists():
        code = _show_collection(out, most_failures)
        print(f"Report: {out / 'report' / 'index.html'}")
        return code
    info, codes = ArchiveInfo.load(out), []
    for name, error in info.collections.items():
        if error:
            print(f"{name}: not run: {tame(error)}")
        codes.append(1 if error else _show_collection(out / name, most_failures))
    list_some("Files in no collection", info.ignored)
    print(f"Report: {out / 'index.html'}")
    return 1 if set(codes) == {1} else 3 if any(codes) else 0


def _show_collection(out: Path, most_failures: int | None) -> int:
    summary = summarise(out)
    run, totals, failures = summary.run, summary.totals(), summary.failures()
    print(f"{run.name}: {summary.sentence()}")
    worked = f"{run.processed} page{'s' * (run.processed != 1)} needed work"
    worked += f"; {run.fetched} fetched" * bool(run.source)
    print(f"  {totals['lines']} lines, {totals['words']} words; {worked}; {run.seconds:.0f} s")
    for name, path in {"layout": run.layout, "overrides": run.overrides}.items():
        if path:
            print(f"  {name}: {tame(path)}")
    _list_errors("  failed", [str(page.error) for page in failures], most_failures)
    _list_errors("  earlier result kept", run.unfetched, most_failures)
    unread = show_text(out, "  ", most_failures)
    for note in run.notes[:most_failures]:
        print(f"  note: {tame(note)}")
    list_some("  The same page more than once", [" = ".join(group[:_MOST_NAMES]) for group in run.twins])
    list_some("  Still being copied, left for the next run", run.waiting)
    list_some("  Other files, not read as scans", run.ignored)
    return 3 if failures or run.unfetched else unread


def show_text(out: Path, indent: str, most_failures: int | None = 0) -> int:
    """Print how the text stands, if there is any. Returns the exit status that the last reading earned."""
    counts, run = text_counts(out), RunInfo.load(out)
    if counts.lines or counts.lost:
        print(f"{indent}Lines with text: {counts.lines}; with a person's: {counts.by_person}")
    if counts.searchable is not None:
        print(f"{indent}{outlook(counts.searchable)}")
    if unreadable := counts.unreadable():
        reasons = [f"{row.name}: {unreadable[row.page_id]}" for row in page_rows(out, unreadable)]
        print(f"{indent}Unreadable pages: {len(reasons)}")
        _list_errors(f"{indent}  unreadable", reasons, most_failures)
    if counts.lost:
        print(f"{indent}Texts that have lost their line: {counts.lost}; the report and text.parquet list them")
    if counts.withheld:
        print(f"{indent}Lines whose text is withheld, since they run under a black box: {counts.withheld}")
    if run.read_without_scan and most_failures != 0:
        print(
            f"{indent}Pages read from line images, less well, since their scans are not there: {run.read_without_scan}"
        )
    _list_errors(f"{indent}not read", list(run.unread.values()), most_failures)
    return 3 if run.unread else 0


def _list_errors(label: str, errors: list[str], most: int | None) -> None:
    for error in errors[:most]:
        print(f"{label}: {tame(error)}")
    if most and len(errors) > most:
        print(f"{label.removesuffix(label.lstrip())}and {len(errors) - most} more; `deslant status` lists them all")


def list_some(label: str, names: list[str], most: int = _MOST_NAMES, rest: str = " (see the report)") -> None:
    """The first few, on one line."""
    if names:
        print(
            f"{label}: {tame(', '.join(names[:most]))}" + f" and {len(names) - most} more{rest}" * (len(names) > most)
        )


def tame(text: str) -> str:
    """Control characters in a file name must not drive the terminal."""
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


def report(arguments: Namespace) -> int:
    """Rebuild the report of a collection, or all those of an archive."""
    for out in collections_in(arguments.out):
        with (workspace := Workspace(out)).claimed(), open_catalogue(workspace) as catalogue:
            write_report(catalogue, rebuild=True)
    is_archive = ArchiveInfo.path(arguments.out).exists()
    if is_archive:
        write_archive_report(arguments.out)
    print(f"Report: {arguments.out / ('index.html' if is_archive else 'report/index.html')}")
    return 0


def prune(arguments: Namespace) -> int:
    """Drop what nothing uses."""
    done = [
        prune_cache(out, outputs=arguments.outputs, fetched=arguments.fetched, dry_run=arguments.dry_run)
        for out in collections_in(arguments.out)
    ]
    verb = "Would remove" if arguments.dry_run else "Removed"
    print(f"{verb} {sum(count for count, _ in done)} files, {sum(size for _, size in done) / 1e6:.1f} MB.")
    return 0


def export(arguments: Namespace) -> int:
    """Write one collection's results in another form."""
    from deslant_core.formats.exports import (
        EXPORTS,
        LANGUAGE,
        LEAF_EXPORTS,
        PAGE_EXPORTS,
        SOURCE_EXPORTS,
        TEXT_EXPORTS,
        Request,
    )

    out, form = arguments.out, arguments.format
    original, of_pages = arguments.image == "original" and form not in TEXT_EXPORTS, form in PAGE_EXPORTS | TEXT_EXPORTS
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
    info = one_collection(out)
    require_finished(out)
    migrate(out)
    scans = arguments.scans or Path(info.scans)
    name = file_name(info.name.removesuffix(".pdf")) if form == "pdf" else form
    name += "-original" * original + "-words" * arguments.words + "-access" * arguments.access
    name += "-split" if arguments.split else "-cropped" * arguments.crop
    name += "" if arguments.volumes else _FILES.get(form, "")
    target = arguments.to or out / "export" / name
    tables = (f"{table}.parquet" for table in ("pages", "lines", "words", "text"))
    own = [out / part for part in (*OWN_FOLDERS, *tables, CATALOGUE, "run.json", "overrides.csv")]
    if any(target.resolve().is_relative_to(path.resolve()) for path in own):
        raise SettingsError(f"--to {target} would write over the run's own results")
    least = arguments.min_line_confidence
    if not 0 <= least <= 1:
        raise SettingsError(f"--min-line-confidence must be from 0 to 1, not {least}")
    queue = frozenset(page.page_id for page in summarise(out).queue()) if arguments.only_ready else frozenset()
    if info.source and not arguments.scans and (original or form == "pdf"):
        _bring_back(Workspace(out.resolve()), info, queue)
    kind = form + "-words" * arguments.words
    request = Request(out, target, scans if original else None, arguments.words, queue, least, scans, kind)
    request = replace(
        request, title=info.name, access=arguments.access, volumes=arguments.volumes, language=arguments.language
    )
    request = replace(request, split=arguments.split, crop=arguments.crop)
    if source := info.source:
        copy = Workspace(out).fetched / source.document if source.document else None
        request = replace(
            request,
            document=copy,
            document_sha256=source.document_sha256,
            source=source.address,
            base_url=arguments.base_url,
        )
    count = EXPORTS[form](request)
    unit = "rows" if form == "rows" else "pages" if of_pages else "words" if arguments.words else "lines"
    print(f"Wrote {count} {unit} to {target}")
    for remark in request.remarks:
        print(tame(remark))
    if form in TEXT_EXPORTS and request.left_out["imageless"]:
        print(f"Pages left out because they failed or were skipped: {request.left_out['imageless']}")
    if form in TEXT_EXPORTS and not request.with_text:
        print("No line has text yet; `deslant text` takes some")
    if covered := request.left_out["covered"]:
        print(f"Lines whose text is withheld, since they run under a black box: {covered}")
    if arguments.only_ready:
        print(f"Pages left out because they need review: {request.left_out['pages']}")
    if least:
        print(f"Lines left out with a confidence under {least:g}: {request.left_out['lines']}")
    return 0


def _bring_back(workspace: Workspace, info: RunInfo, left_out: frozenset[str]) -> None:
    """The pruned scans that an export needs."""
    from deslant.tasks.sources import bring_back, pruned_among

    if names := pruned_among(workspace, (row for row in page_rows(workspace.out) if row.page_id not in left_out)):
        print(f"Fetching {len(names)} pruned scan{'s' * (len(names) != 1)} again", file=sys.stderr)
        with workspace.claimed(), open_catalogue(workspace) as catalogue:
            faults = bring_back(catalogue, info, names)
        if faults:
            raise DeslantError(tame(faults[0]) + f"; and {len(faults) - 1} more" * (len(faults) > 1))


def one_collection(out: Path) -> RunInfo:
    """Its last run, for a command that takes no archive."""
    if ArchiveInfo.path(out).exists():
        raise DeslantError(f"{out} holds an archive; name one of its collections, such as {out}/NAME")
    return RunInfo.load(out)


def collections_in(out: Path) -> list[Path]:
    """The folder itself, or those of an archive's collections that have been run."""
    if ArchiveInfo.path(out).exists():
        return [out / name for name in ArchiveInfo.load(out).collections if RunInfo.path(out / name).exists()]
    RunInfo.load(out)
    return [out]
