"""The commands and their flags. The flags of settings come from the settings model."""

import argparse
import typing
from pathlib import Path
from typing import Any

from deslant_core.version import __version__

#: The names in `deslant_core.formats.exports.EXPORTS`, which is too slow to import for a help text.
EXPORT_FORMATS = (
    "page", "page2013", "alto", "escriptorium", "transkribus", "kraken", "lines", "pylaia", "parquet",
    "text", "fulltext", "rows", "pdf", "iiif", "mets",
)  # fmt: skip
#: The settings that bear on reading stored lines.
_READING = ("workers", "memory_gb", "page_timeout_s", "encoding")


def parse(words: list[str]) -> argparse.Namespace:
    """Abbreviated flags are off, so that a new flag can never break a script."""
    parser = argparse.ArgumentParser(
        prog="deslant",
        description="Turn scans of manuscripts into upright, OCR-ready pages and lines.",
        epilog="Exit status: 0 all pages ok or blank, 1 the run could not be done, 2 wrong usage, 3 some pages failed.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"deslant {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, text: str, within: Any = commands) -> argparse.ArgumentParser:
        added: argparse.ArgumentParser = within.add_parser(name, help=text, description=text, allow_abbrev=False)
        added.set_defaults(command=name)
        return added

    demo = command("demo", "draw a small collection and run it")
    demo.add_argument(
        "--out", type=Path, default=Path("deslant-demo"), help="folder for the results (default: %(default)s)"
    )

    run = command("run", "correct one collection")
    run.add_argument(
        "scans",
        metavar="SCANS",
        help="a folder, searched recursively, or a file; a IIIF manifest, a METS file, s3://bucket/prefix or a ZIP",
    )
    run.add_argument(
        "--overrides",
        type=Path,
        metavar="FILE.csv",
        help="a reviewer's overrides (default: the earlier ones, or OUT/overrides.csv)",
    )
    archive = command("archive", "correct each collection of an archive")
    serve = command("serve", "sweep an archive on a schedule, with the Prefect server and UI")
    serve.add_argument("--cron", default="0 2 * * *", help="when to sweep (default: %(default)s)")
    serve.add_argument("--timezone", default="UTC", help="an IANA name such as Europe/Paris (default: %(default)s)")
    serve.add_argument("--webhook", metavar="URL", help="POST each sweep's result here (default: $DESLANT_WEBHOOK)")
    for each in (archive, serve):
        each.add_argument(
            "root",
            metavar="ROOT",
            help="a folder of collections; a IIIF collection, s3://bucket/prefix or a text file of sources",
        )
    for each in (run, archive, serve):
        each.add_argument("--out", type=Path, required=True, help="folder for the results")
        each.add_argument("--layout", type=Path, metavar="DIR", help="ALTO or PAGE files to keep: a folder or a ZIP")
        each.add_argument("--dask", metavar="ADDRESS", help="run on this Dask scheduler's workers")
    for each in (run, archive):
        each.add_argument(
            "--forget", action="append", choices=("layout", "overrides"), help="go on without those of the earlier runs"
        )
    for each in (serve, command("ui", "show past runs in the Prefect UI")):
        each.add_argument("--port", type=_port, default=4200, help="port on 127.0.0.1 (default: %(default)s)")

    status = command("status", "show counts and failures")
    status.add_argument("--json", action="store_true", help="print them as JSON, for monitoring")
    report = command("report", "rebuild the report from stored results")
    export = command("export", "write stored results for recognisers and editors, or as searchable text")
    text = command("text", "take text for the lines, from files or from a recogniser")
    cache = command("cache", "look after the cache").add_subparsers(required=True, metavar="ACTION")
    adapt = command("adapt", "teach the built-in recogniser a hand, from the text that people gave the lines")
    score = command("score", "measure the machines' readings against people's text")
    search = command("search", "find words in a collection or an archive, also where a letter or two were misread")
    prune = command("prune", "drop cache entries that nothing uses", cache)
    for each in (status, report, export, text, adapt, score, search, prune):
        each.add_argument("out", type=Path, metavar="OUT", help="the output folder of a run")
    prune.add_argument(
        "--outputs", action="store_true", help="also delete images and XML that the tables no longer list"
    )
    prune.add_argument("--fetched", action="store_true", help="also delete fetched scans; they come back when needed")
    prune.add_argument("--dry-run", action="store_true", help="only say how much would go")
    export.add_argument("--format", required=True, choices=EXPORT_FORMATS)
    export.add_argument(
        "--to",
        type=Path,
        metavar="PATH",
        help="a folder or a .zip; a file for parquet, pdf and rows (default: in OUT/export)",
    )
    export.add_argument(
        "--image", choices=("deslanted", "original"), default="deslanted", help="which image the XML describes"
    )
    export.add_argument("--scans", type=Path, metavar="DIR", help="where the original scans are, if they have moved")
    export.add_argument("--base-url", metavar="URL", help="for iiif and mets: where the export will be published")
    export.add_argument("--access", action="store_true", help="for pdf: a small copy, of about 300 kB a page")
    export.add_argument(
        "--volumes", action="store_true", help="for pdf: a file for each folder and each file of several pages"
    )
    export.add_argument("--language", metavar="CODE", help="for pdf: such as fr or de-AT (default: as the source says)")
    export.add_argument("--split", action="store_true", help="a page for each leaf of an open book, and for each slip")
    export.add_argument("--crop", action="store_true", help="cut away what lies around the leaves")
    export.add_argument("--words", action="store_true", help="word images instead of line images")
    export.add_argument("--only-ready", action="store_true", help="leave out the pages that need review")
    export.add_argument(
        "--min-line-confidence", type=float, default=0.0, metavar="0..1", help="leave out lines that are less sure"
    )

    _text(text)
    _adapting(adapt)
    search.add_argument("words", nargs="+", metavar="WORD", help="a line must hold them all")
    search.add_argument("--exact", action="store_true", help="allow no wrong letter")
    search.add_argument("--most", type=_from(1), default=50, metavar="N", help="hits to show (default: %(default)s)")
    search.add_argument("--json", action="store_true", help="print the hits as JSON")
    score.add_argument("--json", action="store_true", help="print the figures as JSON")
    for each in (text, adapt, score):
        each.add_argument(
            "--pages", action="append", default=[], metavar="PAGES",
            help="only these: a page's id, a scan, a folder of the collection, or a pattern such as 'box3/*.tif'",
        )  # fmt: skip

    image = command("image", "correct word or line images")
    image.add_argument("inputs", type=Path, nargs="+", metavar="IN", help="files, or folders of them")
    image.add_argument("--out", type=Path, required=True, metavar="DIR", help="folder for the corrected images")
    image.add_argument(
        "--strength", type=float, default=1.0, metavar="0..1", help="share of the slant removed (default: 1)"
    )
    image.add_argument("--json", action="store_true", help="print the angles as JSON")
    compare = command("compare", "draw one sheet with every method's result")
    compare.add_argument("image", type=Path, metavar="IMAGE", help="a word or line image")
    compare.add_argument("--out", type=Path, metavar="FILE.png", help="the sheet (default: NAME-compare.png here)")

    _training(command("train", "train the line model or the built-in recogniser on labelled pages"))
    command("warm", "compile the image kernels now, so that the first run need not")

    # The settings model would make up most of the time of `deslant --help`, which shows nothing of it.
    if set(words) & set(commands.choices):
        _method(image)
        for each in (demo, run, archive, serve):
            _settings(each)
        _settings(text, _READING)
    return parser.parse_args(words)


def _text(parser: argparse.ArgumentParser) -> None:
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument(
        "--from", dest="source", type=Path, metavar="PATH",
        help="the file that the report saves; a folder or ZIP of .txt, ALTO or PAGE files; the output of PyLaia or "
        "Loghi; a table of ids and text",
    )  # fmt: skip
    what.add_argument(
        "--recogniser", default=argparse.SUPPRESS, metavar="NAME",
        help="builtin, builtin:FILE, ppocr, tesseract:LANGS, kraken:MODEL or huggingface:MODEL",
    )  # fmt: skip
    what.add_argument("--forget", metavar="ORIGIN", help="remove all text of this origin, by its name or its path")
    parser.add_argument(
        "--by", choices=("person", "machine"), help="who wrote it (default: a person for .gt.txt and edited XML)"
    )


def _adapting(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--to", type=Path, required=True, metavar="FILE.onnx", help="the model to write")
    parser.add_argument("--start", type=Path, metavar="FILE.onnx", help="go on from this model, not the shipped one")
    parser.add_argument("--steps", type=_from(1), metavar="N", help="default: by the number of lines")
    parser.add_argument("--threads", type=_from(1), metavar="N", help="cores to use (default: all)")


def _training(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("pages", type=Path, metavar="PAGES", help="a folder of scans with their ALTO or PAGE files")
    parser.add_argument("--out", type=Path, required=True, metavar="FILE.onnx", help="the model to write")
    parser.add_argument("--layout", type=Path, metavar="DIR", help="the ALTO or PAGE files, if they lie elsewhere")
    parser.add_argument("--kind", choices=("lines", "recogniser"), default="lines", help="the model (default: lines)")
    start = parser.add_mutually_exclusive_group()
    start.add_argument("--line-model", type=Path, metavar="FILE", help="start from this model, not the shipped one")
    start.add_argument("--from-scratch", action="store_true", help="start from random weights")
    parser.add_argument(
        "--steps", type=_from(1), metavar="N", help="default: 1500, or 24000 from scratch; 7000 for a recogniser"
    )
    parser.add_argument("--rate", type=float, metavar="R", help="of learning; default: by the model and its start")
    parser.add_argument("--seed", type=_from(0), default=0, metavar="N", help="default: 0")
    parser.add_argument("--threads", type=_from(1), default=1, metavar="N", help="cores to use (default: 1)")
    parser.add_argument(
        "--fonts", type=Path, action="append", default=[], metavar="DIR", help="also draw pages in the fonts found here"
    )
    parser.add_argument("--keep-lines", action="store_true", help="learn all else, and leave the baselines as they are")
    parser.add_argument("--upright", type=Path, metavar="DIR", help="upright scans in other scripts, without lines")
    parser.add_argument(
        "--partly-labelled", action="append", default=[], metavar="PATTERN",
        help="scans with names like this, such as 'box3/*', also hold writing that has no lines",
    )  # fmt: skip
    parser.add_argument(
        "--set-aside", action="append", default=[], metavar="PATTERN",
        help="score the scans with names like this, and do not learn from them (default: one book in eight)",
    )  # fmt: skip


def _method(parser: argparse.ArgumentParser) -> None:
    from deslant_core.settings import LocalMethod, SlantMethod

    methods = (*typing.get_args(LocalMethod), *typing.get_args(SlantMethod))
    parser.add_argument(
        "--method", choices=methods, default="dp", metavar="METHOD", help=f"{', '.join(methods)} (default: dp)"
    )


def _settings(parser: argparse.ArgumentParser, only: tuple[str, ...] = ()) -> None:
    from deslant_core.settings import Settings

    group = parser.add_argument_group("settings")
    group.add_argument(
        "--config", type=Path, metavar="FILE.toml", help="read settings from this file; flags win over it"
    )
    for name, field in Settings.model_fields.items():
        if only and name not in only:
            continue
        kind = field.annotation
        options: dict[str, Any]
        text = f"{field.description}" + ("" if field.default is None else f" Default: {str(field.default).lower()}.")
        if kind is bool:
            options = {"action": argparse.BooleanOptionalAction}
        elif typing.get_origin(kind) is typing.Literal:
            options, text = (
                {"choices": typing.get_args(kind), "metavar": "NAME"},
                f"{text} One of {', '.join(typing.get_args(kind))}.",
            )
        else:
            first = (*typing.get_args(kind), kind)[0]
            options = {"type": first, "metavar": "FILE" if name == "line_model" else "NAME" if first is str else "N"}
        group.add_argument(
            f"--{name.replace('_', '-')}", default=argparse.SUPPRESS, help=text.replace("%", "%%"), **options
        )


def _from(least: int) -> typing.Callable[[str], int]:
    def whole(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {least} up")
        return int(text)

    return whole


def _port(text: str) -> int:
    if not text.isdigit() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 0 to 65535")
    return int(text)
