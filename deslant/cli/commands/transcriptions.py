"""`deslant text`: taking text for the lines, from files or from a recogniser."""

from argparse import Namespace

from deslant.tasks import Workspace
from deslant.tasks.catalogue import open_catalogue
from deslant.tasks.output import ArchiveInfo, RunInfo
from deslant.tasks.report import write_report
from deslant_core.errors import DeslantError, SettingsError
from deslant_core.formats.transcriptions import Imported, forget_text, import_text

from ..flags import require, settings_of
from .results import MOST_FAILURES, collections_in, list_some, show_text, tame

#: Names in one line of the terminal.
_MOST_NAMES = 20


def text(arguments: Namespace) -> int:
    """Import, read or forget."""
    out, source = arguments.out, arguments.source
    if ("recogniser" in arguments and arguments.by) or ("encoding" in arguments and not source):
        raise SettingsError("--encoding goes with --from, and --by with --from or --forget")
    if "recogniser" in arguments:
        return _recognise(arguments)
    if ArchiveInfo.path(out).exists():
        raise DeslantError(f"{out} holds an archive; name one of its collections, such as {out}/NAME")
    RunInfo.load(out)
    require(source)
    by_person, encoding = arguments.by and arguments.by == "person", settings_of(arguments).encoding
    with (workspace := Workspace(out)).claimed(), open_catalogue(workspace) as catalogue:
        if source:
            former = {
                name: own.former if own.present else (*own.former, own.place) for name, own in catalogue.pages.items()
            }
            _tell(import_text(out, source, former, by_person=by_person, encoding=encoding))
        else:
            print(f"Removed {_lines(forget_text(out, arguments.forget, by_person))} of text.")
        write_report(catalogue)
    show_text(out, "")
    return 0


def _recognise(arguments: Namespace) -> int:
    from ..session import run_flow

    folders, codes = collections_in(arguments.out), [0]
    settings = settings_of(arguments)
    for out in folders:
        run_flow("text_flow", out.resolve(), settings=settings)
        info = RunInfo.load(out)
        print(f"{info.name}: {info.read} page{'s' * (info.read != 1)} read")
        codes.append(show_text(out, "  ", MOST_FAILURES))
    return max(codes)


def _tell(done: Imported) -> None:
    kinds = {"a person": done.by_person, "a machine": done.taken - done.by_person}
    writers = " and ".join(f"{count} by {kind}" for kind, count in kinds.items() if count)
    print(f"{_lines(done.taken)} got text from {tame(done.origin)}" + f": {writers}" * bool(writers))
    remarks = {
        "Still showing a person's text": done.outranked,
        "Not edited since the export, so left as they were (--by person vouches for them)": done.unedited,
        "Exported or imported before, and corrected since, so left as they were": done.outdated,
        "Empty, so left as they were": done.empty,
    }
    for remark, count in remarks.items():
        if count:
            print(f"  {remark}: {_lines(count)}")
    list_some(f"  Names that match nothing ({len(done.unmatched)})", done.unmatched, _MOST_NAMES, "")
    list_some("  New or changed lines, kept until `deslant run --layout` makes them", done.lineless, _MOST_NAMES, "")


def _lines(count: int) -> str:
    return f"{count} line{'s' * (count != 1)}"
