"""Tables of ids and text: CSV with any separator, Parquet, and the rows that Loghi writes."""

import csv
import io
import re
from collections import Counter
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import islice
from pathlib import Path
from statistics import fmean

import pyarrow as pa
import pyarrow.parquet as pq

from ....errors import TextError
from .entries import Entry, LineIds, as_confidence, as_number

_SEPARATORS = "\t,;|"
_READING_NAMES = frozenset("prediction pred predicted predictedtext hypothesis hyp ocr htr".split())
_TEXT_NAMES = _READING_NAMES | frozenset(
    "text texte texto testo tekst transcription transcript transkription linetext content gt groundtruth "
    "correction corrections corrected correctedtext korrektur".split()
)
#: Rows by which a column is judged, and the mean similarity from which it is another wording of the text.
_SAMPLE, _ALIKE = 200, 0.6
_CONFIDENCE_NAMES = frozenset("confidence conf confidencescore score probability prob confiance konfidenz".split())
#: Columns of deslant's own tables and exports, which never hold the text.
_OTHER_NAMES = frozenset("pageid source origin byperson image xmlid regionid".split())
_ID_NAMES = frozenset("id lineid line image imagepath file filename path name".split())
_Row = tuple[int, list[str]]  # its number, and its cells


def read_parquet(path: Path, name: str, ids: LineIds) -> list[Entry]:
    """Columns of images and shapes are not read."""
    try:
        with pq.ParquetFile(path) as file:
            schema = file.schema_arrow
            flat = [
                field.name for field in schema if not pa.types.is_nested(field.type) and "binary" not in str(field.type)
            ]
            table = file.read(flat)
    except (OSError, pa.ArrowException) as error:
        raise TextError(f"{name} is a damaged Parquet file: {error}") from error
    cells = zip(
        *(["" if cell is None else str(cell) for cell in column.to_pylist()] for column in table.columns), strict=True
    )
    return _entries(table.column_names, [(number, list(row)) for number, row in enumerate(cells, 1)], name, ids)


def read_separated(text: str, name: str, ids: LineIds) -> list[Entry] | None:
    """None if no separator sets a line's id apart."""
    lines = re.split("\r\n|[\r\n]", text)

    def parted_ids(separator: str) -> int:
        parted = (line.split(separator) for line in lines if separator in line)
        return sum(any(_is_id(cell.strip(' "'), ids) for cell in cells) for cells in parted)

    separator = max(_SEPARATORS, key=parted_ids)
    if not parted_ids(separator):
        return None
    bare = [(number, line.split(separator)) for number, line in enumerate(lines, 1) if line.strip()]
    rows = bare if separator == "\t" and _is_loghi(bare) else _unquoted(text, separator, bare, name, ids)
    rows = [(number, row) for number, row in rows if any(map(str.strip, row))]
    first = next((at for at, (_, row) in enumerate(rows) if any(_is_id(cell, ids) for cell in row)), 0)
    named = [
        at for at in range(first) if {*map(_key, rows[at][1])} & (_TEXT_NAMES | _ID_NAMES) and len(rows[at][1]) > 1
    ]
    if named:
        return _entries(rows[named[-1]][1], rows[named[-1] + 1 :], name, ids)
    width = Counter(len(row) for _, row in rows[first:]).most_common(1)[0][0]
    return _entries([""] * width, [*(row for row in rows[:first] if len(row[1]) == width), *rows[first:]], name, ids)


def _is_id(cell: str, ids: LineIds) -> bool:
    """And nothing more: a line of PyLaia's begins with an id too."""
    return bool(ids.find(cell)) and not re.search(r"[\s,;|]", re.split(r"[/\\]", cell.strip())[-1])


def _is_loghi(rows: list[_Row]) -> bool:
    """Path, confidence and text; or id, metadata, confidence and text. It quotes nothing."""
    return all(len(row) in (3, 4) and re.fullmatch(r"[01]\.\d+|[\d.]+e-\d+|nan", row[-2]) for _, row in rows)


