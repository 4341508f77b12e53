"""What PyLaia's decoder prints: an id, perhaps one confidence or one for each word, and the text or its symbols."""

import ast
import re
from contextlib import suppress
from statistics import fmean

from ....errors import TextError
from .entries import Entry, LineIds, as_confidence

_CONFIDENCE = re.compile(r"(?:[01]\.\d\d|nan|\[(?:'(?:[01]\.\d\d|nan)'(?:, )?)*\])(?:\s|$)")
#: Its own messages may be in the same file.
_LOG = re.compile(r"\[\d{4}-\d\d-\d\d [^]]*\]|\W*Decoding\b|[GT]PU available|Global seed|$")
_SPACE, _UNKNOWN = "<space>", "<unk>"
#: With this many symbols, a file of nothing but numbers holds their indices rather than a transcription of figures.
_MANY_NUMBERS = 8


def read_decoded(text: str, name: str, ids: LineIds) -> list[Entry]:
    """The options that it ran with are not stated, so a form is taken only where every line has it."""
    rows = {
        f"{name}, line {number}": _parted(line, ids)
        for number, line in enumerate(re.split("\r\n|[\r\n]", text), 1)
        if not _LOG.match(line.strip())
    }
    sure = [_CONFIDENCE.match(rest) for found, rest in rows.values() if ids.find(found)]
    scores: dict[str, float | None] = {}
    if sure and all(sure):
        for where, (found, rest) in rows.items():
            if score := _CONFIDENCE.match(rest):
                each = [as_confidence(number, where) or 0 for number in re.findall(r"\d\.\d\d", score[0])]
                rows[where], scores[where] = (found, rest[score.end() :]), fmean(each) if each else None
    elif sum(map(bool, sure)) > len(sure) / 2:
        where = next(where for where, (found, rest) in rows.items() if ids.find(found) and not _CONFIDENCE.match(rest))
        raise TextError(f"{where} has no confidence after its id, but most lines have; import each decoding alone")
    rows = {where: (found, _unlisted(rest)) for where, (found, rest) in rows.items()}
    symbols = [symbol for found, rest in rows.values() if ids.find(found) for symbol in rest.split()]
    if len(symbols) >= _MANY_NUMBERS and all(map(str.isdecimal, symbols)) and max(map(len, symbols)) > 1:
        raise TextError(f"{name} holds the numbers of symbols; decode with --decode.use_symbols true, or save a table")
    apart = all(len(symbol) == 1 or re.fullmatch("<[a-z]+>", symbol) for symbol in symbols)
    return [Entry(found, _joined(rest, apart), where, scores.get(where)) for where, (found, rest) in rows.items()]


def _parted(line: str, ids: LineIds) -> tuple[str, str]:
    """The id may be a path with spaces in it."""
    fields = list(re.finditer(r"\S+", line))
    paths = (field for field in fields if re.search(r"[/\\].*\.\w+$", field[0]) and ids.find(field[0]))
    last = fields[0] if ids.find(fields[0][0]) or not re.search(r"[/\\]", fields[0][0]) else next(paths, fields[0])
    return line[: last.end()].strip(), line[last.end() + 1 :]


def _unlisted(rest: str) -> str:
    """Without `join_string`, the symbols are a Python list."""
    if re.fullmatch(r"""\[((['"].+['"]|\d+(, \d+)+))?\]""", rest.strip()):
        with suppress(ValueError, SyntaxError):
            return " ".join(_SPACE if symbol == " " else str(symbol) for symbol in ast.literal_eval(rest.strip()))
    return rest


def _joined(rest: str, apart: bool) -> str:
    """Where the symbols stand `apart`, a converted space stands between two others."""
    if apart:
        rest = re.sub("  +", _SPACE, rest.strip()).replace(" ", "")
    return rest.replace(_SPACE, " ").replace(_UNKNOWN, "\ufffd")
