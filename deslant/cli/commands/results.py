"""`deslant report` and `cache prune`, and the summary that commands on stored results print."""

from argparse import Namespace
from pathlib import Path

from deslant.tasks import Workspace, prune as prune_cache
from deslant.tasks.catalogue import open_catalogue
from deslant.tasks.output import ArchiveInfo, RunInfo
from deslant.tasks.report import outlook, summarise, write_archive_report, write_report
from deslant_core.errors import DeslantError
from deslant_core.formats import page_rows
from deslant_core.formats.transcriptions import text_counts
from deslant_core.phrases import counted, some_of

#: File names in one line of the terminal; the report has them all.
_MOST_NAMES = 5
#: Failed pages that are listed after a run, so that its summary stays on the screen.
MOST_FAILURES = 10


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
    worked = f"{counted(run.processed, 'page')} needed work" + f"; {run.fetched} fetched" * bool(run.source)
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
        print(f"{label}: {tame(some_of(names, most))}" + rest * (len(names) > most))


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