def _unquoted(text: str, separator: str, bare: list[_Row], name: str, ids: LineIds) -> list[_Row]:
    """Programs write tabs without quoting, so there a quotation mark that breaks the rules is part of the text."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True)
    rows: list[_Row] = []
    number = 1
    try:
        for row in reader:
            later = (line for cell in row for line in cell.splitlines()[1:])
            if any(_is_id(cell, ids) for line in later for cell in line.split(separator)):
                raise csv.Error("a quotation mark is not closed")
            rows.append((number, row))
            number = reader.line_num + 1
    except csv.Error as error:
        if separator == "\t":
            return bare
        raise TextError(f"{name}, row {number}: {error}; put such text in quotes, and double those inside it") from None
    return rows


def _key(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.lower())


def _entries(header: list[str], rows: list[_Row], name: str, ids: LineIds) -> list[Entry]:
    for number, row in rows:
        if any(map(str.strip, row[len(header) :])):
            raise TextError(f"{name}, row {number} has more cells than the others; quote text that holds the separator")
    columns = [[row[at] if at < len(row) else "" for _, row in rows] for at in range(len(header))]
    matches = [sum(_is_id(cell, ids) for cell in column) for column in columns]
    if not any(matches):
        raise TextError(f"{name} has no column with the ids of this collection's lines")
    keys, own = [_key(heading) for heading in header], matches.index(max(matches))
    others = [at for at in range(len(header)) if matches[at] <= matches[own] / 2 and keys[at] not in _OTHER_NAMES]
    text, sure = _roles(header, keys, columns, others, name)
    entries = []
    for at, (number, row) in enumerate(rows):
        entry = Entry(columns[own][at].strip(), columns[text][at], f"{name}, row {number}")
        if sure is not None and ids.find(entry.name):
            entry = replace(entry, confidence=as_confidence(columns[sure][at], entry.where))
        if ids.find(entry.name) or not row[0].startswith("#"):
            entries.append(entry)
    return entries


def _roles(
    header: list[str], keys: list[str], columns: list[list[str]], others: list[int], name: str
) -> tuple[int, int | None]:
    """The column of the text, and that of the confidence. By their headings, or else by what they hold."""

    def holds_chances(at: int) -> bool:
        numbers = [as_number(cell) for cell in columns[at][len(columns[at]) > 1 :] if cell.strip() not in ("", "nan")]
        return bool(numbers) and all(number is not None and 0 <= round(number, 2) <= 1 for number in numbers)

    filled = [at for at in others if any(map(str.strip, columns[at]))]
    sure = [at for at in others if keys[at] in _CONFIDENCE_NAMES]
    if not any(keys) and len(others) > 1:
        sure = [at for at in filled if holds_chances(at)][:1]
        if sure == [len(header) - 2]:  # Loghi's order
            return len(header) - 1, sure[0]
    texts = [at for at in others if keys[at] in _TEXT_NAMES] or [at for at in filled or others if at not in sure]
    if len(texts) == 1:
        # Beside a machine's reading, any other words may be its correction.
        beside_reading = keys[texts[0]] in _READING_NAMES
        wordy = (at for at in filled if at not in (*texts, *sure) and any(map(str.isalpha, "".join(columns[at]))))
        texts += [at for at in wordy if beside_reading or _are_alike(columns[texts[0]], columns[at])]
    if len(texts) != 1:
        names = " or ".join(repr(header[at].strip()) if keys[at] else f"column {at + 1}" for at in texts)
        cause = f"the text could be in {names}" if texts else "no column holds text"
        raise TextError(f"{name}: {cause}; delete the other columns, and head this one 'text'")
    return texts[0], next(iter(sure), None)


def _are_alike(column: list[str], other: list[str]) -> bool:
    pairs = list(islice((pair for pair in zip(column, other, strict=True) if all(map(str.strip, pair))), _SAMPLE))
    return bool(pairs) and fmean(SequenceMatcher(None, *pair).ratio() for pair in pairs) > _ALIKE
