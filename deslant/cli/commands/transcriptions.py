"""`deslant text`, which takes text for the lines from files or from a recogniser, and `score`."""

import json
from argparse import Namespace
from dataclasses import asdict

from deslant.tasks import Workspace, forget_reader
from deslant.tasks.catalogue import Catalogue, open_catalogue
from deslant.tasks.output import RunInfo
from deslant.tasks.report import write_report
from deslant_core.errors import DeslantError, SettingsError, UnknownOriginError
from deslant_core.formats import require_finished
from deslant_core.formats.transcriptions import Imported, forget_text, import_text, scores
from deslant_core.phrases import counted

from ..flags import require, settings_of
from .results import MOST_FAILURES, collections_in, list_some, one_collection, show_text, tame

#: Names in one line of the terminal.
_MOST_NAMES = 20


def text(arguments: Namespace) -> int:
    """Import, read or forget."""
    out, source = arguments.out, arguments.source
    if ("recogniser" in arguments and arguments.by) or ("encoding" in arguments and not source):
        raise SettingsError("--encoding goes with --from, and --by with --from or --forget")
    if "recogniser" in arguments:
        return _recognise(arguments)
    if arguments.pages:
        raise SettingsError("--pages goes with --recogniser")
    one_collection(out)
    require(source)
    by_person, encoding = arguments.by and arguments.by == "person", settings_of(arguments).encoding
    with (workspace := Workspace(out)).claimed(), open_catalogue(workspace) as catalogue:
        if source:
            former = {
                name: own.former if own.present else (*own.former, own.place) for name, own in catalogue.pages.items()
            }
            _tell(import_text(out, source, former, by_person=by_person, encoding=encoding))
        else:
            _forget(catalogue, arguments.forget, by_person)
        write_report(catalogue)
    show_text(out, "")
    return 0


def score(arguments: Namespace) -> int:
    """Print how well each machine has read the lines that have a person's text."""
    one_collection(out := arguments.out)
    require_finished(out)
    if not (found := scores(out, arguments.pages)):
        raise DeslantError(
            f"no line of {out} has both a person's text and a machine's; `deslant text` takes them, "
            "with --from and with --recogniser"
        )
    if arguments.json:
        figures = [{"origin": own.origin, "learnt": own.learnt, **asdict(own.accuracy)} for own in found]
        print(json.dumps(figures, indent=2))
        return 0
    for own in found:
        caveat = " of pages that it has learnt from, so it reads others less well" * own.learnt
        print(f"{tame(own.origin)}, on {counted(own.accuracy.lines, 'line')}{caveat}:\n  {own.accuracy}")
    return 0


def _forget(catalogue: Catalogue, origin: str, by_person: bool | None) -> None:
    """A recogniser that was chosen for some pages would read them again."""
    try:
        print(f"Removed {counted(forget_text(catalogue.workspace.out, origin, by_person), 'line')} of text.")
        was_chosen = forget_reader(catalogue, origin)
    except UnknownOriginError:
        if not (was_chosen := forget_reader(catalogue, origin)):
            raise
    if was_chosen:
        print(f"{tame(origin)} is no longer chosen for any pages.")


def _recognise(arguments: Namespace) -> int:
    from ..session import run_flow

    if arguments.pages:
        one_collection(arguments.out)
    folders, codes = collections_in(arguments.out), [0]
    settings = settings_of(arguments)
    for out in folders:
        run_flow("text_flow", out.resolve(), settings=settings, pages=arguments.pages)
        info = RunInfo.load(out)
        print(f"{info.name}: {counted(info.read, 'page')} read")
        codes.append(show_text(out, "  ", MOST_FAILURES))
    return max(codes)


def _tell(done: Imported) -> None:
    kinds = {"a person": done.by_person, "a machine": done.taken - done.by_person}
    writers = " and ".join(f"{count} by {kind}" for kind, count in kinds.items() if count)
    print(f"{counted(done.taken, 'line')} got text from {tame(done.origin)}" + f": {writers}" * bool(writers))
    remarks = {
        "Still showing a person's text": done.outranked,
        "Not edited since the export, so left as they were (--by person vouches for them)": done.unedited,
        "Exported or imported before, and corrected since, so left as they were": done.outdated,
        "Imported before": done.known,
        "Empty, so left as they were": done.empty,
    }
    for remark, count in remarks.items():
        if count:
            print(f"  {remark}: {counted(count, 'line')}")
    list_some(f"  Names that match nothing ({len(done.unmatched)})", done.unmatched, _MOST_NAMES, "")
    list_some("  Kept without a line, until a run makes one there, as with --layout", done.lineless, _MOST_NAMES, "")
